"""The ranks that share a job: what MPI calls a communicator. By default there is one, and sharing costs nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")


class Team:
    """A communicator. Every method is collective: all ranks must make the same calls in the same order.

    This class is a team of one. A subclass sets `rank` and `size`, and overrides `exchange`.
    """

    rank = 0
    size = 1

    def exchange(self, parcels: Sequence[Value]) -> list[Value]:
        """Send `parcels[r]` to rank r. Returns what each rank sent to this one."""
        return list(parcels)

    def share(self, value: Value) -> list[Value]:
        """Every rank's value."""
        return self.exchange([value] * self.size)

    def total(self, value: Any) -> Any:
        """The sum of numbers or of arrays."""
        first, *others = self.share(value)
        return sum(others, first)

    def count_before(self, count: int) -> int:
        """The sum of the lower ranks' counts: the first number of this rank's items among all."""
        return sum(self.share(count)[: self.rank])

    def range(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The least `low` and the greatest `high`. A rank without values passes inf and -inf."""
        lows, highs = zip(*self.share((low, high)), strict=True)
        return np.min(lows, axis=0), np.max(highs, axis=0)

    def quantiles(self, values: np.ndarray, shares: Sequence[float]) -> np.ndarray:
        """The values at these shares of all ranks' sorted values, which are not negative, rounded to float32."""
        own = np.sort(np.abs(values.astype(np.float32)))
        places = (np.array(shares, float) * (self.total(len(own)) - 1)).astype(np.int64)
        # Such floats are ordered as their bits are, so the answer is found bit by bit, from counts alone.
        bits = own.view(np.uint32)
        found = np.zeros(len(shares), np.uint32)
        for bit in range(30, -1, -1):
            trial = found | np.uint32(1 << bit)
            found = np.where(self.total(np.searchsorted(bits, trial)) <= places, trial, found)
        return found.view(np.float32).astype(np.float64)


ALONE = Team()


class Redistribution:
    """Remembers which items went to other ranks, so that what is computed there can be sent back.

    `sent[r]` holds the ids, among this rank's `count` items, of those that it sent to rank r. It then received
    `received_counts[r]` items from rank r, and keeps them end to end in the order of the ranks.
    """

    def __init__(self, team: Team, count: int, sent: Sequence[np.ndarray], received_counts: Sequence[int]) -> None:
        self._team = team
        self._count = count
        self._sent = np.concatenate(sent)
        self._cuts = np.cumsum(received_counts, dtype=np.int64)[:-1]

    def send_back(self, values: np.ndarray) -> np.ndarray:
        """Turn a value per received item into a value per original item, which is zero for one that was not sent."""
        returned = np.concatenate(self._team.exchange(np.split(values, self._cuts)))
        result = np.zeros((self._count, *returned.shape[1:]), returned.dtype)
        result[self._sent] = returned
        return result

"""The processes that share a job. By default there is one, and sharing costs nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")


class Team:
    """Every member must make the same calls in the same order. A subclass sets `rank` and `size`, and `exchange`s."""

    rank = 0
    size = 1

    def exchange(self, parcels: Sequence[Value]) -> list[Value]:
        """Send `parcels[r]` to member r. Returns what each member sent to this one."""
        return list(parcels)

    def share(self, value: Value) -> list[Value]:
        """Every member's value."""
        return self.exchange([value] * self.size)

    def total(self, value: Any) -> Any:
        """The sum of numbers or of arrays."""
        first, *others = self.share(value)
        return sum(others, first)

    def count_before(self, count: int) -> int:
        """The sum of the lower ranks' counts: the first number of this member's items among all."""
        return sum(self.share(count)[: self.rank])

    def range(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The least `low` and the greatest `high`. A member without values passes inf and -inf."""
        lows, highs = zip(*self.share((low, high)), strict=True)
        return np.min(lows, axis=0), np.max(highs, axis=0)

    def quantiles(self, values: np.ndarray, shares: Sequence[float]) -> np.ndarray:
        """The values at these shares of all members' sorted values, which are not negative, rounded to float32."""
        own = np.sort(np.abs(values.astype(np.float32)))
        places = (np.array(shares) * (self.total(len(own)) - 1)).astype(np.int64)
        # Such floats are ordered as their bits are, so the answer is found bit by bit, from counts alone.
        found, bits = np.zeros(len(shares), np.uint32), own.view(np.uint32)
        for bit in range(30, -1, -1):
            trial = found | np.uint32(1 << bit)
            found = np.where(self.total(np.searchsorted(bits, trial)) <= places, trial, found)
        return found.view(np.float32).astype(np.float64)


ALONE = Team()

"""The times of a series' steps, which may repeat without end."""

from __future__ import annotations

import math
from bisect import bisect_right

from strandline.core.errors import InputError

_MOST_STEPS = 100_000
"""Of a series that repeats: a later time is refused, since every step on the way would be read."""
_TYPED = 1e-6  # a period this close to the series' span, relatively, is that span


class Timeline:
    """Steps are numbered from 0, and on through the repeats.

    If the period is the span of the series, its last step stands for the first of every later lap. If the period is
    longer, the flow goes on from the last step to the first.
    """

    def __init__(self, times: tuple[float, ...], repeats: bool = False, period: float | None = None) -> None:
        """`times` are at least two, ascending. Without a `period`, it is their span."""
        self._times = times
        self.first = times[0]
        self.repeats = repeats
        self._span = times[-1] - times[0]
        self.period = self._span if period is None or abs(period - self._span) <= _TYPED * self._span else period
        self._per_lap = len(times) - 1 if self.period <= self._span else len(times)
        self.count = max(_MOST_STEPS, len(times)) if repeats else len(times)

    @property
    def last(self) -> float:
        return self.time_of(self.count - 1)

    def check(self) -> None:
        if self.repeats and not self._span <= self.period < math.inf:
            raise InputError(
                f"Time Period is {self.period:.15g}, but the input's time steps span {self._span:.15g}. "
                "Set it to that or more, or to 0."
            )

    def time_of(self, step: int) -> float:
        if step < len(self._times):
            return self._times[step]
        lap, own = divmod(step, self._per_lap)
        return self._times[own] + lap * max(self.period, self._span)

    def input_time_of(self, step: int) -> float:
        """The time to ask the input for."""
        own = step % self._per_lap
        is_joint = own == 0 and step > 0 and self._per_lap < len(self._times)
        return self._times[-1 if is_joint else own]

    def steps_until(self, time: float) -> int:
        """How many steps are not after `time`."""
        return bisect_right(range(self.count), time, key=self.time_of)

    def times_of_laps(self, laps: int) -> list[float]:
        """The times of the steps in so many periods, with that at their end."""
        return [self.time_of(step) for step in range(min(laps * self._per_lap + 1, self.count))]

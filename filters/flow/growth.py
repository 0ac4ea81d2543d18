"""One path or streak surface on its way through a series: which time steps it has had, and which it needs next."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from strandline.core.errors import InputError
from strandline.core.flow.seeds import Seed
from strandline.core.flow.series import UnsteadySurface
from strandline.core.progress import Progress
from strandline.filters.flow.input import FlowInput, detached
from strandline.filters.flow.tiles.series import TiledSeries
from strandline.filters.flow.timeline import Timeline


class Step(NamedTuple):
    time: float
    flow: FlowInput


class Growth:
    """It only goes forward in time. An earlier time, or any change to the filter or its input, needs a new one."""

    def __init__(self, timeline: Timeline, start_time: float | None) -> None:
        self._timeline = timeline
        self.start_time = timeline.first if start_time is None else max(start_time, timeline.first)
        self._first = min(timeline.steps_until(self.start_time) - 1, timeline.count - 2)
        self._next = self._first
        self._last = self._first + 1
        self.time = timeline.first  # that of the surface which is wanted
        self.surface: UnsteadySurface | None = None  # None until the first step, and for an empty input
        self.latest_steps: deque[Step] = deque(maxlen=2)  # kept for their arrays
        self.tiles: TiledSeries | None = None  # the steps, if they stay on the ranks
        self.is_gathered = False  # it has been decided that they do not
        self.warnings: set[str] = set()  # those that have been given

    def restart_gathered(self) -> None:
        """Go back to the first step, and do without tiles."""
        self._next = self._first
        self.surface = self.tiles = None
        self.latest_steps.clear()
        self.is_gathered = True

    def aim_at(self, time: float) -> None:
        """Ask for the surface at `time`, which is not before the time last asked for."""
        self.time = time
        reached = self._timeline.steps_until(time) - 1
        is_at_step = self._timeline.time_of(reached) == time
        self._last = max(reached if is_at_step else reached + 1, self._first + 1)

    @property
    def has_started(self) -> bool:
        return self.time >= self.start_time

    @property
    def is_at_end(self) -> bool:
        """Whether the series has nothing new after the surface that is wanted."""
        return self.time >= min(self._timeline.last, self.start_time + self._timeline.period)

    @property
    def needs_step(self) -> bool:
        """Whether the surface at `time` depends on a step that it has not had."""
        return self.has_started and self._next <= self._last

    @property
    def time_to_request(self) -> float:
        """The input's time for the next step, or if none is needed for the last, which the pipeline still holds."""
        return self._timeline.input_time_of(min(self._next, self._last))

    def check_times(self) -> None:
        timeline = self._timeline
        timeline.check()
        if timeline.repeats and max(self.time, self.start_time) >= timeline.last:
            raise InputError(
                f"the series repeats for {timeline.count:,} steps at most, which end at time {timeline.last:.15g}. "
                "Keep the current time and Start Time before that."
            )
        if self.start_time >= timeline.last:
            raise InputError(
                f"Start Time is {self.start_time:.15g}, but the input's time steps end at {timeline.last:.15g}. "
                f"Set it between {timeline.first:.15g} and that."
            )

    def stage_of(self, progress: Progress) -> Progress:
        """The share of `progress` for what comes next. Each step has an equal one, and so has meshing the result."""
        shares = self._last - self._first + 2
        done = self._next - self._first
        return progress.stage(done / shares, (done + 1) / shares, "Following the flow")

    def take_step(
        self,
        flow: FlowInput | None,
        seeds: list[Seed] | None,
        new_surface: Callable[[FlowInput], UnsteadySurface],
        progress: Progress,
    ) -> None:
        """Take in the field at `time_to_request`. `new_surface` makes the surface, from the first field.

        `seeds` are those at that time, if they come from another source.
        An input that is empty throughout goes through the steps too, so that all ranks execute equally often.
        """
        timeline = self._timeline
        time = timeline.time_of(self._next)
        if self._next == self._first and flow is not None:
            self.surface = new_surface(flow)
        if self.surface is not None and flow is not None:
            self.surface.add_step(time, flow.field, progress, seeds)
            self.latest_steps.append(Step(time, detached(flow)))
        elif self.surface is not None or flow is not None:
            empty_at = time if flow is None else timeline.time_of(self._next - 1)
            cures = []
            if empty_at > timeline.time_of(self._first + 1):
                cures.append("go to an earlier time")
            if empty_at < timeline.time_of(timeline.count - 2):
                cures.append("set Start Time to a later step")
            cure = ", or ".join(cures) or "use a series with two steps in a row that are not empty"
            raise InputError(f"the input is empty at time {empty_at:.15g}. {cure[0].upper()}{cure[1:]}.")
        self._next += 1

"""A field that changes: the last few time steps of a series, and what the surfaces that grow through it share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.field import STEP, Field, VectorField
from strandline.core.flow.front.march import Marched
from strandline.core.flow.front.model import SurfaceRules
from strandline.core.flow.moving_seeds import continued, seeds_between
from strandline.core.flow.moving_window import LEAST_UNIT, HeldStep, MovingWindow
from strandline.core.flow.same_mesh import blanked_points, is_same_mesh
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.seeds import Seed
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, surface_of
from strandline.core.flow.tiled_field import copy_vectors, derived_field
from strandline.core.flow.tiled_locator import Table
from strandline.core.progress import SILENT, Progress


@dataclass(frozen=True)
class UnsteadyOptions:
    """How a `PathSurface` or a `StreakSurface` is made.

    `edge_length`, `refinement`, `most_points`, `triangulate` and `defaults` are as in `SurfaceOptions`: an edge
    length of 0 is derived from the data and the seed.
    `steps_in_memory` is how many time steps a path surface holds at once.
    """

    edge_length: float = 0.0
    refinement: float = 4.0
    most_points: int = 500_000
    steps_in_memory: int = 16  # for a path surface; a streak surface needs only two
    triangulate: bool = False  # a streak surface has only triangles
    defaults: str = "From Flow"

    def __post_init__(self) -> None:
        SurfaceOptions(
            edge_length=self.edge_length,
            refinement=self.refinement,
            most_points=self.most_points,
            defaults=self.defaults,
        )
        if self.steps_in_memory < 2:
            raise InputError("steps_in_memory must be at least 2.")


class Window:
    """Up to `capacity` time steps on one mesh, in a ring. Between two of them the field is linear in time.

    Each step has its own unit, so they may differ in magnitude by any factor.
    """

    def __init__(self, time: float, first: VectorField, capacity: int) -> None:
        self.locator = first.locator
        self.capacity = capacity
        self._row_count = len(first.compiled.vectors)
        self._copies: dict[int, Table | None] = {}  # of a tiled field, by their first rows
        vectors = np.empty((capacity * self._row_count, 3), np.float32)
        self.compiled = Field(self.locator.grid, vectors, 1.0, np.empty(0, STEP), first.compiled.periods)
        self._added = 0
        self._blanking_changes = False
        self.add(time, first)

    @property
    def times(self) -> np.ndarray:
        return self.compiled.steps["time"]

    def add(self, time: float, field: VectorField) -> None:
        """Append a step. In a full window it takes the place of the oldest."""
        count = self._row_count
        if not self._blanking_changes and field.locator is not self.locator:
            self._allow_for_blanking(field.locator.grid.hidden)
        first_row = self._added % self.capacity * count
        rows = self.compiled.vectors[first_row : first_row + count]
        self._copies[first_row] = copy_vectors(field, rows)
        if self._blanking_changes:
            rows[blanked_points(field.locator)] = np.nan
        step = np.array((time, first_row, max(field.compiled.unit, LEAST_UNIT)), STEP)
        self.compiled = self.compiled._replace(steps=np.append(self.compiled.steps[1 - self.capacity :], step))
        self._added = self._added + 1

    def frozen(self, time: float) -> VectorField:
        """The field at one time between the last two steps."""
        (early, first, first_unit), (late, second, second_unit) = self.compiled.steps[-2:].tolist()
        share = (time - early) / (late - early)
        before, after = (self.compiled.vectors[row : row + self._row_count] for row in (first, second))

        def blend(rows: slice) -> np.ndarray:
            with np.errstate(invalid="ignore"):
                earlier = (1.0 - share) * before[rows].astype(float) * first_unit
                return np.asarray(earlier + (share * after[rows]).astype(float) * second_unit)

        return derived_field(self.locator, blend, max(first_unit, second_unit)).repeated(self.compiled.periods)

    def set_moving(self) -> MovingWindow:
        """The same steps, in a window that takes others on any mesh."""
        field, count = self.compiled, self.locator.point_count
        steps = [
            HeldStep(time, self.locator, field.grid, field.vectors[first : first + count], unit)
            for time, first, unit in field.steps.tolist()
        ]
        return MovingWindow(steps, self.capacity, field.periods)

    def _allow_for_blanking(self, hidden: np.ndarray) -> None:
        """Once a lattice's blanking changes, as on a resampled moving mesh, each step has NaN in its stead."""
        grid = self.compiled.grid
        if np.array_equal(hidden, grid.hidden):
            return
        self._blanking_changes = True
        blanked = blanked_points(self.locator)
        for first_row in self.compiled.steps["first_row"]:
            self.compiled.vectors[first_row + blanked] = np.nan
        self.compiled = self.compiled._replace(grid=grid._replace(hidden=np.zeros(0, bool)))


class UnsteadySurface:
    """A surface that is given time steps one by one, beginning with the last that is not after `start`.

    What it keeps depends only on the steps, never on the times at which it was looked at. So playing through a
    series gives exactly the surfaces that separate runs give.

    Its own clock, which the window and the subclasses go by, is 0 at `start`. So an offset costs no precision.
    """

    def __init__(self, seeds: Sequence[Seed], start: float, options: UnsteadyOptions | None = None) -> None:
        self.seeds = seeds
        self.start = float(start)
        self.options = options or UnsteadyOptions()
        self.window: Window | MovingWindow
        self._latest_seeds = seeds, seeds  # at the last two steps
        self._steps = 0
        self._seen = self.start
        self._latest: tuple[float, float] = (-math.inf, -math.inf)  # the times of the last two steps

    def add_step(
        self, time: float, field: VectorField, progress: Progress = SILENT, seeds: Sequence[Seed] | None = None
    ) -> None:
        """Give the flow at the next time step, on any mesh. If the seeds move, `seeds` are those at that time.

        After that, the surface cannot be looked at before the previous step.
        """
        if self._steps == 0:
            if not -math.inf < time <= self.start:
                raise InputError("the first time step is after the start. Begin with an earlier one.")
            self.window = Window(time - self.start, field, self._capacity())
        elif not max(self.window.times[-1], 0.0) < time - self.start < math.inf:
            raise InputError("the time steps do not rise from the start. Give them in order.")
        else:
            latest = self._latest_seeds[1]
            moved = latest if seeds is None else continued(latest, seeds, time)
            self._take_later_step(time - self.start, field, moved, progress)
        self._steps += 1
        self._latest = self._latest[1], time

    def at(self, time: float, progress: Progress = SILENT) -> Surface:
        """The surface at a time between the last two steps, and not before one asked for earlier.

        The result has (n, 3) points and (m, 4) cells. Until it has any area, it is the points on its seed.
        """
        if self._steps < 2 or not max(self._latest[0], self._seen) <= time <= self._latest[1]:
            raise InputError(f"time {time:.15g} is past, or not between the last two steps. Add steps, or start again.")
        self._seen = time
        elapsed = float(time) - self.start
        surface = self._finish(elapsed, progress)
        records = surface.records.copy()
        if self.has_moving_mesh:  # the window's numbers are those of no one locator
            records["host"] = NOWHERE
        records["time"] = np.where(records["time"] == elapsed, time, records["time"] + self.start)
        return surface._replace(records=records)

    @property
    def has_moving_mesh(self) -> bool:
        """Whether any step so far has had another mesh than the first."""
        return isinstance(self.window, MovingWindow)

    def _take_later_step(self, time: float, field: VectorField, seeds: Sequence[Seed], progress: Progress) -> None:
        """`time` is on the surface's own clock."""
        if isinstance(self.window, Window) and not is_same_mesh(field.locator, self.window.locator):
            self.window = self.window.set_moving()
        if self._steps > 1:
            self._catch_up(progress)
        self.window.add(time, field)
        self._latest_seeds = self._latest_seeds[1], seeds
        if self._steps == 1:
            first = float(self.window.times[0])
            self.seeds = seeds_between(*self._latest_seeds, first / (first - time))
            self._begin()
        elif isinstance(self.window, MovingWindow):
            hosts = self._hosts()
            hosts[:] = self.window.renumbered(hosts)

    def _hosts(self) -> np.ndarray:
        """A view of the host cells from which the surface goes on."""
        raise NotImplementedError

    def _capacity(self) -> int:
        """How many time steps to hold at once."""
        return 2

    def _begin(self) -> None:
        """Place the seed, now that the steps on both sides of the start are there."""
        raise NotImplementedError

    def _catch_up(self, progress: Progress) -> None:
        """Grow toward the last step, until the one that is about to be replaced is not needed."""
        raise NotImplementedError

    def _finish(self, time: float, progress: Progress) -> Surface:
        """Make the surface at `time` on its own clock, which `at` has checked."""
        raise NotImplementedError


def surface_or_seed(marched: Marched, seed: np.ndarray, rules: SurfaceRules, triangulate: bool) -> Surface:
    """The finished mesh or, if it has no cells, the POINT records of the `seed`."""
    surface = surface_of(marched, rules, triangulate)
    if len(surface.cells):
        return surface
    return surface._replace(points=seed["position"].copy(), normals=np.zeros((len(seed), 3)), records=seed)

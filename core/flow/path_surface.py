"""Path surfaces: stream surfaces of the flow in space and time, with fronts that are orthogonal to it in space."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.front.march import Marched, march
from strandline.core.flow.moving_window import MovingWindow
from strandline.core.flow.particle_mesh.quality import without_slivers
from strandline.core.flow.series import UnsteadySurface, surface_or_seed
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, start_fronts
from strandline.core.progress import Progress

_JUST_AFTER = 2.0**-20  # of a time step: fluid that starts from rest has a direction by then


class PathSurface(UnsteadySurface):
    """The surface swept out by the particles that are on `seeds` at the time `start`.

    Give it time steps with `add_step`, beginning with the last that is not after `start`, and read it with `at`.

    Each vertex has its own clock. A front pauses when its first clock nears the newest time step. It goes on
    regardless, and so ceases to be orthogonal, only while a clock still needs the step that is about to be dropped.
    """

    def _capacity(self) -> int:
        return self.options.steps_in_memory

    def _begin(self) -> None:
        just_after = _JUST_AFTER * self.window.times[-1]
        field = self.window.frozen(just_after)
        options = self.options
        steady = SurfaceOptions(
            "FORWARD",
            field.locator.diagonal,
            options.edge_length,
            options.refinement,
            options.most_points,
            defaults=options.defaults,
        )
        fronts, points, rules, self._parallel_share = start_fronts(field, self.seeds, steady)
        if isinstance(self.window, MovingWindow):
            fronts["host_cell"] = self.window.hosts_from_frozen(fronts["host_cell"], just_after)
        fronts["time"] = points["time"] = 0.0
        self._rules = rules._replace(length=math.inf)
        self._seed = points
        self._grown = Marched(points, np.empty((0, 4), np.int32), "", fronts)

    def _hosts(self) -> np.ndarray:
        return self._grown.fronts["host_cell"]

    def _catch_up(self, progress: Progress) -> None:
        times = self.window.times
        floor = times[1 - self.window.capacity] if len(times) >= self.window.capacity else -math.inf
        self._grown = self._marched(float(times[-1]), float(floor), progress)

    def _finish(self, time: float, progress: Progress) -> Surface:
        marched = self._grown
        if time > 0.0:
            marched = self._marched(time, math.inf, progress)
        marched = marched._replace(cells=without_slivers(marched.points, marched.cells))
        surface = surface_or_seed(marched, self._seed, self._rules, self.options.triangulate)
        return surface._replace(parallel_share=self._parallel_share)

    def _marched(self, horizon: float, floor: float, progress: Progress) -> Marched:
        """The surface so far, marched on toward the time `horizon`. What is kept does not change."""
        grown = self._grown
        if grown.exhausted or not len(grown.fronts):
            return grown
        rules = self._rules._replace(horizon=horizon, floor=floor)
        more = march(self.window.compiled, grown.fronts, grown.points, rules, self.options.most_points, progress)
        return more._replace(cells=np.concatenate([grown.cells, more.cells]))

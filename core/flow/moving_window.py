"""The last few time steps of a series whose mesh moves or changes, as one field that kernels sample."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from strandline.core.flow.field import STEP, Field, VectorField
from strandline.core.flow.front.drift import sample
from strandline.core.flow.locator import Locator
from strandline.core.flow.same_mesh import is_moved_mesh, is_same_mesh
from strandline.core.flow.sampling.locate import NOWHERE, Grid
from strandline.core.flow.sampling.moving import MESH
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import row, set_row
from strandline.core.threads import run_chunks

LEAST_UNIT = 2.0**-400
"""Slower flow moves nothing, but it has a direction. It counts as this fast, so that its square does not vanish."""

_MESH_BYTES = 1 << 29  # fewer steps are held if their meshes take more
_RANGES = "lattices", "hidden", "points", "cells", "boxes"
_CHUNK = 1 << 14


class HeldStep(NamedTuple):
    time: float
    locator: Locator
    grid: Grid  # the locator's; steps with one mesh share it
    vectors: np.ndarray
    unit: float
    follows: bool = False  # its points are those of the step before, moved


class MovingWindow:
    """As `Window`, with a mesh for each step. Host cells change their numbers when a mesh is dropped."""

    def __init__(self, steps: list[HeldStep], capacity: int, periods: np.ndarray) -> None:
        self._steps = steps
        grid = steps[-1].grid
        size = sum(getattr(grid, name).nbytes for name in _RANGES)
        self.capacity = min(capacity, max(2, _MESH_BYTES // size))
        self.compiled = _joined(steps, periods)
        self._dropped = 0, 0  # cells and lattices, by the last step that was added

    @property
    def times(self) -> np.ndarray:
        return self.compiled.steps["time"]

    def add(self, time: float, field: VectorField) -> None:
        """Append a step, and drop the oldest if the window is full."""
        last = self._steps[-1]
        locator, grid, follows = field.locator, field.locator.grid, False
        if is_same_mesh(locator, last.locator) and np.array_equal(grid.hidden, last.grid.hidden):
            locator, grid = last.locator, last.grid
            follows = not len(grid.lattices)
        else:
            follows = is_moved_mesh(last.locator, locator)
        kept = self._steps[1 - self.capacity :]
        first = self.compiled.meshes[-len(kept)]
        self._dropped = int(first["cells"][0]), int(first["lattices"][0])
        unit = max(field.compiled.unit, LEAST_UNIT)
        self._steps = [*kept, HeldStep(time, locator, grid, field.compiled.vectors.copy(), unit, follows)]
        self.compiled = _joined(self._steps, field.compiled.periods)

    def renumbered(self, host_cells: np.ndarray) -> np.ndarray:
        """Host cells from before the last step was added. Those of a mesh that is gone become some other."""
        cells, lattices = self._dropped
        any_host = 0 if len(self.compiled.grid.cells) else -2
        result = np.where(host_cells > NOWHERE, host_cells - cells, host_cells + lattices)
        result[(result > NOWHERE) != (host_cells > NOWHERE)] = any_host
        result[result == NOWHERE] = any_host
        return np.where(host_cells == NOWHERE, NOWHERE, result)

    def frozen(self, time: float) -> VectorField:
        """The field at one time between the last two steps, on the mesh of the nearer."""
        step = self._steps[self._nearer(time)]
        points = step.locator.points_at(np.arange(step.locator.point_count, dtype=np.int64))
        vectors = step.vectors.astype(float) * step.unit
        run_chunks(
            lambda i, j: _sample_where_known(self.compiled, points[i:j], time, vectors[i:j]), len(points), _CHUNK
        )
        return VectorField(step.locator, vectors).repeated(self.compiled.periods)

    def hosts_from_frozen(self, host_cells: np.ndarray, time: float) -> np.ndarray:
        """The window's numbers for host cells of the field that was `frozen` at this time."""
        mesh = self.compiled.meshes[self._nearer(time)]
        shifts = np.where(host_cells > NOWHERE, mesh["cells"][0], -mesh["lattices"][0])
        return np.where(host_cells == NOWHERE, NOWHERE, host_cells + shifts)

    def _nearer(self, time: float) -> int:
        return -2 if time - self._steps[-2].time < self._steps[-1].time - time else -1


def _joined(steps: list[HeldStep], periods: np.ndarray) -> Field:
    is_new = [number == 0 or step.grid is not steps[number - 1].grid for number, step in enumerate(steps)]
    grids = [step.grid for step, new in zip(steps, is_new, strict=True) if new]
    names = (*_RANGES, "ticks")
    offsets = {name: offsets_of(np.array([len(getattr(grid, name)) for grid in grids], np.int64)) for name in names}
    arrays: dict[str, Any] = {name: _end_to_end([getattr(grid, name) for grid in grids]) for name in names}
    meshes = np.zeros(len(grids), MESH)
    for number, (mesh, grid) in enumerate(zip(meshes, grids, strict=True)):
        for name in _RANGES:
            mesh[name] = offsets[name][number : number + 2]
        for name in ("centre", "zoom", "thickness", "slack"):
            mesh[name] = getattr(grid, name)
        arrays["cells"]["corners"][slice(*mesh["cells"])] += mesh["points"][0]
        first_ticks = arrays["lattices"]["first_ticks"][slice(*mesh["lattices"])]
        first_ticks[first_ticks >= 0] += offsets["ticks"][number]
    meshes = meshes[np.cumsum(is_new, dtype=np.int64) - 1]
    meshes["follows"] = [step.follows for step in steps]
    records = np.zeros(len(steps), STEP)
    records["time"] = [step.time for step in steps]
    records["unit"] = [step.unit for step in steps]
    records["first_row"] = offsets_of(np.array([len(step.vectors) for step in steps], np.int64))[:-1]
    vectors = np.concatenate([step.vectors for step in steps])
    return Field(grids[-1]._replace(**arrays), vectors, 1.0, records, periods, meshes)


def _end_to_end(parts: list[np.ndarray]) -> np.ndarray:
    return np.concatenate(parts, dtype=parts[0].dtype)


@kernel
def _sample_where_known(field: Field, points: np.ndarray, time: float, vectors: np.ndarray) -> None:
    hint = NOWHERE
    for i in range(len(points)):
        found = sample(field, row(points, i), time, hint)
        if found.host_cell != NOWHERE:
            set_row(vectors, i, found.velocity)
            hint = found.host_cell

"""Cuts the level sets of one field on an input's blocks, again and again as the isovalues move."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import MeshField, topology_of
from strandline.core.contour.surface import Isosurface, join_surfaces
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks
from strandline.filters.base.cache import Cache
from strandline.filters.contour.by_vtk import stock_contour, write_mixed
from strandline.filters.contour.cases import contour_triangles
from strandline.filters.contour.fills import Fills, run_fills
from strandline.filters.contour.grid import Grid
from strandline.filters.contour.left_out import LeftOut
from strandline.filters.contour.output import Request, write_surface
from strandline.filters.contour.sheets import Sheet, Sheets

_REPORTS = 50  # of progress, over all blocks
_BLOCKS_FOR_THREADS = range(100_000, 600_000)
"""Blocks with so many cells are shared out among threads. Smaller ones are mostly Python, and larger ones divide."""


class Wishes(NamedTuple):
    """What is asked of one update."""

    isovalues: np.ndarray
    with_normals: bool = False
    with_scalars: bool = False


class _Scan(NamedTuple):
    isovalues: list[float]
    cut_cells: ContourIndex


class _Job(NamedTuple):
    request: Request
    source: ContourIndex
    sheet: Sheet


class Cutter:
    """A subclass says what the field is on each block. That is asked only once an isovalue is within the block's span.

    A block is scanned for the first isovalues that cut it, and gets an index when others do. Both are found again by
    a later cutter of the same `user`, a filter, if the field is the same: something upstream may merely have run again.
    """

    def __init__(self, spans: np.ndarray, left_out: LeftOut, user: Hashable) -> None:
        self.spans = spans  # (blocks, 2): no value of a block is outside its own
        self.left_out = left_out
        self.index_builds = 0  # in the last update
        self.cache = Cache()
        self._user = user
        self._blocks: dict[int, tuple[Grid, vtkDataArray]] = {}
        self._indices: dict[int, ContourIndex] = {}

    def block(self, number: int) -> tuple[Grid, vtkDataArray]:
        """A block, and the field at its points."""
        raise NotImplementedError

    def field(self, grid: Grid, scalars: vtkDataArray) -> MeshField:
        """The field on an unstructured grid."""
        return grid.field(scalars)

    def field_key(self, grid: Grid, scalars: vtkDataArray) -> Hashable:
        """A key that is the same for all that can share an index."""
        return grid.field(scalars)

    def cut_by_vtk(self, request: Request) -> vtkPolyData:
        """The surface in a block that is no unstructured grid."""
        return stock_contour(request)

    def is_unstructured(self, number: int) -> bool:
        """Whether a block that has been cut took the compiled path."""
        return self._blocks[number][0].is_unstructured

    def cut(self, wishes: Wishes, sheets: Sheets, progress: Progress) -> None:
        """Write the surfaces on the sheets."""
        self.index_builds = 0
        sheets.clear()
        ascending = np.sort(wishes.isovalues)
        below, reached = ascending.searchsorted(self.spans.T, "right")
        numbers = np.flatnonzero(below < reached).tolist()
        is_drag = len(ascending) == 1 and all(number in self._indices for number in numbers)
        if is_drag:  # reports would only cost time
            progress = SILENT

        jobs = []
        for place, number in enumerate(numbers):
            stage = SILENT
            if not is_drag and place % (len(numbers) // _REPORTS + 1) == 0:
                stage = progress.stage(0.3 * place / len(numbers), 0.3 * (place + 1) / len(numbers))
            if number not in self._blocks:
                self._blocks[number] = self.block(number)
            grid, scalars = self._blocks[number]
            request = Request(grid, scalars, wishes.isovalues, wishes.with_normals, wishes.with_scalars)
            if request.grid.is_unstructured:
                jobs.append(_Job(request, self._index(number, request, stage), sheets.to_write(number)))
            else:
                whole = progress if len(numbers) == 1 else stage
                sheets.to_write(number).show(self.cut_by_vtk(request._replace(progress=whole)))
        if jobs:
            _write(jobs, SILENT if is_drag else progress.stage(0.3, 1.0))

    def _index(self, number: int, request: Request, progress: Progress) -> ContourIndex:
        """The whole index if it exists or the isovalues have moved, and else one of the cut cells."""
        if number in self._indices:
            return self._indices[number]
        grid, scalars, isovalues = request[:3]
        key = "contour index", self.field_key(grid, scalars)

        def scan() -> _Scan:
            field = self.field(grid, scalars)
            return _Scan(
                isovalues.tolist(), ContourIndex(field, isovalues, preference=contour_triangles, progress=progress)
            )

        def build() -> ContourIndex:
            self.index_builds += 1
            stage = progress.stage(0.0, 1.0, "Building the index")
            return ContourIndex(self.field(grid, scalars), preference=contour_triangles, progress=stage)

        first = None if key in self.cache else self.cache.get((key, self._user), scan)
        if first is not None and first.isovalues == isovalues.tolist():
            index = first.cut_cells
        else:
            index = self._indices[number] = self.cache.get(key, build)
        self.left_out.note(number, index.skipped, topology_of(grid.mesh).broken_count)
        return index


def _write(jobs: list[_Job], progress: Progress) -> None:
    isovalues = jobs[0].request.isovalues.tolist()
    mean_size = sum(len(job.request.grid.mesh) for job in jobs) // len(jobs)
    rounds: list[list[Isosurface]] = []
    for isovalue in isovalues:
        progress(0.5 * len(rounds) / len(isovalues))
        rounds.append(_surfaces([job.source for job in jobs], isovalue, mean_size in _BLOCKS_FOR_THREADS))
    fills: list[Fills] = []
    for (request, index, sheet), surfaces in zip(jobs, zip(*rounds, strict=True), strict=True):
        other_cells = [index.other_cells(isovalue) for isovalue in isovalues]
        if any(map(len, other_cells)):
            stage = progress.stage(0.5, 0.9) if len(jobs) == 1 else SILENT
            fills.append(write_mixed(request._replace(progress=stage), surfaces, other_cells, sheet))
        else:
            sizes = [len(each.weights) for each in surfaces]
            fills.append(write_surface(request, join_surfaces(surfaces), sizes, sheet))
    progress(0.9)
    run_fills(fills)


def _surfaces(indices: list[ContourIndex], isovalue: float, on_threads: bool) -> list[Isosurface]:
    if on_threads:
        return run_tasks(lambda index: index.surface(isovalue), indices)
    return [index.surface(isovalue) for index in indices]

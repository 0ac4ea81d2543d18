"""All that Span-Space Slice reads from one input, and the heights of its points along the plane's normal."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache, partial

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSet,
    vtkPlane,
    vtkPointSet,
    vtkPolyData,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkAppendPolyData, vtkCutter

from strandline.core.checks import finite_rows
from strandline.core.contour.mesh import MeshField
from strandline.core.contour.plane import find_heights, height_spans
from strandline.core.kernels.vectors import Vector
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import allocate, bounds_of, points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.contour.by_vtk import remove_ghosts
from strandline.filters.contour.cutter import Cutter
from strandline.filters.contour.grid import Grid
from strandline.filters.contour.input import as_unstructured, lacking_cells
from strandline.filters.contour.left_out import LeftOut
from strandline.filters.contour.output import Request
from strandline.filters.contour.sheets import Sheets
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import check_cells, check_extent
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, flagged
from strandline.filters.data.stock import run_stock

_HEIGHTS = "vtkSliceHeights"


class Stack:
    """The blocks of an input, ready for any plane. Making one is collective."""

    def __init__(self, owner: Algorithm, source: vtkDataObject) -> None:
        team = owner.team
        blocks = leaves(source)
        self.warnings = lacking_cells(blocks)
        self.sheets = Sheets(source, blocks, team)
        self._left_out = LeftOut()
        self._bounds = np.reshape([_finite_bounds(leaf.data) for leaf in blocks], (-1, 6))
        self._has_cells = np.array([leaf.data.GetNumberOfCells() > 0 for leaf in blocks], bool)
        solid = self._bounds[self._has_cells]
        low, high = team.range(solid[:, ::2].min(axis=0, initial=np.inf), solid[:, 1::2].max(axis=0, initial=-np.inf))
        self.box = np.column_stack([low, high]).ravel() if (low <= high).all() else None  # on all ranks
        self._grid_of = cache(partial(_grid, blocks, Cache()))
        self._cutter: _PlaneCutter | None = None
        self._user = id(owner.cache)

    def cutter(self, direction: Vector) -> Cutter:
        """The cutter for planes with this normal. That of the previous normal is dropped, with its indices."""
        if self._cutter is None or self._cutter.direction != direction:
            spans = np.where(self._has_cells[:, None], height_spans(self._bounds, direction), 0.0)
            self._cutter = _PlaneCutter(spans, self._left_out, self._user, direction, self._grid_of)
        return self._cutter


class _PlaneCutter(Cutter):
    """Its heights and indices depend on no array, so the time steps of a mesh that stays still share them."""

    def __init__(
        self, spans: np.ndarray, left_out: LeftOut, user: Hashable, direction: Vector, grid_of: Callable[[int], Grid]
    ) -> None:
        super().__init__(spans, left_out, user)
        self.direction = direction
        self._grid_of = grid_of

    def block(self, number: int) -> tuple[Grid, vtkDataArray]:
        grid = self._grid_of(number)
        if not grid.is_unstructured:
            return grid, allocate(0, np.float64, _HEIGHTS)[0]

        def measure() -> vtkDataArray:
            scalars, heights = allocate(grid.point_count, np.float64, _HEIGHTS)
            find_heights(grid.mesh.points, self.direction, heights)
            return scalars

        return grid, self.cache.get(("slice heights", grid.shape_key, self.direction), measure)

    def field_key(self, grid: Grid, scalars: vtkDataArray) -> Hashable:
        return grid.shape_key, self.direction

    def field(self, grid: Grid, scalars: vtkDataArray) -> MeshField:
        return MeshField(grid.mesh, view(scalars), grid.hidden)

    def cut_by_vtk(self, request: Request) -> vtkPolyData:
        direction = np.array(self.direction, float)
        append = vtkAppendPolyData()
        for number, height in enumerate(request.isovalues):
            request.progress(number / len(request.isovalues))
            plane = vtkPlane()
            plane.SetNormal(direction / np.linalg.norm(direction))
            plane.SetOrigin(direction * height / (direction @ direction))
            cutter = vtkCutter()
            cutter.SetCutFunction(plane)
            cutter.SetValue(0, 0.0)
            append.AddInputData(run_stock(cutter, request.grid.data))
        append.Update()
        remove_ghosts(append.GetOutput())
        return append.GetOutput()


def _grid(blocks: list[Leaf], held: Cache, number: int) -> Grid:
    """A checked block. It is made unstructured if VTK would cut cells that are blanked or have a NaN point."""
    data = blocks[number].data
    check_lengths(data)
    if not isinstance(data, vtkUnstructuredGrid):
        check_cells(data)
        is_blanked = flagged(data, CELLS, BLANKED_CELL) is not None or flagged(data, POINTS, BLANKED_POINT) is not None
        if is_blanked or (isinstance(data, vtkPointSet) and finite_rows(points_of(data)) is not None):
            data = as_unstructured(data, "the grid has blanked cells or NaN points")
    return Grid(data, held)


def _finite_bounds(data: vtkDataSet) -> tuple[float, ...]:
    """The box of the points that are finite. If none is, it is a point, which no plane cuts."""
    check_extent(data)
    is_finite = finite_rows(points_of(data)) if isinstance(data, vtkPointSet) else None
    if is_finite is None:
        return bounds_of(data)
    points = points_of(data)[is_finite] if is_finite.any() else np.zeros((1, 3))
    return tuple(np.column_stack([points.min(axis=0), points.max(axis=0)]).ravel().tolist())

"""Turns an isosurface into polydata, with the grid's arrays on it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import VTK_FLOAT, vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataSet, vtkPolyData

from strandline.core.contour.normals import point_normals
from strandline.core.contour.surface import Isosurface
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import limit_threads, run_tasks, thread_count
from strandline.filters.arrays import allocate, make_points, to_vtk, view
from strandline.filters.data.attributes import CELLS, is_numeric, take_array
from strandline.filters.data.carrying import ID_ROLES, Interpolation, arrays_to_carry, attach_carried, carry_arrays
from strandline.filters.data.ghosts import DUPLICATE_CELL, flagged

_FEW_TRIANGLES = 100_000
_LARGEST_SINGLE = 3.4e38

Fill = Callable[[], object]
"""Writes the values of an array that VTK has allocated. Fills call no VTK, so they can run side by side."""


class Request(NamedTuple):
    """What to make of one block."""

    block: vtkDataSet
    scalars: vtkDataArray
    isovalues: np.ndarray
    with_normals: bool
    with_scalars: bool
    progress: Progress = SILENT

    def carried_arrays(self) -> list[vtkAbstractArray]:
        """The point arrays that are interpolated onto the surface."""
        replaced = [self.scalars.GetName()]
        if self.with_normals:
            replaced.append("Normals")
        return arrays_to_carry(self.block.GetPointData(), replaced)

    def can_blend(self, array: vtkAbstractArray) -> bool:
        """Whether an array is interpolated. Text, bits and ids are taken from the nearest point instead."""
        point_data = self.block.GetPointData()
        return is_numeric(array) and all(point_data.GetAbstractAttribute(role) is not array for role in ID_ROLES)


def surface_polydata(request: Request, points: np.ndarray, surface: Isosurface, sizes: list[int]) -> vtkPolyData:
    """The surface in a grid with these `points`. `sizes` is the number of its own points that each isovalue gave."""
    coordinates, positions = allocate((len(surface.weights), 3), points.dtype)
    surface.interpolate(points, positions)
    levels = isovalue_per_point(request, sizes)
    request.progress(0.3)
    fills: list[Fill] = []
    normals = None
    if request.with_normals:
        normals, directions = allocate(positions.shape, np.float32, "Normals")
        fills.append(partial(point_normals, positions, surface.triangles, directions))
    ghosts = flagged(request.block, CELLS, DUPLICATE_CELL)
    if ghosts is not None:
        # The triangles of ghost cells count for the normals, but belong to another piece.
        run_fills(fills, len(surface.cells))
        fills = []
        surface, used = surface.keeping(~ghosts[surface.cells])
        coordinates = to_vtk(positions[used])
        levels = levels[used]
        if normals is not None:
            normals = take_array(normals, np.flatnonzero(used))

    result = vtkPolyData()
    result.SetPoints(make_points(coordinates))
    result.SetPolys(equal_cells(surface.triangles, fills))
    attach_point_arrays(request, result, carry_onto(surface, request, fills), levels, normals)
    attach_cell_arrays(request, result, surface.cells, fills)
    run_fills(fills, len(surface.cells), request.progress.stage(0.3, 1.0))
    return result


def run_fills(fills: list[Fill], triangle_count: int, progress: Progress = SILENT) -> None:
    """Run the fills, on threads if the surface is large enough to pay for starting them."""
    with limit_threads(thread_count() if triangle_count > _FEW_TRIANGLES else 1):
        run_tasks(lambda fill: fill(), fills, progress)


def carry_onto(surface: Isosurface, request: Request, fills: list[Fill]) -> list[vtkAbstractArray]:
    """The grid's point arrays at the points of the surface. They are complete once `fills` have been run."""

    def blend_later(array: vtkDataArray, blended: np.ndarray) -> None:
        fills.append(partial(surface.interpolate, view(array), blended))

    interpolation = Interpolation(len(surface.weights), request.can_blend, blend_later, surface.nearest_points)
    return carry_arrays(request.carried_arrays(), interpolation)


def isovalue_per_point(request: Request, sizes: list[int]) -> np.ndarray:
    """The contoured array on a surface to which each isovalue gave that many points.

    It stays in single precision if it was, and if the isovalues fit. Otherwise it is in double precision.
    """
    is_single = request.scalars.GetDataType() == VTK_FLOAT and np.abs(request.isovalues).max() < _LARGEST_SINGLE
    return np.repeat(request.isovalues.astype(np.float32 if is_single else np.float64), sizes)


def equal_cells(rows: np.ndarray, fills: list[Fill]) -> vtkCellArray:
    """Cells from (n, corners) point ids. They are stored in 32 bits, which halves the largest part of the output."""
    cells = vtkCellArray()
    cells.Use32BitStorage()
    cells.ResizeExact(len(rows), rows.size)
    offsets = view(cells.GetOffsetsArray())
    connectivity = view(cells.GetConnectivityArray())
    fills.append(lambda: np.copyto(offsets, np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)))
    fills.append(lambda: np.copyto(connectivity, rows.ravel(), "unsafe"))
    return cells


def attach_cell_arrays(request: Request, result: vtkPolyData, cells: np.ndarray, fills: list[Fill]) -> None:
    """Give each cell of the surface the values of the grid's cell that it lies in."""

    def take_later(array: vtkDataArray, taken: np.ndarray) -> None:
        fills.append(partial(view(array).take, cells, axis=0, out=taken, mode="clip"))

    cell_data = request.block.GetCellData()
    carried = carry_arrays(arrays_to_carry(cell_data), Interpolation(len(cells), is_numeric, take_later, lambda: cells))
    attach_carried(carried, cell_data, result.GetCellData())


def attach_point_arrays(
    request: Request,
    result: vtkPolyData,
    carried: list[vtkAbstractArray],
    levels: np.ndarray,
    normals: vtkDataArray | None,
) -> None:
    """Add the grid's arrays, the isovalues and the normals."""
    point_data = result.GetPointData()
    attach_carried(carried, request.block.GetPointData(), point_data)
    if request.with_scalars:
        point_data.AddArray(to_vtk(levels, request.scalars.GetName()))
        point_data.SetActiveScalars(request.scalars.GetName())
    if normals is not None:
        point_data.AddArray(normals)
        point_data.SetActiveNormals("Normals")

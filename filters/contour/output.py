"""Turns an isosurface into polydata, with the grid's arrays on it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import VTK_FLOAT, vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataSet, vtkDataSetAttributes, vtkPolyData

from strandline.core.contour.normals import point_normals
from strandline.core.contour.surface import Isosurface
from strandline.core.threads import limit_threads, run_tasks, thread_count
from strandline.filters.arrays import allocate, arrays_of, make_points, to_vtk, view
from strandline.filters.contour.input import DUPLICATE, GHOSTS, flagged
from strandline.filters.data.attributes import CELLS, blank_like, copy_roles, is_numeric, take_array

_ID_ROLES = (vtkDataSetAttributes.GLOBALIDS, vtkDataSetAttributes.PEDIGREEIDS)
_FEW_TRIANGLES = 100_000

Fill = Callable[[], object]
"""Writes the values of an array that VTK has allocated. Fills call no VTK, so they can run side by side."""


class Request(NamedTuple):
    """What to make of one block."""

    block: vtkDataSet
    scalars: vtkDataArray
    isovalues: np.ndarray
    with_normals: bool
    with_scalars: bool

    def carried_arrays(self) -> list[vtkAbstractArray]:
        """The point arrays that are interpolated onto the surface."""
        replaced = {GHOSTS, self.scalars.GetName(), *["Normals"] * self.with_normals}
        return [array for array in arrays_of(self.block.GetPointData()) if array.GetName() not in replaced]

    def can_blend(self, array: vtkAbstractArray) -> bool:
        """Text, bits and ids are taken from the nearest point instead."""
        point_data = self.block.GetPointData()
        return is_numeric(array) and all(point_data.GetAbstractAttribute(role) is not array for role in _ID_ROLES)


def surface_polydata(request: Request, points: np.ndarray, surface: Isosurface, sizes: list[int]) -> vtkPolyData:
    """`sizes` is the number of points that each isovalue gave."""
    coordinates, positions = allocate((len(surface.weights), 3), points.dtype)
    surface.interpolate(points, positions)
    levels: np.ndarray = np.repeat(request.isovalues.astype(level_type(request)), sizes)
    normals, directions = allocate(positions.shape, np.float32, "Normals") if request.with_normals else (None, None)
    fills: list[Fill] = [partial(point_normals, positions, surface.triangles, directions)] * request.with_normals
    if (ghosts := flagged(request.block, CELLS, DUPLICATE)) is not None:
        # The triangles of ghost cells count for the normals, but belong to another piece.
        run_fills(fills, len(surface.cells))
        surface, used = surface.keeping(~ghosts[surface.cells])
        coordinates, levels, fills = to_vtk(positions[used]), levels[used], []
        normals = None if normals is None else take_array(normals, np.flatnonzero(used))

    result = vtkPolyData()
    result.SetPoints(make_points(coordinates))
    result.SetPolys(equal_cells(surface.triangles, fills))
    for array in request.carried_arrays():
        result.GetPointData().AddArray(carry(request, array, surface, fills))
    attach_rest(request, result, surface.cells, levels, normals, fills)
    run_fills(fills, len(surface.cells))
    return result


def run_fills(fills: list[Fill], triangle_count: int) -> None:
    with limit_threads(thread_count() if triangle_count > _FEW_TRIANGLES else 1):
        run_tasks(lambda fill: fill(), fills)


def carry(request: Request, array: vtkAbstractArray, surface: Isosurface, fills: list[Fill]) -> vtkAbstractArray:
    """A point array of the grid, at the points of the surface."""
    if not request.can_blend(array):
        return take_array(array, surface.nearest_points())
    carried = blank_like(array, len(surface.weights))
    fills.append(partial(surface.interpolate, view(array), view(carried)))
    return carried


def level_type(request: Request) -> type:
    """The contoured array keeps its type unless that would truncate the isovalues."""
    fits = np.abs(request.isovalues).max() < 3.4e38
    return np.float32 if fits and request.scalars.GetDataType() == VTK_FLOAT else np.float64


def equal_cells(rows: np.ndarray, fills: list[Fill]) -> vtkCellArray:
    """Cells from (n, corners) point ids. They are stored in 32 bits, which halves the largest part of the output."""
    cells = vtkCellArray()
    cells.Use32BitStorage()
    cells.ResizeExact(len(rows), rows.size)
    offsets, connectivity = view(cells.GetOffsetsArray()), view(cells.GetConnectivityArray())
    fills.append(lambda: np.copyto(offsets, np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)))
    fills.append(lambda: np.copyto(connectivity, rows.ravel(), "unsafe"))
    return cells


def attach_rest(
    request: Request,
    result: vtkPolyData,
    cells: np.ndarray,
    levels: np.ndarray,
    normals: vtkDataArray | None,
    fills: list[Fill],
) -> None:
    """Add the cell arrays, the isovalues and the normals, and make the same arrays active as in the grid."""
    source, point_data = request.block, result.GetPointData()
    for array in arrays_of(source.GetCellData()):
        if array.GetName() == GHOSTS:
            continue
        taken = blank_like(array, len(cells)) if is_numeric(array) else take_array(array, cells)
        if is_numeric(array) and len(cells):
            fills.append(partial(view(array).take, cells, axis=0, out=view(taken), mode="clip"))
        result.GetCellData().AddArray(taken)
    for old, new in ((source.GetPointData(), point_data), (source.GetCellData(), result.GetCellData())):
        copy_roles(old, new)
        for role in (*_ID_ROLES, vtkDataSetAttributes.HIGHERORDERDEGREES):  # no longer true of these points and cells
            new.SetActiveAttribute(-1, role)
    if request.with_scalars:
        point_data.AddArray(to_vtk(levels, request.scalars.GetName()))
        point_data.SetActiveScalars(request.scalars.GetName())
    if normals is not None:
        point_data.AddArray(normals)
        point_data.SetActiveNormals("Normals")

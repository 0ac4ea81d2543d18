"""Turns an isosurface into polydata, with the grid's arrays on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataSet, vtkDataSetAttributes, vtkPolyData

from strandline.core.contour.normals import point_normals
from strandline.core.contour.surface import Isosurface
from strandline.filters.arrays import allocate, arrays_of, make_points, to_vtk, view
from strandline.filters.attributes import CELLS, blank_like, copy_roles, is_numeric, take_array
from strandline.filters.contour_input import DUPLICATE, GHOSTS, flagged

_ID_ROLES = (vtkDataSetAttributes.GLOBALIDS, vtkDataSetAttributes.PEDIGREEIDS)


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
    normals = normals_of(positions, surface.triangles) if request.with_normals else None
    levels = np.repeat(request.isovalues.astype(level_type(request)), sizes)
    # Ghost cells have now done their part for the normals. Their triangles belong to another piece.
    if (ghosts := flagged(request.block, CELLS, DUPLICATE)) is not None:
        surface, used = surface.keeping(~ghosts[surface.cells])
        coordinates, levels = to_vtk(positions[used]), levels[used]
        normals = None if normals is None else take_array(normals, np.flatnonzero(used))

    result = vtkPolyData()
    result.SetPoints(make_points(coordinates))
    result.SetPolys(equal_cells(surface.triangles))
    for array in request.carried_arrays():
        result.GetPointData().AddArray(carry(request, array, surface))
    attach_rest(request, result, surface.cells, levels, normals)
    return result


def carry(request: Request, array: vtkAbstractArray, surface: Isosurface) -> vtkAbstractArray:
    """A point array of the grid, at the points of the surface."""
    if not request.can_blend(array):
        return take_array(array, surface.nearest_points())
    carried = blank_like(array, len(surface.weights))
    surface.interpolate(view(array), view(carried))
    return carried


def normals_of(points: np.ndarray, triangles: np.ndarray) -> vtkDataArray:
    normals, target = allocate(points.shape, np.float32, "Normals")
    point_normals(points, triangles, target)
    return normals


def level_type(request: Request) -> type:
    """The contoured array keeps its type unless that would truncate the isovalues."""
    with np.errstate(over="ignore"):
        fits = np.isfinite(request.isovalues.astype(np.float32)).all()
    return np.float32 if fits and request.scalars.GetDataTypeAsString() == "float" else np.float64


def equal_cells(rows: np.ndarray) -> vtkCellArray:
    """Cells from (n, corners) point ids. They are stored in 32 bits, which halves the largest part of the output."""
    cells = vtkCellArray()
    cells.Use32BitStorage()
    cells.ResizeExact(len(rows), rows.size)
    view(cells.GetOffsetsArray())[:] = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    view(cells.GetConnectivityArray())[:] = rows.ravel()
    return cells


def attach_rest(
    request: Request, result: vtkPolyData, cells: np.ndarray, levels: np.ndarray, normals: vtkDataArray | None
) -> None:
    """Add the cell arrays, the isovalues and the normals, and make the same arrays active as in the grid."""
    source, point_data = request.block, result.GetPointData()
    arrays = [array for array in arrays_of(source.GetCellData()) if array.GetName() != GHOSTS]
    ids = cells.astype(np.intp) if arrays else cells
    for array in arrays:
        result.GetCellData().AddArray(take_array(array, ids))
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

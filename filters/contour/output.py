"""Turns an isosurface into polydata, with the grid's arrays on it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import VTK_FLOAT, vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataSetAttributes

from strandline.core.contour.normals import find_face_normals, point_normals, sum_normals
from strandline.core.contour.surface import Isosurface, blend_rows, write_equal_cells
from strandline.core.progress import SILENT, Progress
from strandline.filters.arrays import allocate, make_points, to_vtk
from strandline.filters.contour.fills import Fills
from strandline.filters.contour.grid import Column, Grid
from strandline.filters.contour.sheets import Sheet
from strandline.filters.data.attributes import blank_like, take_array

_LARGEST_SINGLE = 3.4e38


class Request(NamedTuple):
    """What to make of one block."""

    grid: Grid
    scalars: vtkDataArray
    isovalues: np.ndarray
    with_normals: bool
    with_scalars: bool
    progress: Progress = SILENT

    def carried_columns(self) -> list[Column]:
        """The point arrays that go onto the surface. It has its own version of the others."""
        replaced = self.scalars.GetName(), "Normals" if self.with_normals else False
        return [column for column in self.grid.point_columns if column.name not in replaced]


def write_surface(request: Request, surface: Isosurface, sizes: list[int], sheet: Sheet) -> Fills:
    """Put a surface on a sheet, which is complete once the fills have run. Each isovalue gave `sizes` of its points."""
    points = request.grid.mesh.points
    ghosts = request.grid.ghosts
    levels = isovalue_per_point(request, sizes) if request.with_scalars else None
    normals = None
    if ghosts is not None:  # their triangles count for the normals, but belong to another piece
        directions = point_normals(surface.interpolate(points), surface.triangles) if request.with_normals else None
        surface, used = surface.keeping(~ghosts[surface.cells])
        normals = None if directions is None else to_vtk(directions[used], "Normals")
        levels = None if levels is None else levels[used]

    fills = Fills(len(surface.cells))
    coordinates, positions = allocate((len(surface.weights), 3), points.dtype)
    fills.add_to_chain(partial(blend_rows, surface, points, positions), len(positions))
    if request.with_normals and normals is None:
        normals = _normals_of(positions, surface.triangles, fills)
    sheet.polydata.SetPoints(make_points(coordinates))
    sheet.polydata.SetPolys(equal_cells(surface.triangles, fills))
    columns = request.carried_columns()
    attach_point_arrays(request, sheet, carry_onto(surface, columns, fills), levels, normals)
    attach_cell_arrays(request, sheet, surface.cells, fills)
    return fills


def carry_onto(surface: Isosurface, columns: Sequence[Column], fills: Fills) -> list[vtkAbstractArray]:
    """Point arrays at the points of a surface. What cannot be blended is taken from the nearest point."""
    carried = []
    for column in columns:
        if column.rows is None:
            carried.append(take_array(column.array, surface.nearest_points()))
            continue
        blended, rows = _blank(column.array, column.rows, len(surface.weights))
        fills.add(partial(blend_rows, surface, column.rows, rows), len(rows))
        carried.append(blended)
    return carried


def isovalue_per_point(request: Request, sizes: list[int]) -> np.ndarray:
    """The contoured array on a surface to which each isovalue gave that many points.

    It stays in single precision if it was, and if the isovalues fit. Otherwise it is in double precision.
    """
    isovalues = request.isovalues
    if request.scalars.GetDataType() == VTK_FLOAT and max(map(abs, isovalues.tolist())) < _LARGEST_SINGLE:
        isovalues = isovalues.astype(np.float32)
    return np.full(sizes[0], isovalues[0], isovalues.dtype) if len(sizes) == 1 else np.repeat(isovalues, sizes)


def equal_cells(rows: np.ndarray, fills: Fills) -> vtkCellArray:
    """Cells from (n, corners) int32 point ids. They stay in 32 bits, which halves the largest part of the output."""
    cells = vtkCellArray()
    cells.Use32BitStorage()
    cells.ResizeExact(len(rows), rows.size)
    offsets = np.frombuffer(cells.GetOffsetsArray(), np.int32)
    offsets[0] = 0
    if len(rows):
        connectivity = np.frombuffer(cells.GetConnectivityArray(), np.int32)
        fills.add(partial(write_equal_cells, rows, offsets, connectivity), len(rows))
    return cells


def attach_cell_arrays(request: Request, sheet: Sheet, cells: np.ndarray, fills: Fills) -> None:
    """Give each cell of the surface the values of the grid's cell that it lies in."""
    for column in request.grid.cell_columns:
        if column.rows is None:
            taken = take_array(column.array, cells)
        else:
            taken, rows = _blank(column.array, column.rows, len(cells))
            fills.add(partial(_take_rows, column.rows, cells, rows), len(rows))
        _attach(taken, column, sheet.cell_data)


def attach_point_arrays(
    request: Request,
    sheet: Sheet,
    carried: list[vtkAbstractArray],
    levels: np.ndarray | None,
    normals: vtkDataArray | None,
) -> None:
    """Add the request's carried arrays, the isovalues and the normals."""
    point_data = sheet.point_data
    for array, column in zip(carried, request.carried_columns(), strict=True):
        _attach(array, column, point_data)
    if levels is not None:
        point_data.AddArray(to_vtk(levels, request.scalars.GetName()))
        point_data.SetActiveScalars(request.scalars.GetName())
    if normals is not None:
        point_data.AddArray(normals)
        point_data.SetActiveNormals("Normals")


def _attach(array: vtkAbstractArray, column: Column, attributes: vtkDataSetAttributes) -> None:
    place = attributes.AddArray(array)
    for role in column.roles:
        attributes.SetActiveAttribute(place, role)


def _blank(array: vtkDataArray, like: np.ndarray, count: int) -> tuple[vtkDataArray, np.ndarray]:
    """An unfilled array like one whose rows are `like`, and its own rows."""
    blank = blank_like(array, count)
    return blank, np.ndarray((count, like.shape[1]), like.dtype, blank if count else None)


def _take_rows(source: np.ndarray, ids: np.ndarray, target: np.ndarray, start: int, stop: int) -> None:
    source.take(ids[start:stop], axis=0, out=target[start:stop], mode="clip")


def _normals_of(positions: np.ndarray, triangles: np.ndarray, fills: Fills) -> vtkDataArray:
    """The sum does not divide, since the triangles of a point are anywhere. It runs beside the other arrays."""
    normals, directions = allocate(positions.shape, np.float32, "Normals")
    facing = np.empty(triangles.shape, np.float32)
    fills.add_to_chain(lambda a, b: find_face_normals(positions, triangles[a:b], facing[a:b]), len(triangles))
    fills.add_to_chain(lambda *_: sum_normals(triangles, facing, directions), len(triangles), divides=False)
    return normals

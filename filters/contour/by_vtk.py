"""Hands VTK what the kernels do not contour, and joins its result to theirs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray, vtkObject
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData, vtkStructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendPolyData, vtkContourFilter, vtkTriangleFilter

from strandline.core.contour.normals import point_normals
from strandline.core.contour.surface import Isosurface, proper_triangles
from strandline.core.contour.welding import nearest_of, weld
from strandline.filters.arrays import add_arrays, cells_of, make_points, points_of, to_vtk, view
from strandline.filters.contour.fills import Fills
from strandline.filters.contour.output import (
    Request,
    attach_cell_arrays,
    attach_point_arrays,
    carry_onto,
    equal_cells,
    isovalue_per_point,
)
from strandline.filters.contour.sheets import Sheet
from strandline.filters.data.attributes import POINTS, blank_like, take_array
from strandline.filters.data.carrying import Interpolation, carry_arrays
from strandline.filters.data.copies import shallow_copy, with_only
from strandline.filters.data.ghosts import GHOSTS
from strandline.filters.data.higher_order import HigherOrderCells, is_higher_order
from strandline.filters.data.stock import extract_cells, run_stock
from strandline.filters.data.vtk_versions import cell_types

_CELLS_AT_A_TIME = 1 << 20
"""VTK reports no progress of its own, so it gets only as many isovalues at once as make this many visits to cells."""
_WELDING = 1e-10
"""Points closer than this share of the cut cells' extent differ only by rounding."""


class LevelSet(NamedTuple):
    """The contour at one isovalue, in double precision."""

    points: np.ndarray
    cells: list[np.ndarray]  # vertices (n, 1), segments (n, 2) and triangles (n, 3)
    sources: list[np.ndarray]  # the grid's cell for each of those
    arrays: list[vtkAbstractArray]  # as `Request.carried_columns`

    @property
    def triangles(self) -> np.ndarray:
        return self.cells[2]


def stock_contour(request: Request) -> vtkPolyData:
    """VTK's own contour of a whole data set."""
    name = request.scalars.GetName()
    block = shallow_copy(request.grid.data)
    block.GetPointData().AddArray(request.scalars)
    block.GetPointData().SetActiveScalars(name)
    isovalues = request.isovalues.tolist()
    at_a_time = max(1, _CELLS_AT_A_TIME // block.GetNumberOfCells())
    append = vtkAppendPolyData()
    for start in range(0, len(isovalues), at_a_time):
        request.progress(start / len(isovalues))
        result = _contour(block, name, isovalues[start : start + at_a_time], request.with_normals)
        append.AddInputData(result)
    if len(isovalues) > at_a_time:
        append.Update()
        result = append.GetOutput()
    remove_ghosts(result)
    if not request.with_scalars:
        result.GetPointData().RemoveArray(name)
    return result


def remove_ghosts(surface: vtkPolyData) -> None:
    """Take the cells of other pieces, and the flags, out of a surface that VTK has made."""
    if surface.GetCellData().HasArray(GHOSTS):
        surface.RemoveGhostCells()
    for attributes in (surface.GetPointData(), surface.GetCellData()):
        attributes.RemoveArray(GHOSTS)


def write_mixed(request: Request, surfaces: Sequence[Isosurface], other_cells: list[np.ndarray], sheet: Sheet) -> Fills:
    """As `write_surface`: for each isovalue, our surface welded to VTK's contour of the other cut cells."""
    parts: list[LevelSet] = []
    for each in zip(request.isovalues.tolist(), surfaces, other_cells, strict=True):
        request.progress(len(parts) / len(surfaces))
        parts.append(_level_set(request, *each))
    whole = _stack(parts)
    normals = None
    if request.with_normals and len(whole.triangles):
        normals = point_normals(whole.points, whole.triangles)
    levels = isovalue_per_point(request, [len(part.points) for part in parts])
    ghosts = request.grid.ghosts
    if ghosts is not None:
        whole = _keeping(whole, [~ghosts[sources] for sources in whole.sources])
    used = np.zeros(len(whole.points), bool)
    for cells in whole.cells:
        used[cells] = True
    kept = np.flatnonzero(used)
    new_ids = np.cumsum(used, dtype=np.int32) - np.int32(1)

    result = sheet.polydata
    fills = Fills(len(whole.triangles))
    result.SetPoints(make_points(whole.points[kept].astype(request.grid.mesh.points.dtype)))
    for assign, cells in zip((result.SetVerts, result.SetLines, result.SetPolys), whole.cells, strict=True):
        assign(equal_cells(new_ids[cells], fills))
    carried = [take_array(array, kept) for array in whole.arrays]
    directions = None if normals is None else to_vtk(normals[kept], "Normals")
    attach_point_arrays(request, sheet, carried, levels[kept] if request.with_scalars else None, directions)
    attach_cell_arrays(request, sheet, np.concatenate(whole.sources), fills)
    return fills


def _level_set(request: Request, isovalue: float, surface: Isosurface, other_cells: np.ndarray) -> LevelSet:
    """Our surface at one isovalue, welded to VTK's contour of `other_cells`."""
    none = np.empty(0, np.intp)
    fills = Fills(len(surface.cells))
    low, high = (request.grid.mesh.points.take(ends, axis=0).astype(float) for ends in surface.ends.T)
    ours = LevelSet(
        low + surface.weights[:, None] * (high - low),
        [none.reshape(0, 1), none.reshape(0, 2), surface.triangles],
        [none, none, surface.cells],
        carry_onto(surface, request.carried_columns(), fills),
    )
    fills.run_here()
    if not len(other_cells):
        return ours
    is_divided = is_higher_order(request.grid.mesh.types[other_cells])
    kinds = [other_cells[mask] for mask in (is_divided, ~is_divided) if mask.any()]
    parts, tolerances = zip(*(_contour_cells(request, isovalue, cells) for cells in kinds), strict=True)
    theirs, tolerance = _stack(list(parts)), max(tolerances)
    both = _stack([ours, theirs])
    welded_ids = weld(ours.points, theirs.points, tolerance)
    both = both._replace(cells=[welded_ids[cells] for cells in both.cells])
    vertices, segments, triangles = both.cells
    is_theirs = np.zeros(len(welded_ids), bool)
    is_theirs[welded_ids[len(ours.points) :]] = True
    keep = [np.ones(len(vertices), bool), segments[:, 0] != segments[:, 1], proper_triangles(triangles, is_theirs)]
    return _keeping(both, keep)


def _contour_cells(request: Request, isovalue: float, cells: np.ndarray) -> tuple[LevelSet, float]:
    """VTK's contour of some cells, and the distance within which two of its points are one.

    Either all are Lagrange and Bezier cells, or none is.
    """
    columns = request.carried_columns()
    blendable = [column.array for column in columns if column.rows is not None]
    grid, point_ids, cell_ids = _grid_to_contour(request, isovalue, cells, blendable)
    corners = points_of(grid)
    contour = _contour(grid, "height", [0.0], False)
    if contour.GetPolys().GetMaxCellSize() > 3:
        contour = run_stock(vtkTriangleFilter(), contour)
    points = points_of(contour)

    def can_blend(array: vtkAbstractArray) -> bool:
        return any(array is each for each in blendable)

    def take_blended(array: vtkDataArray, blended: np.ndarray) -> None:
        number = next(number for number, each in enumerate(blendable) if each is array)
        blended[...] = _cast(view(contour.GetPointData().GetArray(str(number))), blended.dtype)

    nearest_ids = cache(lambda: point_ids[nearest_of(corners, points)])
    interpolation = Interpolation(len(points), can_blend, take_blended, nearest_ids)
    carried = carry_arrays([column.array for column in columns], interpolation)

    vertices = cells_of(contour.GetVerts(), len(points))[1].reshape(-1, 1)
    segments = cells_of(contour.GetLines(), len(points))[1].reshape(-1, 2)
    triangles = cells_of(contour.GetPolys(), len(points))[1].reshape(-1, 3)
    places = view(contour.GetCellData().GetArray("place")) if contour.GetNumberOfCells() else np.empty(0, np.int64)
    places_by_kind = np.split(places, np.cumsum([len(vertices), len(segments)], dtype=np.int64))
    if len(triangles):
        uphill = view(contour.GetPointData().GetArray("uphill"))
        triangles = _facing_down(points, triangles, uphill, places_by_kind[2])
    tolerance = _WELDING * np.ptp(corners, axis=0).max() + 16 * np.spacing(np.abs(corners).max())
    sources = [cell_ids[each] for each in places_by_kind]
    return LevelSet(points, [vertices, segments, triangles], sources, carried), tolerance


def _grid_to_contour(
    request: Request, isovalue: float, cells: np.ndarray, arrays: list[vtkDataArray]
) -> tuple[vtkDataSet, np.ndarray, np.ndarray]:
    """Some cells as a grid in double precision, and the block's ids of its points and of its cells.

    Its point arrays are "height" above the isovalue, "uphill", and `arrays` under the names "0", "1" and so on. Its
    cell array "place" counts the cells.
    """
    block = request.grid.data
    numbered = with_only(block, [to_vtk(np.arange(block.GetNumberOfPoints(), dtype=np.int64), "point")])
    grid = extract_cells(numbered, cells)
    point_ids = view(grid.GetPointData().GetArray("point"))
    weights = block.GetPointData().GetRationalWeights()
    if weights is not None:
        grid.GetPointData().SetRationalWeights(take_array(weights, point_ids))
    curved = HigherOrderCells(grid)
    if is_higher_order(view(cell_types(grid))).any():
        grid, sources = curved.linear_grid()
        cells = cells[sources]
    corners = points_of(grid).astype(float)
    height = curved.at_nodes(view(request.scalars)[point_ids].astype(float) - isovalue)
    grid.SetPoints(make_points(corners))
    grid.GetPointData().Initialize()
    grid.GetCellData().RemoveArray(GHOSTS)
    # Where the height is zero on an edge, height times position interpolates to a vector along the edge, pointing up.
    add_arrays(grid.GetPointData(), height=height, uphill=height[:, None] * (corners - corners[0]))
    add_arrays(grid.GetCellData(), place=np.arange(len(cells), dtype=np.int64))
    for number, array in enumerate(arrays):  # integers too, which are rounded afterwards
        grid.GetPointData().AddArray(to_vtk(curved.at_nodes(view(array)[point_ids].astype(float)), str(number)))
    return grid, point_ids, cells


def _contour(data: vtkDataSet, name: str, isovalues: list[float], with_normals: bool) -> vtkPolyData:
    contour = vtkContourFilter()
    contour.SetInputArrayToProcess(0, 0, 0, POINTS, name)
    for number, isovalue in enumerate(isovalues):
        contour.SetValue(number, isovalue)
    contour.SetComputeNormals(with_normals)
    # Where points of a curvilinear grid coincide, VTK warns twice for each cut edge, and takes the last normal.
    shows_warnings = vtkObject.GetGlobalWarningDisplay()
    vtkObject.SetGlobalWarningDisplay(shows_warnings and not isinstance(data, vtkStructuredGrid))
    try:
        return run_stock(contour, data)
    finally:
        vtkObject.SetGlobalWarningDisplay(shows_warnings)


def _facing_down(points: np.ndarray, triangles: np.ndarray, uphill: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Turn over the triangles of each cell in which they face higher values, as they do if it is inverted."""
    a, b, c = triangles.T
    rise = np.einsum("ij,ij->i", np.cross(points[b] - points[a], points[c] - points[a]), uphill[triangles].sum(axis=1))
    faces_up = np.bincount(places, rise) > 0
    return np.where(faces_up[places, None], triangles[:, ::-1], triangles)


def _cast(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """Round values that are to be integers, and keep them in the type's range: quadratic cells can overshoot it."""
    if dtype.kind == "f":
        return values
    return np.clip(np.floor(values + 0.5), np.iinfo(dtype).min, np.nextafter(np.iinfo(dtype).max + 1.0, 0))


def _keeping(part: LevelSet, masks: list[np.ndarray]) -> LevelSet:
    return part._replace(
        cells=[cells[mask] for cells, mask in zip(part.cells, masks, strict=True)],
        sources=[sources[mask] for sources, mask in zip(part.sources, masks, strict=True)],
    )


def _stack(parts: list[LevelSet]) -> LevelSet:
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(len(part.points) for part in parts)], dtype=np.int64).tolist()
    arrays = [blank_like(array, firsts[-1]) for array in parts[0].arrays]
    for part, first in zip(parts, firsts, strict=False):
        for whole, array in zip(arrays, part.arrays, strict=True):
            whole.InsertTuples(first, len(part.points), 0, array)
    return LevelSet(
        np.concatenate([part.points for part in parts]),
        [np.concatenate([part.cells[kind] + firsts[i] for i, part in enumerate(parts)]) for kind in range(3)],
        [np.concatenate([part.sources[kind] for part in parts]) for kind in range(3)],
        arrays,
    )

"""Hands VTK what the kernels do not contour, and joins its result to theirs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkContourFilter, vtkTriangleFilter

from strandline.core.contour.normals import point_normals
from strandline.core.contour.surface import Isosurface, proper_triangles
from strandline.core.contour.welding import nearest_of, weld
from strandline.filters.arrays import add_arrays, cells_of, make_points, points_of, to_vtk, view
from strandline.filters.contour.input import DUPLICATE, GHOSTS, flagged, with_arrays
from strandline.filters.contour.output import Fill, Request, attach_rest, carry, equal_cells, level_type, run_fills
from strandline.filters.data.attributes import CELLS, POINTS, blank_like, take_array
from strandline.filters.data.stock import extract_cells, run_stock

_WELDING = 1e-10
"""Points closer than this share of the cut cells' extent differ only by rounding."""


class Sheet(NamedTuple):
    """The contour at one isovalue, in double precision."""

    points: np.ndarray
    cells: list[np.ndarray]  # vertices (n, 1), segments (n, 2) and triangles (n, 3)
    sources: list[np.ndarray]  # the grid's cell for each of those
    arrays: list[vtkAbstractArray]  # as `Request.carried_arrays`


def stock_contour(request: Request) -> vtkPolyData:
    """VTK's own contour of a whole data set."""
    block, name = request.block.NewInstance(), request.scalars.GetName()
    block.ShallowCopy(request.block)
    block.GetPointData().AddArray(request.scalars)
    block.GetPointData().SetActiveScalars(name)
    result = _contour(block, name, request.isovalues.tolist(), request.with_normals)
    if result.GetCellData().HasArray(GHOSTS):
        result.RemoveGhostCells()
    for attributes in (result.GetPointData(), result.GetCellData()):
        attributes.RemoveArray(GHOSTS)
    if not request.with_scalars:
        result.GetPointData().RemoveArray(name)
    return result


def mixed_polydata(request: Request, surfaces: list[Isosurface], other_cells: list[np.ndarray]) -> vtkPolyData:
    """For each isovalue, our surface welded to VTK's contour of the other cut cells."""
    sheets = [_sheet(request, *each) for each in zip(request.isovalues.tolist(), surfaces, other_cells, strict=True)]
    whole = _stack(sheets)
    normals = point_normals(whole.points, whole.cells[2]) if request.with_normals and len(whole.cells[2]) else None
    sizes = [len(sheet.points) for sheet in sheets]
    levels: np.ndarray = np.repeat(request.isovalues.astype(level_type(request)), sizes)
    if (ghosts := flagged(request.block, CELLS, DUPLICATE)) is not None:
        whole = _keeping(whole, [~ghosts[sources] for sources in whole.sources])
    used = np.zeros(len(whole.points), bool)
    for cells in whole.cells:
        used[cells] = True
    kept, numbers = np.flatnonzero(used), np.cumsum(used) - 1

    result = vtkPolyData()
    fills: list[Fill] = []
    is_single = points_of(request.block).dtype == np.float32
    result.SetPoints(make_points(whole.points[kept].astype(np.float32 if is_single else np.float64)))
    for assign, cells in zip((result.SetVerts, result.SetLines, result.SetPolys), whole.cells, strict=True):
        assign(equal_cells(numbers[cells], fills))
    for array in whole.arrays:
        result.GetPointData().AddArray(take_array(array, kept))
    directions = None if normals is None else to_vtk(normals[kept], "Normals")
    attach_rest(request, result, np.concatenate(whole.sources), levels[kept], directions, fills)
    run_fills(fills, len(whole.cells[2]))
    return result


def _sheet(request: Request, isovalue: float, surface: Isosurface, other_cells: np.ndarray) -> Sheet:
    none = np.empty(0, np.intp)
    fills: list[Fill] = []
    low, high = (points_of(request.block).take(ends, axis=0).astype(float) for ends in surface.ends.T)
    ours = Sheet(
        low + surface.weights[:, None] * (high - low),
        [none.reshape(0, 1), none.reshape(0, 2), surface.triangles],
        [none, none, surface.cells],
        [carry(request, array, surface, fills) for array in request.carried_arrays()],
    )
    run_fills(fills, len(surface.cells))
    if not len(other_cells):
        return ours
    theirs, tolerance = _contour_cells(request, isovalue, other_cells)
    both = _stack([ours, theirs])
    numbers = weld(ours.points, theirs.points, tolerance)
    both = both._replace(cells=[numbers[cells] for cells in both.cells])
    vertices, segments, triangles = both.cells
    is_theirs = np.zeros(len(numbers), bool)
    is_theirs[numbers[len(ours.points) :]] = True
    keep = [np.ones(len(vertices), bool), segments[:, 0] != segments[:, 1], proper_triangles(triangles, is_theirs)]
    return _keeping(both, keep)


def _contour_cells(request: Request, isovalue: float, cells: np.ndarray) -> tuple[Sheet, float]:
    """VTK's contour of some cells, and the distance within which two of its points are one."""
    arrays = request.carried_arrays()
    numbered = with_arrays(request.block, [to_vtk(np.arange(request.block.GetNumberOfPoints()), "point")])
    grid = extract_cells(numbered, cells)
    point_ids, corners = view(grid.GetPointData().GetArray("point")), points_of(grid).astype(float)
    height = view(request.scalars)[point_ids].astype(float) - isovalue
    grid.SetPoints(make_points(corners))
    grid.GetPointData().Initialize()
    grid.GetCellData().RemoveArray(GHOSTS)
    # Where the height is zero on an edge, height times position interpolates to a vector along the edge, pointing up.
    add_arrays(grid.GetPointData(), height=height, uphill=height[:, None] * (corners - corners[0]))
    add_arrays(grid.GetCellData(), place=np.arange(len(cells)))
    for number, array in enumerate(arrays):
        if request.can_blend(array):  # in double precision, so that integers can be rounded afterwards
            grid.GetPointData().AddArray(to_vtk(view(array)[point_ids].astype(float), str(number)))
    contour = _contour(grid, "height", [0.0], False)
    if contour.GetPolys().GetMaxCellSize() > 3:
        contour = run_stock(vtkTriangleFilter(), contour)

    points = points_of(contour)
    carried = []
    for number, array in enumerate(arrays):
        if not request.can_blend(array):
            carried.append(take_array(array, point_ids[nearest_of(corners, points)]))
            continue
        carried.append(blank_like(array, len(points)))
        if len(points):
            view(carried[-1])[...] = _cast(view(contour.GetPointData().GetArray(str(number))), view(array).dtype)
    kinds = contour.GetVerts(), contour.GetLines(), contour.GetPolys()
    rows = [cells_of(kind, len(points))[1].reshape(-1, size) for size, kind in enumerate(kinds, 1)]
    places = view(contour.GetCellData().GetArray("place")) if contour.GetNumberOfCells() else np.empty(0, int)
    places_by_kind = np.split(places, np.cumsum([len(rows[0]), len(rows[1])]))
    if len(rows[2]):
        rows[2] = _facing_down(points, rows[2], view(contour.GetPointData().GetArray("uphill")), places_by_kind[2])
    tolerance = _WELDING * np.ptp(corners, axis=0).max() + 16 * np.spacing(np.abs(corners).max())
    return Sheet(points, rows, [cells[each] for each in places_by_kind], carried), tolerance


def _contour(data: vtkDataSet, name: str, isovalues: list[float], with_normals: bool) -> vtkPolyData:
    contour = vtkContourFilter()
    contour.SetInputArrayToProcess(0, 0, 0, POINTS, name)
    for number, isovalue in enumerate(isovalues):
        contour.SetValue(number, isovalue)
    contour.SetComputeNormals(with_normals)
    return run_stock(contour, data)


def _facing_down(points: np.ndarray, triangles: np.ndarray, uphill: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Turn over the triangles of each cell in which they face higher values, as they do if it is inverted."""
    a, b, c = triangles.T
    rise = np.einsum("ij,ij->i", np.cross(points[b] - points[a], points[c] - points[a]), uphill[triangles].sum(axis=1))
    return np.where((np.bincount(places, rise) > 0)[places, None], triangles[:, ::-1], triangles)


def _cast(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """Rounded and kept in range, if they are to be integers: quadratic cells can overshoot."""
    if dtype.kind == "f":
        return values
    return np.clip(np.floor(values + 0.5), np.iinfo(dtype).min, np.nextafter(np.iinfo(dtype).max + 1.0, 0))


def _keeping(sheet: Sheet, masks: list[np.ndarray]) -> Sheet:
    return sheet._replace(
        cells=[cells[mask] for cells, mask in zip(sheet.cells, masks, strict=True)],
        sources=[sources[mask] for sources, mask in zip(sheet.sources, masks, strict=True)],
    )


def _stack(sheets: list[Sheet]) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    firsts = np.cumsum([0, *(len(sheet.points) for sheet in sheets)]).tolist()
    arrays = [blank_like(array, firsts[-1]) for array in sheets[0].arrays]
    for sheet, first in zip(sheets, firsts, strict=False):
        for whole, part in zip(arrays, sheet.arrays, strict=True):
            whole.InsertTuples(first, len(sheet.points), 0, part)
    return Sheet(
        np.concatenate([sheet.points for sheet in sheets]),
        [np.concatenate([sheet.cells[kind] + firsts[i] for i, sheet in enumerate(sheets)]) for kind in range(3)],
        [np.concatenate([sheet.sources[kind] for sheet in sheets]) for kind in range(3)],
        arrays,
    )

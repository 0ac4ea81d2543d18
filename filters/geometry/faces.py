"""The triangles of surfaces and of the boundaries of volumes, made so that both sides of a seam get the same ones."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from strandline.core.checks import finite_rows
from strandline.core.indexing.runs import take_runs
from strandline.core.shapes.cell_pieces import pieces_of_cells
from strandline.core.shapes.twins import twin_fans
from strandline.filters.arrays import add_arrays, cells_of, make_cells, points_of, view
from strandline.filters.data.copies import structure_of
from strandline.filters.data.stock import extract_cells, run_stock

_PIECE = "Piece"


def boundary_of(volume: vtkUnstructuredGrid, is_one_piece: bool) -> vtkPolyData:
    """The faces that only one cell has, labelled by the piece of the volume that they bound."""
    volume = structure_of(volume)
    count = volume.GetNumberOfCells()
    pieces, is_copy = np.zeros(count, np.int64), np.zeros(count, bool)
    if not is_one_piece:
        pieces, is_copy = pieces_of_cells(*cells_of(volume.GetCells(), volume.GetNumberOfPoints()))
    add_arrays(volume.GetCellData(), **{_PIECE: pieces})
    if is_copy.any():
        volume = extract_cells(volume, np.flatnonzero(~is_copy))
    return run_stock(vtkDataSetSurfaceFilter(), volume)


def triangles_of(surfaces: list[vtkPolyData]) -> tuple[np.ndarray, np.ndarray]:
    """The (m, 3, 3) finite triangles of at least one surface, and for those from `boundary_of` the (m,) pieces."""
    polygons = [cells_of(each.GetPolys(), each.GetNumberOfPoints()) for each in surfaces]
    corners, pieces = [], []
    first_piece = 0
    fans = twin_fans([(points_of(each), *cells) for each, cells in zip(surfaces, polygons, strict=True)])
    for surface, cells, (fan_corners, fanned) in zip(surfaces, polygons, fans, strict=True):
        labels = _pieces_of(surface)
        mesh = _triangulated(_without(surface, *cells, fanned) if len(fanned) else surface)
        corners += [points_of(mesh)[cells_of(mesh.GetPolys(), mesh.GetNumberOfPoints())[1]], fan_corners]
        pieces += [first_piece + _pieces_of(mesh), first_piece + labels[fanned]]
        first_piece += labels.max(initial=0) + 1
    flat = np.concatenate(corners, dtype=float)
    finite = finite_rows(flat)
    keep = slice(None) if finite is None else finite.reshape(-1, 3).all(axis=1)
    return flat.reshape(-1, 3, 3)[keep], np.concatenate(pieces)[keep]


def _pieces_of(surface: vtkPolyData) -> np.ndarray:
    labels = surface.GetCellData().GetArray(_PIECE)
    return np.zeros(surface.GetNumberOfPolys(), np.int64) if labels is None else view(labels)


def _without(surface: vtkPolyData, offsets: np.ndarray, connectivity: np.ndarray, dropped: np.ndarray) -> vtkPolyData:
    kept = np.setdiff1d(np.arange(len(offsets) - 1, dtype=np.int64), dropped)
    places, offsets = take_runs(offsets, kept)
    rest = structure_of(surface)
    rest.DeleteCells()
    rest.SetPolys(make_cells(offsets, connectivity[places]))
    if surface.GetCellData().HasArray(_PIECE):
        add_arrays(rest.GetCellData(), **{_PIECE: _pieces_of(surface)[kept]})
    return rest


def _triangulated(surface: vtkPolyData) -> vtkPolyData:
    triangulate = vtkTriangleFilter()
    triangulate.PassVertsOff()
    triangulate.PassLinesOff()
    return run_stock(triangulate, surface)

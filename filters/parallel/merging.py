"""Merges the pieces of a data set back into the one that was cut up."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPointData, vtkPolyData, vtkRectilinearGrid, vtkStructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkAppendPolyData

from strandline.filters.arrays import arrays_of, make_points, points_of, to_vtk, view
from strandline.filters.data.attributes import CELLS, POINTS, blank_like, copy_roles, is_numeric, take_attributes
from strandline.filters.data.averaging import blanked_cells
from strandline.filters.data.cells import axis_coordinates, point_dimensions, renumber_points
from strandline.filters.data.copies import shallow_copy, structure_of
from strandline.filters.data.ghosts import DUPLICATE_CELL, GHOSTS, flagged
from strandline.filters.parallel.seams import first_copies


def merged(pieces: list[vtkDataSet], were_cut: bool = True) -> list[vtkDataSet]:
    """A list of the one whole data set, or of the pieces as they are if they do not make up one.

    Unless they `were_cut` from one mesh, one rank would hold them end to end, with all their copies and ghosts.
    """
    if len(pieces) == 1 or len({piece.GetClassName() for piece in pieces}) > 1:
        return pieces
    if hasattr(pieces[0], "GetExtent"):
        whole = _whole_grid(pieces)
    elif were_cut:
        whole, _ = whole_mesh([_without_ghosts(piece) for piece in pieces])
    else:
        whole = _appended(pieces)
    if whole is None:
        return pieces
    whole.GetFieldData().ShallowCopy(pieces[0].GetFieldData())
    return [whole]


def whole_mesh(pieces: list[vtkDataSet]) -> tuple[vtkDataSet, np.ndarray]:
    """Pieces end to end, with one point for the copies on a cut, and the id in that of each point of the pieces."""
    mesh = _appended(pieces)
    counts = [piece.GetNumberOfPoints() for piece in pieces]
    if np.count_nonzero(counts) < 2:
        return mesh, np.arange(sum(counts), dtype=np.int64)
    firsts = first_copies(mesh, counts)
    kept, new_ids = np.unique(firsts, return_inverse=True)
    if len(kept) == len(firsts):
        return mesh, new_ids
    renumber_points(mesh, new_ids)
    point_data = vtkPointData()
    take_attributes(mesh.GetPointData(), point_data, kept)
    mesh.GetPointData().ShallowCopy(point_data)
    mesh.SetPoints(make_points(points_of(mesh)[kept]))
    return mesh, new_ids


def _appended(pieces: list[vtkDataSet]) -> vtkDataSet:
    """VTK drops an array that some piece lacks, so each gets ghost flags if any has them."""
    append = vtkAppendPolyData() if isinstance(pieces[0], vtkPolyData) else vtkAppendFilter()
    filled = [shallow_copy(piece) for piece in pieces if piece.GetNumberOfPoints()] or pieces[:1]
    for association in (POINTS, CELLS):
        lacking = [piece for piece in filled if not piece.GetAttributes(association).HasArray(GHOSTS)]
        if len(lacking) < len(filled):
            for piece in lacking:
                flags = np.zeros(piece.GetNumberOfElements(association), np.uint8)
                piece.GetAttributes(association).AddArray(to_vtk(flags, GHOSTS))
    for piece in filled:
        append.AddInputData(piece)
    append.Update()
    return append.GetOutputDataObject(0)


def _without_ghosts(piece: vtkDataSet) -> vtkDataSet:
    """VTK's removal drops the flags as well, so blanked cells have to go with the ghosts."""
    if piece.HasAnyGhostCells():
        blanked = blanked_cells(piece)
        if blanked is not None:
            view(piece.GetCellData().GetArray(GHOSTS))[blanked] |= DUPLICATE_CELL
        if isinstance(piece, vtkPolyData):
            piece.BuildCells()
        piece.RemoveGhostCells()
    return piece


def _whole_grid(pieces: list[vtkDataSet]) -> vtkDataSet | None:
    """The image, rectilinear grid or structured grid that the pieces were cut from, if there is one."""
    tiling = _Tiling(pieces)
    is_covered = tiling.count(POINTS) <= sum(piece.GetNumberOfPoints() for piece in pieces)
    if not is_covered or not _have_the_same_arrays(pieces):
        return None
    whole = structure_of(pieces[0])
    whole.SetExtent(tiling.extent)
    if isinstance(whole, vtkStructuredGrid):
        whole.SetPoints(make_points(tiling.paste([piece.GetPoints().GetData() for piece in pieces], POINTS)))
    elif isinstance(whole, vtkRectilinearGrid):
        whole.SetXCoordinates(tiling.coordinates(0))
        whole.SetYCoordinates(tiling.coordinates(1))
        whole.SetZCoordinates(tiling.coordinates(2))
    if not all(_lies_where_its_extent_says(piece, whole) for piece in pieces):
        return None

    for association in (POINTS, CELLS):
        parts = [piece.GetAttributes(association) for piece in pieces]
        for first in arrays_of(parts[0]):
            array = tiling.paste([part.GetArray(first.GetName()) for part in parts], association)
            if first.GetName() == GHOSTS:  # nothing is a copy from another piece any more
                view(array)[:] &= 0xFF ^ DUPLICATE_CELL
            whole.GetAttributes(association).AddArray(array)
        copy_roles(parts[0], whole.GetAttributes(association))
    return whole


class _Tiling:
    """Where structured pieces lie in the smallest extent that holds them all. Axes are in the order x, y, z."""

    def __init__(self, pieces: list[vtkDataSet]) -> None:
        self._pieces = pieces
        extents = np.array([piece.GetExtent() for piece in pieces], np.int64)
        low = extents[:, ::2].min(axis=0)
        high = extents[:, 1::2].max(axis=0)
        self.extent = np.column_stack([low, high]).ravel().tolist()
        self._starts = extents[:, ::2] - low
        self._dimensions = high - low + 1

    def count(self, association: int) -> int:
        """The number of points or cells in the whole."""
        return int(_shape(self._dimensions, association).prod(dtype=np.int64))

    def paste(self, parts: list[vtkDataArray], association: int) -> vtkDataArray:
        """A point or cell array of the whole, from that of each piece."""
        array = blank_like(parts[0], self.count(association))
        grid = view(array).reshape(*_shape(self._dimensions, association)[::-1], -1)  # x runs fastest
        windows = []
        for piece, start, part in zip(self._pieces, self._starts, parts, strict=True):
            stop = start + _shape(np.array(point_dimensions(piece), np.int64), association)
            window = grid[start[2] : stop[2], start[1] : stop[1], start[0] : stop[0]]
            window[...] = view(part).reshape(window.shape)
            windows.append(window)
        # What a filter computed in a ghost layer may be off, so the owners' values are pasted again, over those.
        for piece, window, part in zip(self._pieces, windows, parts, strict=True):
            ghosts = flagged(piece, association, DUPLICATE_CELL)  # points have the same flag
            if ghosts is not None:
                is_own = ~ghosts.reshape(window.shape[:3])
                window[is_own] = view(part).reshape(window.shape)[is_own]
        return array

    def coordinates(self, axis: int) -> vtkDataArray:
        """The coordinates of the whole along one axis, from those of rectilinear pieces."""
        whole = np.empty(self._dimensions[axis])
        for piece, start in zip(self._pieces, self._starts[:, axis], strict=True):
            part = view(axis_coordinates(piece)[axis])
            whole[start : start + len(part)] = part
        return to_vtk(whole)


def _shape(dimensions: np.ndarray, association: int) -> np.ndarray:
    """The number of points or cells along each axis. A flat grid is one cell thick."""
    if association == POINTS:
        return dimensions
    return np.asarray(np.maximum(dimensions - 1, 1))


def _have_the_same_arrays(pieces: list[vtkDataSet]) -> bool:
    """Whether every piece has each array of the first, as numbers."""
    for association in (POINTS, CELLS):
        for array in arrays_of(pieces[0].GetAttributes(association)):
            for piece in pieces:
                if not is_numeric(piece.GetAttributes(association).GetAbstractArray(array.GetName())):
                    return False
    return True


def _lies_where_its_extent_says(piece: vtkDataSet, whole: vtkDataSet) -> bool:
    """Tell a piece of the whole from a separate grid, which counts its own extent from zero, by its first point."""
    start = np.subtract(piece.GetExtent()[::2], whole.GetExtent()[::2])
    first = int(np.ravel_multi_index(tuple(start), point_dimensions(whole), order="F"))
    return bool(whole.GetPoint(first) == piece.GetPoint(0))

"""The faces of a grid's polyhedra, in one form for every VTK, and checked."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkCellArray, vtkUnstructuredGrid

from strandline.core.contour.shells import Faces, checked_faces
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of, take_runs
from strandline.filters.arrays import view
from strandline.filters.data.vtk_versions import cell_types, polyhedron_face_arrays

_DAMAGED = "the faces of the polyhedra are damaged. Export the data again."


def faces_of(grid: vtkUnstructuredGrid) -> Faces:
    """The faces of a grid that has polyhedra. Their ids are not checked yet."""
    faces, locations = polyhedron_face_arrays(grid)
    if faces is None or locations is None:
        raise InputError("the grid has polyhedra without faces. Export the data again.")
    if not isinstance(faces, vtkCellArray):
        places, offsets, cell_offsets = ids_in_face_stream(grid)
        return Faces(offsets, view(faces)[places], cell_offsets, np.arange(len(offsets) - 1, dtype=np.int64))
    cell_offsets = view(locations.GetOffsetsArray())
    missing = grid.GetNumberOfCells() + 1 - len(cell_offsets)
    if missing > 0 and len(cell_offsets):  # the list may end with the last polyhedron
        cell_offsets = np.pad(cell_offsets, (0, missing), "edge")
    connectivity = view(faces.GetConnectivityArray())
    return Faces(view(faces.GetOffsetsArray()), connectivity, cell_offsets, view(locations.GetConnectivityArray()))


def check_faces(grid: vtkUnstructuredGrid) -> None:
    """Refuse polyhedra whose faces are missing or refer to points that do not exist."""
    checked_faces(faces_of(grid), grid.GetNumberOfPoints(), grid.GetNumberOfCells())


def ids_in_face_stream(grid: vtkUnstructuredGrid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the point ids are in an older VTK's stream, the offsets of the faces among those, and those of the cells.

    The stream has a count of faces for each cell, and a count and ids for each face.
    """
    stream, starts = map(view, polyhedron_face_arrays(grid))
    cells = np.flatnonzero(view(cell_types(grid)) == VTK_POLYHEDRON)
    if len(cells) and cells[-1] >= len(starts):
        raise InputError(_DAMAGED)
    counts = np.zeros(grid.GetNumberOfCells(), np.int64)
    counts[cells] = _counts_at(stream, starts[cells])
    cell_offsets = offsets_of(counts)
    if cell_offsets[-1] > len(stream):
        raise InputError(_DAMAGED)
    firsts = np.empty(cell_offsets[-1], np.int64)
    places = starts[cells] + 1
    for face in range(counts.max(initial=0)):  # one face of every cell at a time
        has_it = counts[cells] > face
        cells, places = cells[has_it], places[has_it]
        firsts[cell_offsets[cells] + face] = places + 1
        places = places + _counts_at(stream, places) + 1
    sizes = stream[firsts - 1]
    if sizes.sum() > len(stream):
        raise InputError(_DAMAGED)
    ends = np.column_stack([firsts, firsts + sizes]).ravel()
    return *take_runs(ends, np.arange(0, len(ends), 2, dtype=np.int64)), cell_offsets


def _counts_at(stream: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The counts at these places, each of which the stream must have room for."""
    if ((places < 0) | (places >= len(stream))).any():
        raise InputError(_DAMAGED)
    counts = stream[places]
    if ((counts < 0) | (counts >= len(stream) - places)).any():
        raise InputError(_DAMAGED)
    return np.asarray(counts)

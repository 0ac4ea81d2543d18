"""Finds which points of a mesh's pieces are copies of one point, made where the mesh was cut.

Coincidence alone says nothing: the sides of a thin wall, the corners of a cube with split normals and the ends of
fibres coincide too. So two points of one piece are never one, nor are two with different values.
"""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData

from strandline.core.cell_types import cell_dimensions
from strandline.core.indexing.labels import connected_labels, merged_ids
from strandline.core.indexing.runs import offsets_of, owners_of, take_runs
from strandline.filters.arrays import arrays_of, cells_of, points_of, view
from strandline.filters.data.attributes import is_numeric
from strandline.filters.data.cells import cell_arrays
from strandline.filters.data.vtk_versions import cell_types

_OWN_TO_A_PIECE = (b"vtkGhostType", b"vtkOriginal", b"ProcessId", b"vtkProcessId", b"PointProcessIds")


def first_copies(mesh: vtkDataSet, point_counts: list[int]) -> np.ndarray:
    """For each point of pieces that lie end to end in `mesh`, the id of its first copy, which is mostly its own."""
    pieces = owners_of(offsets_of(np.array(point_counts, np.int64)))
    firsts = np.arange(len(pieces), dtype=np.int64)
    points = points_of(mesh).astype(float)
    positions = merged_ids(points)
    ids = firsts[_spans_pieces(positions, pieces)]
    if not len(ids):
        return firsts
    global_ids = mesh.GetPointData().GetGlobalIds()
    if global_ids is not None:
        labels = merged_ids(np.column_stack([positions[ids], view(global_ids)[ids].astype(np.int64)]))
    else:
        labels = merged_ids(np.column_stack([positions[ids], *_values_at(mesh, ids)]))
        is_doubled = _repeats_in_a_piece(positions[ids], pieces[ids])
        is_shared = _spans_pieces(labels, pieces[ids])
        ids = ids[is_shared]
        labels = _confirmed_by_cells(mesh, ids, labels[is_shared], is_doubled[is_shared])
        # Round the free edge of a wall, both of its sides have the same neighbour. Such points stay apart.
        labels = np.where(_repeats_in_a_piece(labels, pieces[ids]), -1 - ids, labels)
    _, first_places, groups = np.unique(labels, return_index=True, return_inverse=True)
    firsts[ids] = ids[first_places][groups]
    return firsts


def _spans_pieces(labels: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """A mask of the items whose label occurs in more than one piece."""
    some_piece = np.zeros(len(labels), np.int64)
    some_piece[labels] = pieces
    return np.asarray(np.bincount(labels, pieces != some_piece[labels])[labels] > 0)


def _repeats_in_a_piece(labels: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """A mask of the items whose label some piece has twice."""
    pairs = merged_ids(np.column_stack([labels, pieces]))
    return np.isin(labels, labels[np.bincount(pairs)[pairs] > 1])


def _values_at(mesh: vtkDataSet, ids: np.ndarray) -> list[np.ndarray]:
    """The point arrays that both copies of a point must agree in, with NaN as a number. Normals may be one-sided."""
    point_data = mesh.GetPointData()
    columns = []
    for array in arrays_of(point_data):
        name = array.GetName() or b""
        is_own = (name.encode() if isinstance(name, str) else name).startswith(_OWN_TO_A_PIECE)
        if is_numeric(array) and not is_own and array is not point_data.GetNormals():
            columns.append(np.nan_to_num(view(array)[ids].astype(float), nan=np.inf))
    return columns


def _confirmed_by_cells(mesh: vtkDataSet, ids: np.ndarray, labels: np.ndarray, is_doubled: np.ndarray) -> np.ndarray:
    """New labels for the points `ids`, which look alike where their `labels` are equal.

    is_doubled: whether some piece has two points at the place of each.
    """
    if not len(ids):
        return labels
    offsets, connectivity, dimensions = _cells(mesh)
    place_of = np.full(mesh.GetNumberOfPoints(), -1, np.int64)
    place_of[ids] = np.arange(len(ids), dtype=np.int64)
    is_alike = place_of[connectivity] >= 0
    cells = owners_of(offsets)[is_alike]
    places = place_of[connectivity[is_alike]]

    # A cut leaves a cell with a side on it. Bodies that touch at a corner have none, and copies of one have twin cells.
    counts = np.bincount(cells, minlength=len(dimensions))
    has_side = (dimensions >= 2) & (counts >= dimensions)
    wholly_alike = np.flatnonzero(counts == np.diff(offsets))
    marks = np.random.default_rng(0).integers(1 << 44, size=labels.max() + 1)  # twins have equal sums of these
    sums = np.bincount(cells, marks[labels[places]], len(counts))
    _, twins, sizes = np.unique(sums[wholly_alike], return_inverse=True, return_counts=True)
    has_side[wholly_alike[sizes[twins] > 1]] = False
    is_on_cut = np.isin(labels, labels[places[has_side[cells]]])
    is_plain = is_on_cut & ~is_doubled

    # Where a thin wall crosses the cut, each piece has two copies. Those with a plain neighbour in common are one.
    partners, runs = take_runs(offsets_of(counts), cells)
    points = places[owners_of(runs)]
    neighbours = places[partners]
    is_link = is_on_cut[points] & ~is_plain[points] & is_plain[neighbours]
    points = points[is_link]
    links = merged_ids(np.column_stack([labels[points], labels[neighbours[is_link]]]))
    hubs = np.concatenate([labels[is_plain], labels.max() + 1 + links]) + len(ids)
    joined = connected_labels(np.append(np.flatnonzero(is_plain), points), hubs, hubs.max(initial=len(ids)) + 1)
    return joined[: len(ids)]


def _cells(mesh: vtkDataSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The offsets, connectivity and dimensions of an unstructured grid's cells, or of polygons and strips."""
    count = mesh.GetNumberOfPoints()
    if not isinstance(mesh, vtkPolyData):
        offsets, connectivity = cells_of(mesh.GetCells(), count)
        return offsets, connectivity, cell_dimensions(view(cell_types(mesh))) if len(offsets) > 1 else offsets[:0]
    polygons, strips = (cells_of(cells, count) for cells in cell_arrays(mesh)[2:])
    offsets = np.append(polygons[0], polygons[0][-1] + strips[0][1:])
    return offsets, np.append(polygons[1], strips[1]), np.full(len(offsets) - 1, 2, np.int64)

"""Lays the cells of one shape out for extraction: corners as vertices, cells in the order of their lowest corner.

A *vertex* is a point named by its position once the points are sorted by value. Every later test is then a comparison
of integers, and the cells of one surface lie close together in memory. A search finds vertices in *runs*.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_shapes import TETRAHEDRON, CellShape
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.contour.scan import Cells
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.kernels.vectors import Coordinates, Vector, coordinates_of, cross, dot, point_at, subtract
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

RUN = 4
"""The vertices in a run. Longer runs make a smaller tree, but bring more cells that turn out not to be cut."""

_CHUNK = 1 << 17


class Vertices(NamedTuple):
    points: np.ndarray  # each vertex's id in the mesh
    values: np.ndarray  # of the mesh's points


class CellGroup(NamedTuple):
    """The cells of one shape, in the order of their lowest corner. A cell is *owned* by that vertex."""

    starts: np.ndarray  # the cells of vertex v are starts[v]:starts[v + 1]; in a finished index, those of run v
    corners: np.ndarray  # (n, k) vertices; a tetrahedron's are ascending
    patterns: np.ndarray  # (n,): see CaseTable
    ids: np.ndarray  # (n,) in the mesh


def sort_points_by_value(field: MeshField, cell_lists: Iterable[np.ndarray]) -> Vertices:
    """The points of these cells in the order of their values, ties by id."""
    used = np.zeros(len(field.values), bool)
    for cells in cell_lists:
        _mark_points(field.mesh.cells, cells, used)
    points = np.flatnonzero(used)
    values = field.values[points] + 0.0  # -0.0 becomes 0.0
    # Sorting integers with the id in their lower half is several times faster than a stable argsort.
    with np.errstate(over="ignore", under="ignore"):
        singles = values.astype(np.float32)
    if (singles == values).all():
        # Flipping all but the sign bit of a negative float makes the integers sort as the floats do.
        bits = singles.view(np.int32)
        keys = (bits ^ (bits >> 31 & 0x7FFFFFFF)).astype(np.int64)
    else:
        order = values.argsort()
        points = points[order]
        values = values[order]
        keys = np.cumsum(np.diff(values, prepend=values[0]) != 0, dtype=np.int64)
    keys <<= 32
    keys |= points
    keys.sort()
    return Vertices(keys.astype(np.uint32), field.values)


def group_cells(
    mesh: CellMesh,
    shape: CellShape,
    cells: np.ndarray,
    sorted_positions: np.ndarray,
    reach: np.ndarray,
    progress: Progress,
) -> CellGroup:
    """Lay out these cells, given each point's vertex in `sorted_positions`.

    `reach[v]` is raised to the highest corner of the cells that v owns.
    """
    count = len(cells)
    points = coordinates_of(mesh.points)
    corners = np.empty((count, len(shape.corners)), np.uint32)
    patterns = np.empty(count, np.uint8)
    spans = np.empty((count, 2), np.uint32)

    def read(start: int, stop: int) -> None:
        part = slice(start, stop)
        _find_inverted(mesh.cells, cells[part], points, shape.axes, patterns[part])
        if shape is TETRAHEDRON:
            _read_tetrahedra(mesh.cells, cells[part], sorted_positions, corners[part], spans[part], patterns[part])
        else:
            _read_cells(mesh.cells, cells[part], sorted_positions, corners[part], spans[part])

    run_chunks(read, count, _CHUNK, progress.stage(0, 0.6))
    starts, order = order_by_lowest(spans, reach)
    group = CellGroup(starts, np.empty_like(corners), np.empty_like(patterns), np.empty_like(cells))

    def arrange(start: int, stop: int) -> None:
        rows = order[start:stop].astype(np.intp)
        corners.take(rows, axis=0, out=group.corners[start:stop], mode="clip")
        patterns.take(rows, out=group.patterns[start:stop], mode="clip")
        cells.take(rows, out=group.ids[start:stop], mode="clip")

    run_chunks(arrange, count, _CHUNK, progress.stage(0.7, 1))
    return group


def order_by_lowest(spans: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each vertex's cells start once they are in the order of their lowest corner, and that order."""
    starts = np.zeros(len(reach) + 2, np.uint32)
    order = np.empty(len(spans), np.uint32)
    _sort_by_lowest(spans, starts, reach, order)
    return starts[:-1], order


@kernel
def count_below(vertices: Vertices, isovalue: float) -> tuple[int, int]:
    """The number of vertices below an isovalue, and the number that are not above it."""
    return _bisect(vertices, isovalue), _bisect(vertices, np.nextafter(isovalue, np.inf))


@helper
def _bisect(vertices: Vertices, isovalue: float) -> int:
    first, last = 0, len(vertices.points)
    while first < last:
        middle = (first + last) >> 1
        if vertices.values[vertices.points[middle]] < isovalue:
            first = middle + 1
        else:
            last = middle
    return first


@helper(inline=True)
def _fetch_ahead(cells: Cells, ids: np.ndarray, place: int) -> None:
    """The cut cells lie too far apart for the processor to foresee."""
    prefetch(cells.offsets, ids[np.uint64(min(place + 2 * AHEAD, len(ids) - 1))])
    prefetch(cells.connectivity, cells.offsets[ids[np.uint64(min(place + AHEAD, len(ids) - 1))]])


@kernel
def _mark_points(cells: Cells, ids: np.ndarray, used: np.ndarray) -> None:
    for i, cell in enumerate(ids):
        _fetch_ahead(cells, ids, i)
        for place in range(np.uint64(cells.offsets[cell]), np.uint64(cells.offsets[cell + 1])):
            used[np.uint64(cells.connectivity[place])] = True


@helper(inline=True)
def _chord(cells: Cells, first: int, points: Coordinates, axes: np.ndarray, axis: int) -> Vector:
    tail = cells.connectivity[np.uint64(first + axes[axis, 0])]
    head = cells.connectivity[np.uint64(first + axes[axis, 1])]
    return subtract(point_at(points, head), point_at(points, tail))


@kernel
def _find_inverted(cells: Cells, ids: np.ndarray, points: Coordinates, axes: np.ndarray, inverted: np.ndarray) -> None:
    for i in range(len(ids)):
        _fetch_ahead(cells, ids, i)
        first = cells.offsets[ids[i]]
        base = cross(_chord(cells, first, points, axes, 0), _chord(cells, first, points, axes, 1))
        inverted[i] = dot(base, _chord(cells, first, points, axes, 2)) < 0.0


@helper(inline=True)
def _vertex(cells: Cells, sorted_positions: np.ndarray, place: int) -> int:
    return sorted_positions[np.uint64(cells.connectivity[np.uint64(place)])]


@kernel
def _read_tetrahedra(
    cells: Cells,
    ids: np.ndarray,
    sorted_positions: np.ndarray,
    corners: np.ndarray,
    spans: np.ndarray,
    patterns: np.ndarray,
) -> None:
    for i in range(len(ids)):
        first = cells.offsets[ids[i]]
        # A sorting network, on vertices that carry their corner in the two lowest bits
        a, b = _vertex(cells, sorted_positions, first) * 4, _vertex(cells, sorted_positions, first + 1) * 4 + 1
        c, d = _vertex(cells, sorted_positions, first + 2) * 4 + 2, _vertex(cells, sorted_positions, first + 3) * 4 + 3
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        b, c = min(b, c), max(b, c)
        patterns[i] |= (a & 3) << 5 | (b & 3) << 3 | (c & 3) << 1
        corners[i, 0], corners[i, 1], corners[i, 2], corners[i, 3] = a >> 2, b >> 2, c >> 2, d >> 2
        spans[i, 0], spans[i, 1] = a >> 2, d >> 2


@kernel
def _read_cells(
    cells: Cells, ids: np.ndarray, sorted_positions: np.ndarray, corners: np.ndarray, spans: np.ndarray
) -> None:
    last = corners.shape[1] - 1
    for i in range(len(ids)):
        first = cells.offsets[ids[i]]
        low = high = _vertex(cells, sorted_positions, first)
        for step in range(8):  # a fixed count is unrolled; smaller shapes repeat their last corner
            corner = min(step, last)
            vertex = _vertex(cells, sorted_positions, first + corner)
            corners[i, np.uint64(corner)] = vertex
            low, high = min(low, vertex), max(high, vertex)
        spans[i, 0], spans[i, 1] = low, high


@kernel
def _sort_by_lowest(spans: np.ndarray, starts: np.ndarray, reach: np.ndarray, order: np.ndarray) -> None:
    """A counting sort. Counts go two places on, so that filing the cells leaves each vertex's start in its own."""
    for i in range(len(spans)):
        low = spans[i, 0]
        starts[low + 2] += 1
        reach[low] = max(reach[low], spans[i, 1])
    total = 0
    for vertex in range(len(starts)):
        total += starts[vertex]
        starts[vertex] = total
    for i in range(len(spans)):
        place = starts[spans[i, 0] + 1]
        starts[spans[i, 0] + 1] = place + 1
        order[place] = i

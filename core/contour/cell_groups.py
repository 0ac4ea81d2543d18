"""Lays the cells of one shape out for extraction: corners as ranks, cells in the order of their lowest corner.

A *vertex* is a point named by its rank in the order of the values. Every later test is then a comparison of integers,
and the cells of one surface lie close together in memory.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from strandline.core.contour.mesh import CellMesh, Cells, MeshField
from strandline.core.contour.shapes import Shape
from strandline.core.jit import helper, kernel
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks
from strandline.core.vectors import Coordinates, add_scaled, coordinates_of, cross, dot, point_at, subtract

_CHUNK = 1 << 17


class CellGroup(NamedTuple):
    starts: np.ndarray  # (vertices + 1,): the cells whose lowest corner is v are starts[v]:starts[v + 1]
    corners: np.ndarray  # (n, k) vertices; a tetrahedron's are ascending
    slots: np.ndarray  # (n, e): where each edge is in the list of its lower end (see edge_lists)
    patterns: np.ndarray  # (n,): see CaseTable
    ids: np.ndarray  # (n,) in the mesh


def rank_points(field: MeshField, cell_lists: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The points of these cells in the order of their values, ties by id; and those values."""
    used = np.zeros(len(field.values), bool)
    for cells in cell_lists:
        _mark_points(field.mesh.cells, cells, used)
    points = np.flatnonzero(used)
    values = field.values[points] + 0.0  # -0.0 becomes 0.0
    # Sorting integers with the id in their lower half is several times faster than a stable argsort.
    with np.errstate(over="ignore", under="ignore"):
        singles = values.astype(np.float32)
    if (singles == values).all():
        bits = singles.view(np.int32)
        keys = (bits ^ (bits >> 31 & 0x7FFFFFFF)).astype(np.int64)
    else:
        order = values.argsort()
        points, values = points[order], values[order]
        keys = np.cumsum(np.diff(values, prepend=values[0]) != 0)
    keys <<= 32
    keys |= points
    keys.sort()
    points = keys.astype(np.uint32)
    return points, field.values.take(points)


def group_cells(
    mesh: CellMesh, shape: Shape, cells: np.ndarray, ranks: np.ndarray, reach: np.ndarray, progress: Progress
) -> tuple[CellGroup, bool]:
    """The group of these cells, with its slots still unset; and whether any cell lists a point twice.

    `ranks` gives each point's vertex. `reach[v]` is raised to the highest corner of the cells whose lowest is v.
    """
    count, size = len(cells), len(shape.corners)
    starts, places = np.zeros(len(reach) + 1, np.uint32), np.empty(count, np.uint32)
    _count_cells(mesh.cells, cells, size, ranks, starts, reach, places)
    np.cumsum(starts, out=starts)
    slots = np.empty((0, 0), np.uint8)
    group = CellGroup(
        starts, np.empty((count, size), np.uint32), slots, np.empty(count, np.uint8), np.empty_like(cells)
    )
    points = coordinates_of(mesh.points)

    def place(start: int, stop: int) -> bool:
        part = cells[start:stop], places[start:stop]
        if size == 4:
            return _place_tetrahedra(mesh.cells, points, ranks, *part, group)
        return _place_cells(mesh.cells, points, ranks, *part, group, shape.axes, shape.edges)

    return group, any(run_chunks(place, count, _CHUNK, progress))


@kernel
def _mark_points(cells: Cells, ids: np.ndarray, used: np.ndarray) -> None:
    for cell in ids:
        for place in range(np.uint64(cells.offsets[cell]), np.uint64(cells.offsets[cell + 1])):
            used[np.uint64(cells.connectivity[place])] = True


@helper(inline=True)
def _point(cells: Cells, cell: int, corner: int) -> Any:
    return np.uint64(cells.connectivity[np.uint64(cells.offsets[cell] + corner)])


@kernel
def _count_cells(
    cells: Cells,
    ids: np.ndarray,
    size: int,
    ranks: np.ndarray,
    counts: np.ndarray,
    reach: np.ndarray,
    places: np.ndarray,
) -> None:
    """Count each vertex's cells, one place on, and number each cell among those of its lowest vertex."""
    for i, cell in enumerate(ids):
        low = high = ranks[_point(cells, cell, 0)]
        for corner in range(1, size):
            vertex = ranks[_point(cells, cell, corner)]
            low, high = min(low, vertex), max(high, vertex)
        places[i] = counts[low + 1]
        counts[low + 1] += 1
        reach[low] = max(reach[low], high)


@kernel
def _place_tetrahedra(
    cells: Cells, points: Coordinates, ranks: np.ndarray, ids: np.ndarray, places: np.ndarray, group: CellGroup
) -> bool:
    repeats = False
    for i, cell in enumerate(ids):
        p, q, r, s = _point(cells, cell, 0), _point(cells, cell, 1), _point(cells, cell, 2), _point(cells, cell, 3)
        origin = point_at(points, p)
        base = cross(subtract(point_at(points, q), origin), subtract(point_at(points, r), origin))
        inverted = dot(base, subtract(point_at(points, s), origin)) < 0.0
        # A sorting network, on ranks that carry their corner in the two lowest bits
        a, b, c, d = ranks[p] * 4, ranks[q] * 4 + 1, ranks[r] * 4 + 2, ranks[s] * 4 + 3
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        b, c = min(b, c), max(b, c)
        row = group.starts[np.uint64(a >> 2)] + places[i]
        group.ids[row] = cell
        group.patterns[row] = (a & 3) << 5 | (b & 3) << 3 | (c & 3) << 1 | inverted
        a, b, c, d = a >> 2, b >> 2, c >> 2, d >> 2
        group.corners[row, 0], group.corners[row, 1], group.corners[row, 2], group.corners[row, 3] = a, b, c, d
        repeats |= (a == b) | (b == c) | (c == d)
    return repeats


@kernel
def _place_cells(
    cells: Cells,
    points: Coordinates,
    ranks: np.ndarray,
    ids: np.ndarray,
    places: np.ndarray,
    group: CellGroup,
    axes: np.ndarray,
    edges: np.ndarray,
) -> bool:
    repeats = False
    for i, cell in enumerate(ids):
        first = _point(cells, cell, 0)
        low, origin = ranks[first], point_at(points, first)
        x = y = z = (0.0, 0.0, 0.0)
        for corner in range(1, len(axes)):
            point = _point(cells, cell, corner)
            low = min(low, ranks[point])
            offset = subtract(point_at(points, point), origin)
            x = add_scaled(x, offset, axes[corner, 0])
            y = add_scaled(y, offset, axes[corner, 1])
            z = add_scaled(z, offset, axes[corner, 2])
        row = group.starts[low] + places[i]
        group.ids[row] = cell
        group.patterns[row] = dot(cross(x, y), z) < 0.0
        for corner in range(len(axes)):
            group.corners[row, corner] = ranks[_point(cells, cell, corner)]
        for edge in range(len(edges)):
            repeats |= _point(cells, cell, edges[edge, 0]) == _point(cells, cell, edges[edge, 1])
    return repeats

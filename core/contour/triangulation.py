"""The kernels that turn the vertices found by a search into points and triangles.

The isovalue is a `level`: the number of vertices below it. A vertex is low if it is less than the level.
The points on the edges of tetrahedra are numbered beforehand (see edge_lists). Other shapes have two or three times
as many edges to a triangle, which would be slow to list, so they find each other's points in a hash table.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.case_tables import CaseTable
from strandline.core.contour.cell_groups import CellGroup
from strandline.core.contour.edge_lists import FAR_SLOT, EdgeLists, find_slot
from strandline.core.contour.surface import Isosurface
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch

_MAX_CELL_EDGES = 12
_LOW_FACTOR, _HIGH_FACTOR = 2654435761, 2246822519  # large primes that scatter an edge's two ends over the hash table


class Vertices(NamedTuple):
    points: np.ndarray  # each vertex's id in the mesh
    values: np.ndarray  # ascending


class CutCells(NamedTuple):
    rows: np.ndarray  # (n, 2): each cell's row in its group, and in the case table
    triangle_count: int


class Extraction(NamedTuple):
    """One isosurface in the making."""

    isovalue: float
    vertices: Vertices
    lists: EdgeLists
    firsts: np.ndarray  # for each vertex that was found, the number of its first point
    surface: Isosurface  # with room for every point that there may be


class PointTable(NamedTuple):
    """A hash table of the points on edges that no tetrahedron has, with chains of point numbers that end in -1."""

    heads: np.ndarray
    links: np.ndarray
    on_edge: np.ndarray  # the points of the cell in hand


def cut_cells(group: CellGroup, table: CaseTable, found: np.ndarray, level: int) -> CutCells:
    """The cut cells among those whose lowest corner is one of the vertices `found`."""
    rows = np.empty((_count_owned(group.starts, found), 2), np.uint32)
    classify = _classify_tetrahedra if group.corners.shape[1] == 4 else _classify_cells
    count, triangle_count = classify(group, table, found, level, rows)
    return CutCells(rows[:count], triangle_count)


def write_tetrahedra(work: Extraction, group: CellGroup, table: CaseTable, cut: CutCells, place: int) -> None:
    """Write the triangles of cut tetrahedra, from the surface's triangle `place` on."""
    succeeded = _write_tetrahedra(work, group, table, cut.rows, place, np.empty(6, np.int32))
    if not succeeded:
        _write_cells(work, group, table, cut.rows, place, _point_table(0, 0), 0)


def write_solids(work: Extraction, parts: list[tuple[CellGroup, CaseTable, CutCells, int]], point_count: int) -> int:
    """Write the triangles of the other shapes, which add points of their own. Return the new `point_count`."""
    if not parts:
        return point_count
    points = _point_table(sum(cut.triangle_count for _, _, cut, _ in parts), len(work.surface.weights))
    for group, table, cut, place in parts:
        point_count = _write_cells(work, group, table, cut.rows, place, points, point_count)
    return point_count


def _point_table(triangle_count: int, max_points: int) -> PointTable:
    heads = np.full(2 << triangle_count.bit_length(), -1, np.int32)
    return PointTable(heads, np.empty(max_points, np.int32), np.empty(_MAX_CELL_EDGES, np.int32))


@kernel
def number_points(lists: EdgeLists, found: np.ndarray, level: int, firsts: np.ndarray, numbers: np.ndarray) -> int:
    """Number the cut edges, and return how many there are. Those of `found[i]` are `numbers[i]:numbers[i + 1]`."""
    count = 0
    for i, vertex in enumerate(found):
        firsts[vertex] = numbers[i] = count
        for place in range(lists.starts[vertex], lists.starts[vertex + 1]):
            count += lists.neighbours[place] >= level
    numbers[len(found)] = count
    return count


@kernel
def write_points(work: Extraction, found: np.ndarray, numbers: np.ndarray) -> None:
    for i, vertex in enumerate(found):
        place = np.uint64(work.lists.starts[vertex])
        for number in range(numbers[i], numbers[i + 1]):
            _write_point(work, number, vertex, work.lists.neighbours[place])
            place += np.uint64(1)


@helper(inline=True)
def _write_point(work: Extraction, number: int, low: int, high: int) -> None:
    points, values = work.vertices
    work.surface.ends[number, 0], work.surface.ends[number, 1] = points[low], points[high]
    work.surface.weights[number] = (work.isovalue - values[low]) / (values[high] - values[low])


@kernel
def _count_owned(starts: np.ndarray, found: np.ndarray) -> int:
    count = 0
    for vertex in found:
        count += int(np.int64(starts[vertex + 1] - starts[vertex]))
    return count


@kernel
def _classify_tetrahedra(
    group: CellGroup, table: CaseTable, found: np.ndarray, level: int, rows: np.ndarray
) -> tuple[int, int]:
    """List the cut tetrahedra, and count them and their triangles. The two middle corners decide the case."""
    corners = group.corners
    count = triangle_count = 0
    for i, vertex in enumerate(found):
        later = group.starts[found[np.uint64(min(i + AHEAD // 2, len(found) - 1))]]
        prefetch(corners, 4 * later)
        prefetch(corners, 4 * later + 16)
        prefetch(group.patterns, later)
        for row in range(group.starts[vertex], group.starts[vertex + 1]):
            case = (corners[row, 1] < level) + (corners[row, 2] < level)
            is_cut = corners[row, 3] >= level
            rows[np.uint64(count), 0], rows[np.uint64(count), 1] = row, 3 * group.patterns[row] + case
            count += is_cut
            triangle_count += is_cut + (case == 1)
    return count, triangle_count


@kernel
def _classify_cells(
    group: CellGroup, table: CaseTable, found: np.ndarray, level: int, rows: np.ndarray
) -> tuple[int, int]:
    size = group.corners.shape[1]
    count = triangle_count = 0
    for vertex in found:
        for row in range(group.starts[vertex], group.starts[vertex + 1]):
            case = np.int64(group.patterns[row]) << size
            for corner in range(size):
                case |= (group.corners[row, corner] >= level) << corner
            rows[np.uint64(count), 0], rows[np.uint64(count), 1] = row, case
            count += table.counts[np.uint64(case)] > 0
            triangle_count += table.counts[np.uint64(case)]
    return count, triangle_count


@kernel
def _write_tetrahedra(
    work: Extraction, group: CellGroup, table: CaseTable, rows: np.ndarray, place: int, on_edge: np.ndarray
) -> bool:
    """Write triangles with no branch on the data. Return False, leaving it to `_write_cells`, at a far slot."""
    corners = group.corners
    slots = work.lists.slots
    firsts = work.firsts
    triangles = work.surface.triangles
    cells = work.surface.cells
    first = np.uint64(place)
    farthest = np.uint8(0)
    for i in range(len(rows)):
        row = rows[i, 0]
        case = rows[i, 1]
        # The numbers on edges that are not cut mean nothing, and the table does not ask for them.
        a, b, c = firsts[corners[row, 0]], firsts[corners[row, 1]], firsts[corners[row, 2]]
        on_edge[0], on_edge[1], on_edge[2] = a + slots[row, 0], a + slots[row, 1], a + slots[row, 2]
        on_edge[3], on_edge[4], on_edge[5] = b + slots[row, 3], b + slots[row, 4], c + slots[row, 5]
        farthest = max(farthest, slots[row, 0], slots[row, 3], slots[row, 5])
        last = first + table.counts[case] - np.uint64(1)
        _write_three(triangles, last, on_edge, table.triangles, case, 3)  # overwritten if there is only one
        _write_three(triangles, first, on_edge, table.triangles, case, 0)
        cells[first] = cells[last] = group.ids[row]
        first = last + np.uint64(1)
    return bool(farthest < FAR_SLOT)


@helper(inline=True)
def _write_three(
    triangles: np.ndarray, place: np.uint64, on_edge: np.ndarray, edges: np.ndarray, case: int, column: int
) -> None:
    for corner in range(3):
        triangles[place, corner] = on_edge[edges[case, column + corner]]


@kernel
def _write_cells(
    work: Extraction, group: CellGroup, table: CaseTable, rows: np.ndarray, place: int, points: PointTable, count: int
) -> int:
    """Write the triangles of cut cells of any shape, adding points after the first `count`. Return the new count."""
    for i in range(len(rows)):
        row = rows[i, 0]
        case = rows[i, 1]
        for column in range(np.int64(table.cut_edges[case, 0])):
            edge = table.cut_edges[case, column + 1]
            a, b = group.corners[row, table.edges[edge, 0]], group.corners[row, table.edges[edge, 1]]
            low, high = min(a, b), max(a, b)
            # If a tetrahedron has this edge too, its point is numbered already.
            slot = find_slot(work.lists, low, high) if len(work.lists.starts) else -1
            number = work.firsts[low] + slot if slot >= 0 else _find_or_add(work, points, low, high, count)
            points.on_edge[edge] = number
            count += slot < 0 and number == count
        for triangle in range(np.int64(table.counts[case])):
            _write_three(work.surface.triangles, np.uint64(place), points.on_edge, table.triangles, case, 3 * triangle)
            work.surface.cells[np.uint64(place)] = group.ids[row]
            place += 1
    return count


@helper(inline=True)
def _find_or_add(work: Extraction, points: PointTable, low: int, high: int, fresh: int) -> int:
    """The number of the point on an edge: `fresh` if it had none."""
    ends = work.surface.ends
    ids = work.vertices.points
    scattered = (low * _LOW_FACTOR + high * _HIGH_FACTOR) >> 24
    bucket = np.uint64(scattered & (len(points.heads) - 1))
    number = points.heads[bucket]
    while number >= 0:
        if (ends[number, 0] == ids[low]) & (ends[number, 1] == ids[high]):
            return number
        number = points.links[number]
    points.links[fresh] = points.heads[bucket]
    points.heads[bucket] = fresh
    _write_point(work, fresh, low, high)
    return fresh

"""The kernels that turn the vertices found by a search into points and triangles.

The isovalue is a `level`: the number of vertices below it. A vertex is low if it is less than the level.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.case_tables import CaseTable
from strandline.core.contour.cell_groups import CellGroup
from strandline.core.contour.edge_lists import FAR_SLOT, EdgeLists, far_slot
from strandline.core.jit import helper, kernel


class Vertices(NamedTuple):
    points: np.ndarray  # each vertex's id in the mesh
    values: np.ndarray  # ascending


class CutCells(NamedTuple):
    rows: np.ndarray  # (n, 2): each cell's row in its group, and in the case table
    triangle_count: int


def cut_cells(group: CellGroup, table: CaseTable, found: np.ndarray, level: int) -> CutCells:
    """The cut cells among those whose lowest corner is one of the vertices `found`."""
    rows = np.empty((_count_owned(group.starts, found), 2), np.uint32)
    classify = _classify_tetrahedra if group.corners.shape[1] == 4 else _classify_cells
    count, triangle_count = classify(group, table, found, level, rows)
    return CutCells(rows[:count], triangle_count)


def write_triangles(
    group: CellGroup,
    table: CaseTable,
    lists: EdgeLists,
    firsts: np.ndarray,
    cut: CutCells,
    triangles: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Fill `triangles` and the ids of their `cells`. `firsts[v]` is the number of the first point that v owns."""
    if group.corners.shape[1] == 4 and _write_tetrahedra(
        group, table, firsts, cut.rows, np.empty(6, np.int32), triangles, cells
    ):
        return
    _write_cells(group, table, lists, firsts, cut.rows, triangles, cells)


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
def write_points(
    vertices: Vertices,
    lists: EdgeLists,
    found: np.ndarray,
    numbers: np.ndarray,
    isovalue: float,
    ends: np.ndarray,
    weights: np.ndarray,
) -> None:
    for i, vertex in enumerate(found):
        point, value, place = vertices.points[vertex], vertices.values[vertex], np.uint64(lists.starts[vertex])
        for number in range(numbers[i], numbers[i + 1]):
            high = lists.neighbours[place]
            place += np.uint64(1)
            ends[number, 0], ends[number, 1] = point, vertices.points[high]
            weights[number] = (isovalue - value) / (vertices.values[high] - value)


@kernel
def _count_owned(starts: np.ndarray, found: np.ndarray) -> int:
    count = 0
    for vertex in found:
        count += np.int64(starts[vertex + 1]) - np.int64(starts[vertex])
    return count


@kernel
def _classify_tetrahedra(
    group: CellGroup, table: CaseTable, found: np.ndarray, level: int, rows: np.ndarray
) -> tuple[int, int]:
    """With the corners sorted, the two middle ones decide the case."""
    corners = group.corners
    count = triangle_count = 0
    for vertex in found:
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
    group: CellGroup,
    table: CaseTable,
    firsts: np.ndarray,
    rows: np.ndarray,
    on_edge: np.ndarray,
    triangles: np.ndarray,
    cells: np.ndarray,
) -> bool:
    """The path with no branch on the data. It fails, leaving the work to `_write_cells`, if it meets a far slot."""
    corners, slots = group.corners, group.slots
    first, farthest = np.uint64(0), np.uint8(0)
    for i in range(len(rows)):
        row, case = rows[i, 0], rows[i, 1]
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
    group: CellGroup,
    table: CaseTable,
    lists: EdgeLists,
    firsts: np.ndarray,
    rows: np.ndarray,
    triangles: np.ndarray,
    cells: np.ndarray,
) -> None:
    place = np.uint64(0)
    for i in range(len(rows)):
        row, case = rows[i, 0], rows[i, 1]
        for triangle in range(np.int64(table.counts[case])):
            for corner in range(3):
                edge = table.triangles[case, 3 * triangle + corner]
                a, b = group.corners[row, table.edges[edge, 0]], group.corners[row, table.edges[edge, 1]]
                slot = np.int64(group.slots[row, edge])
                if slot == FAR_SLOT:
                    slot = far_slot(lists, min(a, b), max(a, b))
                triangles[place, corner] = firsts[min(a, b)] + slot
            cells[place] = group.ids[row]
            place += np.uint64(1)

"""The kernels that turn the runs of vertices found by a search into points and triangles.

The isovalue is a `level`: the number of vertices below it. A vertex is low if it is less than the level. Each run is
first surveyed, for its cut edges and cells. That numbers the points (see edge_lists) and the triangles, so that any
run can then be written without regard to the others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.case_tables import CaseTable
from strandline.core.contour.cell_groups import RUN, CellGroup, Vertices
from strandline.core.contour.edge_lists import FAR_SLOT, STRIDE, EdgeLists, slot_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch

_MAX_CELL_EDGES = 12


class CutEdges(NamedTuple):
    lows: np.ndarray  # vertices
    highs: np.ndarray


class CutCells(NamedTuple):
    rows: np.ndarray  # (n, 2): each cell's row in its group, and in the case table
    triangle_count: int


class Triangles(NamedTuple):
    """The part of a surface's triangles that some cut cells fill."""

    firsts: np.ndarray  # for each low vertex that was found, the number of its first point
    corners: np.ndarray  # (t, 3)
    cells: np.ndarray


def cut_edges(lists: EdgeLists, runs: np.ndarray, level: int, firsts: np.ndarray) -> CutEdges:
    """The cut edges of these runs. `firsts` gets the place of each vertex's first among them."""
    lows, highs = np.empty((2, _count_listed(lists.starts, runs, RUN) + STRIDE), np.uint32)
    count = _list_cut_edges(lists, runs, level, firsts, lows, highs)
    return CutEdges(lows[:count], highs[:count])


def cut_cells(group: CellGroup, table: CaseTable, runs: np.ndarray, level: int) -> CutCells:
    """The cut cells among those whose lowest corner is in one of these runs."""
    rows = np.empty((_count_listed(group.starts, runs, 1), 2), np.uint32)
    classify = _classify_tetrahedra if group.corners.shape[1] == 4 else _classify_cells
    count, triangle_count = classify(group, table.counts, runs, level, rows)
    return CutCells(rows[:count], triangle_count)


def write_cells(group: CellGroup, table: CaseTable, lists: EdgeLists, cut: CutCells, target: Triangles) -> None:
    """Write the triangles of cut cells."""
    on_edge = np.empty(_MAX_CELL_EDGES, np.int32)
    has_slots = group.corners.shape[1] == 4 and len(lists.slots)
    if not has_slots or not _write_tetrahedra(group, table, lists.slots, cut.rows, target, on_edge):
        _write_cells(group, table, lists, cut.rows, target, on_edge)


@kernel
def renumber(runs: np.ndarray, first_point: int, firsts: np.ndarray) -> None:
    """Move the points of these runs on, so that they start at `first_point`."""
    for run in runs:
        for step in range(RUN):
            firsts[np.uint64(RUN * run + step)] += np.uint32(first_point)


@kernel
def write_points(vertices: Vertices, isovalue: float, edges: CutEdges, ends: np.ndarray, weights: np.ndarray) -> None:
    """Write the ends of some edges as points of the mesh, and where on each the isovalue lies."""
    points, values = vertices
    for i in range(len(weights)):
        ends[i, 0], ends[i, 1] = points[edges.lows[i]], points[edges.highs[i]]
    for i in range(len(weights)):
        later = np.uint64(min(i + 2 * AHEAD, len(weights) - 1))
        prefetch(values, ends[later, 0])
        prefetch(values, ends[later, 1])
        low = values[ends[i, 0]]
        weights[i] = (isovalue - low) / (values[ends[i, 1]] - low)


@kernel
def _count_listed(starts: np.ndarray, runs: np.ndarray, per_run: int) -> int:
    count = 0
    for run in runs:
        count += int(np.int64(starts[np.uint64(per_run * (run + 1))] - starts[np.uint64(per_run * run)]))
    return count


@kernel
def _list_cut_edges(
    lists: EdgeLists, runs: np.ndarray, level: int, firsts: np.ndarray, lows: np.ndarray, highs: np.ndarray
) -> int:
    """A whole stride of each list is copied, with no branch on its length. The next overwrites what was not cut."""
    starts, neighbours = lists.starts, lists.neighbours
    count = 0
    for i, run in enumerate(runs):
        later = starts[np.uint64(RUN * runs[np.uint64(min(i + AHEAD // 4, len(runs) - 1))])]
        prefetch(neighbours, later)
        prefetch(neighbours, later + 16)
        for vertex in range(np.uint64(RUN * run), np.uint64(min(RUN * (run + 1), level))):
            firsts[vertex] = count
            place = np.int64(starts[vertex])
            stop = np.int64(starts[vertex + np.uint64(1)])
            taken = STRIDE
            while taken == STRIDE:
                taken = 0
                for step in range(STRIDE):
                    high = neighbours[np.uint64(place + step)]
                    lows[np.uint64(count + step)], highs[np.uint64(count + step)] = vertex, high
                    taken += (high >= level) & (place + step < stop)
                count += taken
                place += taken
    return count


@kernel
def _classify_tetrahedra(
    group: CellGroup, counts: np.ndarray, runs: np.ndarray, level: int, rows: np.ndarray
) -> tuple[int, int]:
    """List the cut tetrahedra, and count them and their triangles. The two middle corners decide the case."""
    corners = group.corners
    count = triangle_count = 0
    for i, run in enumerate(runs):
        later = group.starts[runs[np.uint64(min(i + AHEAD // 4, len(runs) - 1))]]
        for line in range(4):
            prefetch(corners, 4 * later + 16 * line)
        prefetch(group.patterns, later)
        for row in range(group.starts[run], group.starts[run + 1]):
            case = (corners[row, 1] < level) + (corners[row, 2] < level)
            is_cut = (corners[row, 0] < level) & (corners[row, 3] >= level)
            rows[np.uint64(count), 0], rows[np.uint64(count), 1] = row, 3 * group.patterns[row] + case
            count += is_cut
            triangle_count += is_cut + (case == 1)
    return count, triangle_count


@kernel
def _classify_cells(
    group: CellGroup, counts: np.ndarray, runs: np.ndarray, level: int, rows: np.ndarray
) -> tuple[int, int]:
    size = group.corners.shape[1]
    count = triangle_count = 0
    for i, run in enumerate(runs):
        later = group.starts[runs[np.uint64(min(i + AHEAD // 2, len(runs) - 1))]]
        prefetch(group.corners, size * later)
        prefetch(group.corners, size * later + 16)
        for row in range(group.starts[run], group.starts[run + 1]):
            case = 0
            for step in range(8):  # a fixed count is unrolled; smaller shapes repeat their last corner
                corner = min(step, size - 1)
                case |= (group.corners[row, np.uint64(corner)] >= level) << corner
            case |= np.int64(group.patterns[row]) << size
            rows[np.uint64(count), 0], rows[np.uint64(count), 1] = row, case
            count += counts[np.uint64(case)] > 0
            triangle_count += counts[np.uint64(case)]
    return count, triangle_count


@kernel
def _write_tetrahedra(
    group: CellGroup, table: CaseTable, slots: np.ndarray, rows: np.ndarray, target: Triangles, on_edge: np.ndarray
) -> bool:
    """Write triangles with no branch on the data. Return False, leaving it to `_write_cells`, at a far slot."""
    corners = group.corners
    firsts, triangles, cells = target
    first = np.uint64(0)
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
        triangles[place, corner] = on_edge[edges[case, np.uint64(column + corner)]]


@kernel
def _write_cells(
    group: CellGroup, table: CaseTable, lists: EdgeLists, rows: np.ndarray, target: Triangles, on_edge: np.ndarray
) -> None:
    """Write the triangles of cut cells of any shape, which look their edges up in the lists."""
    place = np.uint64(0)
    for i in range(len(rows)):
        row = rows[i, 0]
        case = rows[i, 1]
        for column in range(np.int64(table.cut_edges[case, 0])):
            edge = table.cut_edges[case, np.uint64(column + 1)]
            a, b = group.corners[row, table.edges[edge, 0]], group.corners[row, table.edges[edge, 1]]
            low, high = min(a, b), max(a, b)
            on_edge[edge] = target.firsts[low] + slot_of(lists, low, high)
        for triangle in range(np.int64(table.counts[case])):
            _write_three(target.corners, place, on_edge, table.triangles, case, 3 * triangle)
            target.cells[place] = group.ids[row]
            place += np.uint64(1)

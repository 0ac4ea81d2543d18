"""The edges of the cells, stored so that a surface's points come out merged with no hashing or sorting.

Each vertex lists its higher neighbours, highest first, so the edges that an isovalue cuts are always the front of the
list. An edge's position in that list is its *slot*. Once the cut edges have been numbered vertex by vertex, the
surface's point on an edge is the first number of its lower end, plus the slot. A tetrahedron stores its six slots.
Other cells have more edges to a triangle, and look theirs up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_groups import CellGroup
from strandline.core.contour.loose_edges import LooseEdges
from strandline.core.kernels.jit import helper, kernel
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

FAR_SLOT = 255
"""Slots take one byte. This one stands for any later position, which is then looked up."""
STRIDE = 8
"""The lists are read this many entries at a time, and padded for that."""

_CHUNKS = 16
_MIN_CHUNK = 1 << 15


class EdgeLists(NamedTuple):
    """The higher neighbours of vertex v are `neighbours[starts[v]:starts[v + 1]]`, highest first."""

    starts: np.ndarray  # (vertices + 1,)
    neighbours: np.ndarray
    slots: np.ndarray  # (tetrahedra, 6): of the edges ab, ac, ad, bc, bd and cd between the sorted corners


class _Uses(NamedTuple):
    """For each vertex, the tetrahedra in which it is the second or third corner."""

    starts: np.ndarray
    entries: np.ndarray  # (n, 3): the next corner, the highest, and twice the row plus one for a third corner


def list_edges(group: CellGroup | None, loose: LooseEdges, reach: np.ndarray, progress: Progress) -> EdgeLists:
    """The lists of the `loose` edges and of a group of tetrahedra. `reach[v]` is raised to v's highest neighbour."""
    count = len(reach)
    if group is None:
        none = np.empty(0, np.uint32)
        group = CellGroup(np.zeros(count + 1, np.uint32), none.reshape(0, 4), none.view(np.uint8), none)
    cursors = np.zeros(count + 2, np.uint32)
    entries = np.empty((2 * len(group.ids), 3), np.uint32)
    _file_uses(group.corners, cursors, entries)
    uses = _Uses(cursors[:-1], entries)
    progress(0.3)
    slots = np.empty((len(group.ids), 6), np.uint8)
    starts = np.zeros(count + 1, np.uint32)

    def merge(start: int, stop: int) -> np.ndarray:
        owned, used, others = (int(each.starts[stop]) - int(each.starts[start]) for each in (group, uses, loose))
        lists = EdgeLists(starts, np.empty(3 * owned + 2 * used + others, np.uint32), slots)
        marks = np.zeros(count, np.uint32)
        listed = _merge_uses(group, uses, loose, start, stop, marks, lists, reach)
        return lists.neighbours[:listed]

    parts = run_chunks(merge, count, max(_MIN_CHUNK, count // _CHUNKS + 1), progress.stage(0.3, 1))
    return EdgeLists(np.cumsum(starts, out=starts), np.concatenate([*parts, np.zeros(STRIDE, np.uint32)]), slots)


@helper(inline=True)
def slot_of(lists: EdgeLists, low: int, high: int) -> int:
    """The position of `high` among the neighbours of `low`, where it must be."""
    start = np.int64(lists.starts[np.uint64(low)])
    slot = STRIDE
    for step in range(STRIDE - 1, -1, -1):  # the first match counts: later ones are in the next vertex's list
        slot = step if lists.neighbours[np.uint64(start + step)] == high else slot
    if slot == STRIDE:
        stop = int(np.int64(lists.starts[np.uint64(low + 1)]) - start)
        while slot < stop:
            middle = (slot + stop) >> 1
            if lists.neighbours[start + middle] > high:
                slot = middle + 1
            else:
                stop = middle
    return slot


@kernel
def _file_uses(corners: np.ndarray, cursors: np.ndarray, entries: np.ndarray) -> None:
    for row in range(len(corners)):
        cursors[corners[row, 1] + 2] += 1
        cursors[corners[row, 2] + 2] += 1
    for vertex in range(1, len(cursors)):
        cursors[vertex] += cursors[vertex - 1]
    for row in range(len(corners)):
        for corner in range(1, 3):
            use = 2 * row + corner - 1
            place = cursors[corners[row, corner] + 1]
            cursors[corners[row, corner] + 1] = place + 1
            entries[place, 0], entries[place, 1], entries[place, 2] = corners[row, corner + 1], corners[row, 3], use


@kernel
def _merge_uses(
    group: CellGroup,
    uses: _Uses,
    loose: LooseEdges,
    start: int,
    stop: int,
    marks: np.ndarray,
    lists: EdgeLists,
    reach: np.ndarray,
) -> int:
    """List the neighbours of some vertices, with their counts in `lists.starts`, and set the slots of their edges."""
    corners = group.corners
    entries = uses.entries
    neighbours = lists.neighbours
    slots = lists.slots
    end = 0
    for vertex in range(start, stop):
        first = end
        owned = range(group.starts[vertex], group.starts[vertex + 1])
        used = range(uses.starts[vertex], uses.starts[vertex + 1])
        for row in owned:
            for corner in range(1, 4):
                end = _list_once(corners[row, corner], neighbours, first, end, marks)
        for use in used:
            for column in range(2):
                end = _list_once(entries[use, column], neighbours, first, end, marks)
        for place in range(loose.starts[vertex], loose.starts[vertex + 1]):
            end = _list_once(loose.highs[place], neighbours, first, end, marks)
        _sort_descending(neighbours, first, end)
        for place in range(np.uint64(first), np.uint64(end)):
            marks[neighbours[place]] = place + np.uint64(1)
        for row in owned:
            for edge in range(3):
                slots[row, edge] = min(marks[corners[row, edge + 1]] - 1 - first, FAR_SLOT)
        for use in used:
            near, far = entries[use, 0], entries[use, 1]
            row = entries[use, 2] >> 1
            is_third = entries[use, 2] & 1  # the third corner writes the edge cd twice
            slots[row, 3 + 2 * is_third] = min(marks[near] - 1 - first, FAR_SLOT)
            slots[row, 4 + is_third] = min(marks[far] - 1 - first, FAR_SLOT)
        lists.starts[vertex + 1] = end - first
        if end > first:
            reach[vertex] = max(reach[vertex], neighbours[first])
    return end


@helper(inline=True)
def _list_once(high: int, neighbours: np.ndarray, first: int, end: int, marks: np.ndarray) -> int:
    """Add to the list `first:end`, and return its new end. The vertices in it are those marked above `first`."""
    neighbours[np.uint64(end)] = high
    end += marks[high] <= first
    marks[high] = first + 1
    return end


@helper(inline=True)
def _sort_descending(items: np.ndarray, start: int, stop: int) -> None:
    """Shell sort: most lists are tiny, but the hub of a fan can have any number of neighbours."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for i in range(start + gap, stop):
            item = items[np.uint64(i)]
            place = i
            while place - gap >= start and items[np.uint64(place - gap)] < item:
                items[np.uint64(place)] = items[np.uint64(place - gap)]
                place -= gap
            items[np.uint64(place)] = item
        gap //= 3

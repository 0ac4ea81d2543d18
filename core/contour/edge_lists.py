"""The edges of the mesh, stored so that a surface's points come out merged with no hashing or sorting.

Each vertex lists its higher neighbours, highest first, so the edges that an isovalue cuts are always the front of the
list. A cell stores each edge's position in that list: its *slot*. Once the cut edges have been numbered vertex by
vertex, the surface's point on an edge is the first number of its lower end, plus the slot.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_groups import CellGroup
from strandline.core.jit import helper, kernel
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

FAR_SLOT = 255
"""Slots take one byte. This one stands for any later position, which is then looked up."""

_CHUNKS = 16


class EdgeLists(NamedTuple):
    starts: np.ndarray  # (vertices + 1,)
    neighbours: np.ndarray


class _Uses(NamedTuple):
    """Every edge of every cell, by its lower end."""

    starts: np.ndarray
    entries: np.ndarray  # (n, 2): the higher end, and which slot wants to know


def list_edges(
    groups: Sequence[CellGroup], edges: Sequence[np.ndarray], reach: np.ndarray, progress: Progress
) -> tuple[EdgeLists, list[CellGroup]]:
    """The edge lists, and the groups with their slots. `reach[v]` is raised to the highest neighbour of v."""
    count = len(reach)
    firsts = np.cumsum([0, *(len(group.ids) * len(ends) for group, ends in zip(groups, edges, strict=True))]).tolist()
    ends_of_uses = np.zeros(count + 2, np.uint32)
    for group, ends in zip(groups, edges, strict=True):
        _count_uses(group.corners, ends, ends_of_uses[2:])
    np.cumsum(ends_of_uses, out=ends_of_uses)
    progress(0.2)
    uses = _Uses(ends_of_uses[:-1], np.empty((firsts[-1], 2), np.uint32))
    for group, ends, first in zip(groups, edges, firsts, strict=False):
        _file_uses(group.corners, ends, first, ends_of_uses[1:], uses.entries)  # moves each start on to the next
    slots, starts = np.empty(firsts[-1], np.uint8), np.zeros(count + 1, np.uint32)

    def merge(start: int, stop: int) -> np.ndarray:
        neighbours = np.empty(int(uses.starts[stop]) - int(uses.starts[start]), np.uint32)
        marks = np.zeros(count, np.uint32)
        return neighbours[: _merge_uses(uses, start, stop, marks, neighbours, starts[1:], slots, reach)]

    parts = run_chunks(merge, count, max(1 << 15, count // _CHUNKS + 1), progress.stage(0.5, 1))
    np.cumsum(starts, out=starts)
    return EdgeLists(starts, np.concatenate([np.empty(0, np.uint32), *parts])), [
        group._replace(slots=slots[first:stop].reshape(len(group.ids), -1))
        for group, first, stop in zip(groups, firsts, firsts[1:], strict=False)
    ]


@helper
def far_slot(lists: EdgeLists, low: int, high: int) -> int:
    """The position of `high` among the neighbours of `low`."""
    first, last = np.int64(lists.starts[low]), np.int64(lists.starts[low + 1]) - 1
    while first < last:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if lists.neighbours[middle] > high else (first, middle)
    return first - lists.starts[low]


@kernel
def _count_uses(corners: np.ndarray, edges: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(corners)):
        for edge in range(len(edges)):
            counts[min(corners[row, edges[edge, 0]], corners[row, edges[edge, 1]])] += 1


@kernel
def _file_uses(corners: np.ndarray, edges: np.ndarray, slot: int, cursors: np.ndarray, entries: np.ndarray) -> None:
    for row in range(len(corners)):
        for edge in range(len(edges)):
            a, b = corners[row, edges[edge, 0]], corners[row, edges[edge, 1]]
            place = cursors[min(a, b)]
            cursors[min(a, b)] = place + 1
            entries[place, 0], entries[place, 1] = max(a, b), slot
            slot += 1


@kernel
def _merge_uses(
    uses: _Uses,
    start: int,
    stop: int,
    marks: np.ndarray,
    neighbours: np.ndarray,
    degrees: np.ndarray,
    slots: np.ndarray,
    reach: np.ndarray,
) -> int:
    """Turn uses into lists without repeats. `marks[v]` is one more than where v was last listed."""
    end = 0
    for vertex in range(start, stop):
        first = end
        for use in range(uses.starts[vertex], uses.starts[vertex + 1]):
            high = uses.entries[use, 0]
            neighbours[np.uint64(end)] = high
            end += marks[high] <= first
            marks[high] = end
        _sort_descending(neighbours, first, end)
        for place in range(np.uint64(first), np.uint64(end)):
            marks[neighbours[place]] = place + np.uint64(1)
        for use in range(uses.starts[vertex], uses.starts[vertex + 1]):
            slots[uses.entries[use, 1]] = min(marks[uses.entries[use, 0]] - 1 - first, FAR_SLOT)
        degrees[vertex] = end - first
        if end > first:
            reach[vertex] = max(reach[vertex], neighbours[first])
    return end


@helper(inline=True)
def _sort_descending(items: np.ndarray, start: int, stop: int) -> None:
    """Shell sort: most lists are tiny, but the hub of a fan can have any number of neighbours."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for i in range(start + gap, stop):
            item, place = items[np.uint64(i)], i
            while place - gap >= start and items[np.uint64(place - gap)] < item:
                items[np.uint64(place)] = items[np.uint64(place - gap)]
                place -= gap
            items[np.uint64(place)] = item
        gap //= 3

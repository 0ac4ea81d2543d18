"""The pointerless kd-tree in span space of Livnat, Shen and Johnson (1996).

A span is the point (low, high). The spans lie in one array: the middle of a range is its node, the halves on either
side are its subtrees, and the axis alternates. A search takes O(sqrt n) nodes, because a subtree that lies wholly inside
the query is one run of the array and is collected, or counted, untested.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.contour.mesh import as_isovalues
from strandline.core.errors import InputError
from strandline.core.jit import helper, kernel
from strandline.core.threads import run_tasks

LEAF_SIZE = 32
_TASK_SIZE = 1 << 16
_END = 1 << 32
_ID = 2

Box = tuple[int, int, int, int]
"""Spans with box[0] <= low < box[1] and box[2] <= high < box[3]."""


class Count(NamedTuple):
    found: int
    visited: int  # the nodes and leaf entries that were tested


def straddling(level: int) -> Box:
    """The spans with low < level <= high."""
    return 0, level, level, _END


class SpanTree:
    """Spans of 32-bit unsigned integers, each with a distinct id. With one large leaf it is a plain list."""

    def __init__(self, lows: np.ndarray, highs: np.ndarray, ids: np.ndarray, leaf_size: int = LEAF_SIZE) -> None:
        self.spans = np.empty((len(ids), 3), np.uint32)
        self.spans[:, 0], self.spans[:, 1], self.spans[:, _ID] = lows, highs, ids
        self._leaf_size = leaf_size
        subtrees, axis = [self.spans], 0
        while len(subtrees[0]) > max(_TASK_SIZE, 4 * leaf_size):
            run_tasks(lambda part, axis=axis: _build(part, axis, len(part) - 1), subtrees)  # type: ignore[misc]
            subtrees = [half for part in subtrees for half in (part[: len(part) // 2], part[len(part) // 2 + 1 :])]
            axis = 1 - axis
        run_tasks(lambda part: _build(part, axis, leaf_size), subtrees)

    def search(self, box: Box) -> np.ndarray:
        """The ids of the spans in `box`, ascending."""
        ids = np.empty(self.count(box).found + 1, np.uint32)
        _search(self.spans, self._leaf_size, box, ids)
        ids[:-1].sort()
        return ids[:-1]

    def count(self, box: Box) -> Count:
        return Count(*_search(self.spans, self._leaf_size, box, np.empty(0, np.uint32)))


class SpanIndex:
    """Finds the cells that an isovalue cuts, `lowest < isovalue <= highest`, from those two numbers per cell."""

    def __init__(self, lowest: ArrayLike, highest: ArrayLike) -> None:
        lowest, highest = np.asarray(lowest, np.float64), np.asarray(highest, np.float64)
        if lowest.ndim != 1 or lowest.shape != highest.shape or not (lowest <= highest).all():
            raise InputError("lowest and highest must be lists of one length, with no NaN and lowest <= highest.")
        self._values, ranks = np.unique(np.concatenate([lowest, highest]), return_inverse=True)
        self._tree = SpanTree(ranks[: len(lowest)], ranks[len(lowest) :], np.arange(len(lowest)))

    @property
    def nbytes(self) -> int:
        return self._values.nbytes + self._tree.spans.nbytes

    def search(self, isovalue: float) -> np.ndarray:
        """The cut cells, ascending."""
        return self._tree.search(straddling(self._level(isovalue)))

    def count(self, isovalue: float) -> Count:
        """How many cells are cut, in a time that does not depend on the answer."""
        return self._tree.count(straddling(self._level(isovalue)))

    def count_below(self, isovalue: float) -> Count:
        """How many cells lie wholly below the isovalue."""
        return self._tree.count((0, _END, 0, self._level(isovalue)))

    def changes(self, previous: float, isovalue: float) -> tuple[np.ndarray, np.ndarray]:
        """The neighbourhood search: the cells that enter, and those that leave, as the isovalue moves."""
        low, high = sorted((self._level(previous), self._level(isovalue)))
        only_high, only_low = self._tree.search((low, high, high, _END)), self._tree.search((0, low, low, high))
        return (only_high, only_low) if previous < isovalue else (only_low, only_high)

    def _level(self, isovalue: float) -> int:
        return int(self._values.searchsorted(as_isovalues(isovalue)[0]))


@kernel(allocates=True)
def _build(spans: np.ndarray, first_axis: int, leaf_size: int) -> None:
    waiting = np.empty((64, 3), np.int64)
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, len(spans), first_axis
    depth = 1
    while depth:
        depth -= 1
        start, stop, axis = waiting[depth, 0], waiting[depth, 1], waiting[depth, 2]
        while stop - start > leaf_size:
            middle = (start + stop) >> 1
            _place_median(spans, start, stop, axis)
            axis = 1 - axis
            waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = middle + 1, stop, axis
            depth += 1
            stop = middle


@helper(inline=True)
def _key(spans: np.ndarray, i: int, axis: int) -> int:
    """The id breaks ties, so equal values cannot slow the selection down."""
    return spans[np.uint64(i), np.uint64(axis)] << 31 | spans[np.uint64(i), _ID]


@helper(inline=True)
def _swap(spans: np.ndarray, i: int, j: int) -> None:
    a, b = np.uint64(i), np.uint64(j)
    for column in range(3):
        spans[a, column], spans[b, column] = spans[b, column], spans[a, column]


@helper
def _place_median(spans: np.ndarray, start: int, stop: int, axis: int) -> None:
    """Quickselect, with a pivot picked by hashing so that no order of the input is slow."""
    middle = (start + stop) >> 1
    while stop - start > 1:
        last = stop - 1
        _swap(spans, start + ((start * 40503 + stop * 2654435761) >> 7) % (stop - start), last)
        pivot, split = _key(spans, last, axis), start
        for i in range(start, last):
            before = _key(spans, i, axis) < pivot
            _swap(spans, i, split)
            split += before
        _swap(spans, split, last)
        if split == middle:
            return
        start, stop = (start, split) if split > middle else (split + 1, stop)


@kernel(allocates=True)
def _search(spans: np.ndarray, leaf_size: int, box: Box, ids: np.ndarray) -> tuple[int, int]:
    """Count the spans in `box`, and list them if `ids` has room: one place more than there are."""
    # A subtree carries one bit per side of the box that its spans may still fail. These are the paper's two flags,
    # doubled for the neighbourhood search.
    doubts = (box[0] > 0) | (box[1] < _END) << 1 | (box[2] > 0) << 2 | (box[3] < _END) << 3
    waiting = np.empty((64, 4), np.int64)
    start, stop, axis = 0, len(spans), 0
    depth = found = visited = 0
    while True:
        if doubts == 0:
            if len(ids):
                for i in range(start, stop):
                    ids[found + i - start] = spans[i, _ID]
            found += stop - start
        else:
            is_leaf, middle = stop - start <= leaf_size, (start + stop) >> 1
            for i in range(start if is_leaf else middle, stop if is_leaf else middle + 1):
                if len(ids):
                    ids[found] = spans[i, _ID]
                low, high = spans[i, 0], spans[i, 1]
                found += (box[0] <= low) & (low < box[1]) & (box[2] <= high) & (high < box[3])
                visited += 1
            if not is_leaf:
                split = spans[middle, axis]
                passes_lower, passes_upper = box[2 * axis] <= split, split < box[2 * axis + 1]
                for side in range(2):
                    if passes_upper if side else passes_lower:
                        settled = passes_lower << 2 * axis if side else passes_upper << 2 * axis + 1
                        waiting[depth, 0], waiting[depth, 1] = (middle + 1, stop) if side else (start, middle)
                        waiting[depth, 2], waiting[depth, 3] = 1 - axis, doubts & ~settled
                        depth += 1
        if depth == 0:
            return found, visited
        depth -= 1
        start, stop, axis, doubts = waiting[depth, 0], waiting[depth, 1], waiting[depth, 2], waiting[depth, 3]

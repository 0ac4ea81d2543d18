"""The pointerless kd-tree in span space of Livnat, Shen and Johnson (1996).

A span is the point (low, high). The spans lie in one array: the middle of a range is its node, the halves on either
side are its subtrees, and the axis alternates. A search takes O(sqrt n) nodes, because a subtree that lies wholly
inside the query is one run of the array and is collected, or counted, untested.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.contour.mesh import as_isovalues
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.threads import run_tasks

LEAF_SIZE = 32
_TASK_SIZE = 1 << 16
_END = 1 << 32  # above every low and high
_ID = 2  # the column of a span's id, after its low and high
_MAX_DEPTH = 64

Box = tuple[int, int, int, int]
"""Spans with box[0] <= low < box[1] and box[2] <= high < box[3]."""


class Count(NamedTuple):
    """The answer to a count, and the work that it took."""

    found: int
    visited: int  # the nodes and leaf entries that were tested


def straddling(level: int) -> Box:
    """The spans with low < level <= high."""
    return 0, level, level, _END


class SpanTree:
    """Spans of 32-bit unsigned integers, given with their lows ascending. With one large leaf it is a plain list."""

    def __init__(self, lows: np.ndarray, highs: np.ndarray, ids: np.ndarray, leaf_size: int = LEAF_SIZE) -> None:
        self.spans = np.empty((len(ids), 3), np.uint32)
        self.spans[:, 0], self.spans[:, 1], self.spans[:, _ID] = lows, highs, ids
        self._leaf_size = leaf_size
        if len(ids) <= leaf_size:
            return
        # The top of the tree is split two levels at a time, until the parts are small enough to be a task each.
        parts = [self.spans]
        while len(parts[0]) > max(_TASK_SIZE, 8 * leaf_size):
            halves = [half for part in parts for half in _halves(part)]
            run_tasks(lambda half: _split_by_high(half, np.empty(len(half), np.int64), np.empty_like(half)), halves)
            parts = [quarter for half in halves for quarter in _halves(half)]
        run_tasks(lambda part: _build(part, leaf_size), parts)

    def search(self, box: Box) -> np.ndarray:
        """The ids of the spans in `box`, ascending."""
        ids = np.empty(len(self.spans) + 1, np.uint32)  # only the part that is written takes up memory
        found, _ = _search(self.spans, self._leaf_size, box, ids)
        return np.sort(ids[:found])

    def count(self, box: Box) -> Count:
        """Count the spans in `box` without listing them."""
        return Count(*_search(self.spans, self._leaf_size, box, np.empty(0, np.uint32)))


class SpanIndex:
    """Finds the cells that an isovalue cuts, `lowest < isovalue <= highest`.

    `lowest` and `highest` are (m,): the least and the greatest value of each cell. A cell's id is its place in them.
    """

    def __init__(self, lowest: ArrayLike, highest: ArrayLike) -> None:
        lowest, highest = np.asarray(lowest, np.float64), np.asarray(highest, np.float64)
        if lowest.ndim != 1 or lowest.shape != highest.shape or not (lowest <= highest).all():
            raise InputError("lowest and highest must be lists of one length, with no NaN and lowest <= highest.")
        self._values, sorted_positions = np.unique(np.concatenate([lowest, highest]), return_inverse=True)
        order = lowest.argsort()
        self._tree = SpanTree(sorted_positions[order], sorted_positions[len(lowest) + order], order)

    @property
    def nbytes(self) -> int:
        """The memory that the index takes, in bytes."""
        return self._values.nbytes + self._tree.spans.nbytes

    def search(self, isovalue: float) -> np.ndarray:
        """The (k,) ids of the cut cells, ascending."""
        return self._tree.search(straddling(self._level(isovalue)))

    def count(self, isovalue: float) -> Count:
        """How many cells are cut (`found`) and spans were tested (`visited`). The time does not grow with `found`."""
        return self._tree.count(straddling(self._level(isovalue)))

    def count_below(self, isovalue: float) -> Count:
        """How many cells lie wholly below the isovalue (`found`), and how many spans were tested (`visited`)."""
        return self._tree.count((0, _END, 0, self._level(isovalue)))

    def changes(self, previous: float, isovalue: float) -> tuple[np.ndarray, np.ndarray]:
        """The (j,) ids of the cells that become cut, and the (k,) that cease to be, as the isovalue moves.

        This is the paper's neighbourhood search.
        """
        low, high = sorted((self._level(previous), self._level(isovalue)))
        only_high = self._tree.search((low, high, high, _END))
        only_low = self._tree.search((0, low, low, high))
        if previous < isovalue:
            return only_high, only_low
        return only_low, only_high

    def _level(self, isovalue: float) -> int:
        return int(self._values.searchsorted(as_isovalues(isovalue)[0]))


def _halves(spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return spans[: len(spans) // 2], spans[len(spans) // 2 + 1 :]


@kernel(allocates=True)
def _build(spans: np.ndarray, leaf_size: int) -> None:
    """Arrange spans as a tree. A range stays sorted by low until it is split by high, so half the splits are free."""
    keys = np.empty(len(spans), np.int64)
    spare = np.empty((len(spans), 3), np.uint32)
    waiting = np.empty((_MAX_DEPTH, 3), np.int64)
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, len(spans), 0
    depth = 1
    while depth:
        depth -= 1
        start = waiting[depth, 0]
        stop = waiting[depth, 1]
        axis = waiting[depth, 2]
        while stop - start > leaf_size:
            if axis == 1:
                _partition(spans[start:stop], keys, spare)
            middle = (start + stop) >> 1
            axis = 1 - axis
            waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = middle + 1, stop, axis
            depth += 1
            stop = middle


@kernel
def _split_by_high(spans: np.ndarray, keys: np.ndarray, spare: np.ndarray) -> None:
    _partition(spans, keys, spare)


@helper
def _partition(spans: np.ndarray, keys: np.ndarray, spare: np.ndarray) -> None:
    """Put the span with the median high in the middle, and keep the order of those on either side of it."""
    count = len(spans)
    middle = len(spans) >> 1
    for i in range(count):
        keys[i] = spans[i, 1] << 31 | i  # the position breaks ties
        for column in range(3):
            spare[i, column] = spans[i, column]
    median = _median(keys, count)
    left, right = 0, middle + 1
    for i in range(count):
        key = spare[i, 1] << 31 | i
        # The next place on the left, the next on the right, or the middle, chosen with no branch on the data
        place = np.uint64(middle + (key < median) * (left - middle) + (key > median) * (right - middle))
        left, right = left + (key < median), right + (key > median)
        for column in range(3):
            spans[place, column] = spare[i, column]


@helper
def _median(keys: np.ndarray, count: int) -> int:
    """Quickselect among distinct keys. Pivots are picked by hashing, so that no order of the input is slow."""
    start = 0
    stop = count
    middle = count >> 1
    while True:
        chosen = start + ((start * 40503 + stop * 2654435761) >> 7) % (stop - start)
        # Nearly sorted keys are the rule, and then the key in the middle is nearly the median.
        if stop - start == count:
            chosen = middle
        pivot = keys[chosen]
        keys[chosen] = keys[stop - 1]
        split = np.uint64(start)
        for i in range(np.uint64(start), np.uint64(stop - 1)):
            key = keys[i]
            keys[i], keys[split] = keys[split], key
            split += np.uint64(key < pivot)
        keys[stop - 1] = keys[split]
        place = int(np.int64(split))
        if place == middle:
            return pivot
        if place > middle:
            stop = place
        else:
            start = place + 1


@kernel(allocates=True)
def _search(spans: np.ndarray, leaf_size: int, box: Box, ids: np.ndarray) -> tuple[int, int]:
    """Count the spans in `box`, and list them if `ids` has room: one place more than there are."""
    # A subtree carries one bit per side of the box that its spans may still fail. These are the paper's two flags,
    # doubled for the neighbourhood search.
    doubts = (box[0] > 0) | (box[1] < _END) << 1 | (box[2] > 0) << 2 | (box[3] < _END) << 3
    waiting = np.empty((_MAX_DEPTH, 4), np.int64)
    start = 0
    stop = len(spans)
    axis = 0
    depth = found = visited = 0
    while True:
        if doubts == 0:
            if len(ids):
                for i in range(start, stop):
                    ids[found + i - start] = spans[i, _ID]
            found += stop - start
        else:
            is_leaf = stop - start <= leaf_size
            middle = (start + stop) >> 1
            first, end = (start, stop) if is_leaf else (middle, middle + 1)  # a whole leaf is tested, or one node
            for i in range(first, end):
                if len(ids):
                    ids[found] = spans[i, _ID]
                low, high = spans[i, 0], spans[i, 1]
                found += (box[0] <= low) & (low < box[1]) & (box[2] <= high) & (high < box[3])
                visited += 1
            if not is_leaf:
                split = spans[middle, axis]
                passes_lower = box[2 * axis] <= split
                passes_upper = split < box[2 * axis + 1]
                if passes_lower:  # then the lower half may hold spans in the box
                    settled = passes_upper << 2 * axis + 1
                    _put_subtree(waiting, depth, start, middle, 1 - axis, doubts & ~settled)
                    depth += 1
                if passes_upper:
                    settled = passes_lower << 2 * axis
                    _put_subtree(waiting, depth, middle + 1, stop, 1 - axis, doubts & ~settled)
                    depth += 1
        if depth == 0:
            return found, visited
        depth -= 1
        start = waiting[depth, 0]
        stop = waiting[depth, 1]
        axis = waiting[depth, 2]
        doubts = waiting[depth, 3]


@helper(inline=True)
def _put_subtree(waiting: np.ndarray, depth: int, start: int, stop: int, axis: int, doubts: int) -> None:
    waiting[depth, 0], waiting[depth, 1], waiting[depth, 2], waiting[depth, 3] = start, stop, axis, doubts

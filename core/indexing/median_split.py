"""Orders items in space so that every aligned run of a power of two is compact: the shape of a packed tree."""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import row, set_row
from strandline.core.threads import run_chunks

_SAMPLES = 64
_TASK_SIZE = 1 << 15


def median_split_order(centres: np.ndarray, leaf_size: int) -> np.ndarray:
    """Return the order of (n, d) finite `centres` after splitting them again and again across their widest axis.

    The left part of each split is a power of two times `leaf_size`, so only the last leaf is not full.
    """
    keys = np.array(centres, np.float32, order="C")
    order = np.arange(len(keys), dtype=np.int32)
    task_size = leaf_size * (_TASK_SIZE // leaf_size)
    _split(keys, order, 0, len(keys), task_size)
    run_chunks(lambda start, stop: _split(keys, order, start, stop, leaf_size), len(keys), task_size)
    return order


@kernel
def _split(keys: np.ndarray, order: np.ndarray, start: int, stop: int, leaf_size: int) -> None:
    """Split the items from `start` to `stop`, level by level, until no part is larger than `leaf_size`."""
    half = leaf_size
    while 2 * half < stop - start:
        half *= 2
    while half >= leaf_size:
        for low in range(start, stop - half, 2 * half):
            high = min(low + 2 * half, stop)
            _select(keys, order, low, high, low + half, _widest_axis(keys, low, high))
        half //= 2


@helper(inline=True)
def _widest_axis(keys: np.ndarray, start: int, stop: int) -> int:
    """Find the axis of greatest variance, judged from a sample."""
    stride = max(1, (stop - start) // _SAMPLES)
    widest = 0
    widest_spread = -1.0
    for axis in range(keys.shape[1]):
        total = sum_of_squares = count = 0.0
        for i in range(start, stop, stride):
            offset = np.float64(keys[i, axis]) - keys[start, axis]
            total += offset
            sum_of_squares += offset * offset
            count += 1.0
        spread = sum_of_squares - total * total / count
        if spread > widest_spread:
            widest = axis
            widest_spread = spread
    return widest


@helper(inline=True)
def _select(keys: np.ndarray, order: np.ndarray, start: int, stop: int, middle: int, axis: int) -> None:
    """Reorder the items by quickselect, so that no key before `middle` is greater than one from `middle` on."""
    state = start + 12345
    while start < middle < stop:
        # The pivot is the median of three keys. A linear congruential generator picks two, the same on every run.
        state = (state * 1103515245 + 12345) & 0x7FFFFFFF
        size = stop - start
        a, b = keys[start + state % size, axis], keys[start + (state >> 8) % size, axis]
        pivot = max(min(a, b), min(max(a, b), keys[middle, axis]))
        split = _partition(keys, order, start, stop, axis, pivot)
        if split > middle:
            stop = split
        elif split > start:
            start = split
        else:  # the pivot is the least key: set all its copies aside
            start = _partition(keys, order, start, stop, axis, np.nextafter(pivot, np.float32(np.inf)))
            if start == split:  # nothing compares below an infinite key
                return


@helper(inline=True)
def _partition(keys: np.ndarray, order: np.ndarray, start: int, stop: int, axis: int, pivot: float) -> int:
    """Move the keys below `pivot` to the front. Swapping every time is faster than a branch that cannot be guessed."""
    front = np.uint64(start)
    for i in range(np.uint64(start), np.uint64(stop)):
        below = keys[i, np.uint64(axis)] < pivot
        if keys.shape[1] == 3:  # a fixed count is unrolled
            moved = row(keys, i)
            set_row(keys, i, row(keys, front))
            set_row(keys, front, moved)
        else:
            for column in range(keys.shape[1]):
                keys[i, column], keys[front, column] = keys[front, column], keys[i, column]
        order[i], order[front] = order[front], order[i]
        front += np.uint64(below)
    return int(np.int64(front))

"""Runs a search over many queries: on threads, and in an order that keeps neighbouring queries together."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import highest, lowest, row
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks, thread_count

_SMALLEST_BATCH = 1 << 11
_LARGEST_BATCH = 1 << 17
_MAX_BITS = 6
_SPREAD = np.array([int(f"{cell:b}", 8) for cell in range(1 << _MAX_BITS)], np.int64)
"""Each number with two zeros put between its bits: one axis of a Morton code."""


class Answers(NamedTuple):
    """For each query, the id of the nearest item, or -1, and its squared distance."""

    ids: np.ndarray
    squared_distances: np.ndarray


def new_answers(count: int) -> Answers:
    return Answers(np.empty(count, np.int64), np.empty(count))


def unit_scale(points: np.ndarray) -> float:
    """Find the power of two that brings the largest coordinate just under 1. Multiplying by it rounds nothing."""
    largest = max(points.max(), -points.min())
    exponent = math.frexp(largest)[1]
    return 2.0 ** -max(exponent, -900)


def run_batches(search: Callable[[np.ndarray], object], queries: np.ndarray, progress: Progress = SILENT) -> None:
    """Call `search(rows)` until every query has been in `rows` once.

    Neighbouring queries read the same memory and take the same branches, which makes them about twice as fast.
    """

    def run(start: int, stop: int) -> None:
        search(start + _morton_order(queries[start:stop]))

    # Large batches sort best. Each thread gets equally many, and at least two, in case some are slower than others.
    threads = thread_count()
    batches_per_thread = max(math.ceil(len(queries) / threads / _LARGEST_BATCH), min(threads, 2))
    batch_size = math.ceil(len(queries) / (threads * batches_per_thread))
    run_chunks(run, len(queries), max(batch_size, _SMALLEST_BATCH), progress)


def _morton_order(points: np.ndarray) -> np.ndarray:
    bits = min(_MAX_BITS, len(points).bit_length() // 3 + 1)
    codes, order = np.empty((2, len(points)), np.int64)
    _sort_by_cell(points, 1 << bits, codes, np.zeros(8**bits + 1, np.int32), order)
    return order


@kernel
def _sort_by_cell(points: np.ndarray, side: int, codes: np.ndarray, starts: np.ndarray, order: np.ndarray) -> None:
    """Fill `order` by a counting sort on the Morton codes of a grid with `side` cells along each axis."""
    low = high = row(points, 0)
    for i in range(len(points)):
        low, high = lowest(low, row(points, i)), highest(high, row(points, i))
    factor = (side - 0.5) / max(high[0] - low[0], high[1] - low[1], high[2] - low[2], 1e-300)
    for i in range(len(points)):
        codes[i] = 0
        for axis in range(3):
            codes[i] |= _SPREAD[int((points[i, axis] - low[axis]) * factor)] << axis
        starts[codes[i] + 1] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    for i in range(len(points)):
        order[starts[codes[i]]] = i
        starts[codes[i]] += 1

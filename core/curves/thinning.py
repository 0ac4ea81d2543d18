"""Puts stretches in the order in which to show them: strong ones first, but none close to those before it.

A stretch's priority is its strength over the crowding along it, which is the length of the stretches that were taken
before it and lie near. That is counted on grids of several widths, so it falls off with distance. Priorities only ever
fall, so each sweep takes those above a threshold, lowers the threshold, and looks again only at those that may pass.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel

_GRIDS = (80, 32, 10)
"""The cells along the unit cube's side."""
_WEIGHTS = (1.5, 0.5, 0.15)
"""How much a line through a cell of each grid crowds it."""
_BLOCK = 5.0
"""At this crowding, lines begin to merge on the screen."""
_SHIFT = 0.382
"""The grids start this share of a cell early, so that neither round coordinates nor the grids' own borders meet."""
_FALL = 0.92
"""Each sweep lowers the threshold by this factor."""
_SWEEPS = 200
"""After so many sweeps, the rest are taken in order of strength."""
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Crowd(NamedTuple):
    """Stretches, and how much of those that were taken lies in each cell of all the grids."""

    offsets: np.ndarray  # (stretches + 1,)
    cells: np.ndarray  # (samples, grids) int32
    amounts: np.ndarray  # (grids,): what a sample adds to its cell
    taken: np.ndarray  # (cells,)
    block: float  # the crowding that counts double


def cells_of(points: np.ndarray, count: int) -> np.ndarray:
    """Return the (n,) cells of points in the unit cube, on a grid of `count` + 1 cells each way."""
    x, y, z = (points * count + _SHIFT).astype(np.int32).clip(0, count).T
    return np.asarray((x * (count + 1) + y) * (count + 1) + z)


def thinned_order(
    points: np.ndarray, offsets: np.ndarray, step: float, strengths: np.ndarray, allow_bundles: bool
) -> np.ndarray:
    """Return the ids of the stretches, in order.

    points: (n, 3) samples in the unit cube, `step` apart. No stretch is empty.
    strengths: (stretches,) values that are not negative. Twice the strength makes up for twice the crowding.
    allow_bundles: whether that holds at any crowding. Otherwise crowding counts ever more as lines merge to a block.
    """
    firsts = np.cumsum([0, *((count + 1) ** 3 for count in _GRIDS)], dtype=np.int64)
    cells = np.empty((len(points), len(_GRIDS)), np.int32)
    for grid, count in enumerate(_GRIDS):
        cells[:, grid] = firsts[grid] + cells_of(points, count)
    amounts = np.array(_WEIGHTS, float) * _GRIDS * step
    crowd = _Crowd(offsets, cells, amounts, np.zeros(firsts[-1]), math.inf if allow_bundles else _BLOCK)
    # Stretches of about equal strength wait in a scattered order, or a sweep would fill one side of the cube first.
    grades = np.rint(np.log(np.maximum(strengths, 1e-300)) / math.log(_FALL))
    waiting = np.argsort(grades + np.arange(len(grades), dtype=np.int64) * _GOLDEN % 1, kind="stable")
    order = np.empty(len(strengths), np.int64)
    _take_in_turn(crowd, strengths, np.empty(len(strengths)), strengths.copy(), waiting, order)
    return order


@helper(inline=True)
def _add(crowd: _Crowd, stretch: int, sign: float) -> None:
    for i in range(crowd.offsets[stretch], crowd.offsets[stretch + 1]):
        for grid in range(len(_GRIDS)):
            crowd.taken[np.uint32(crowd.cells[i, grid])] += sign * crowd.amounts[grid]


@helper(inline=True)
def _crowding(crowd: _Crowd, stretch: int) -> float:
    total = 0.0
    for i in range(crowd.offsets[stretch], crowd.offsets[stretch + 1]):
        for grid in range(len(_GRIDS)):
            total += crowd.taken[np.uint32(crowd.cells[i, grid])]
    return float(total / (crowd.offsets[stretch + 1] - crowd.offsets[stretch]))


@kernel
def _take_in_turn(
    crowd: _Crowd,
    strengths: np.ndarray,
    own: np.ndarray,
    priorities: np.ndarray,
    waiting: np.ndarray,
    order: np.ndarray,
) -> None:
    """`own` is room for how much each stretch crowds itself, as a tight coil does. `priorities` are upper bounds."""
    threshold = 0.0
    for stretch in waiting:
        _add(crowd, stretch, 1.0)
        own[stretch] = math.sqrt(_crowding(crowd, stretch))
        _add(crowd, stretch, -1.0)
        priorities[stretch] = strengths[stretch] / own[stretch]
        threshold = max(threshold, priorities[stretch])
    crowd.taken[:] = 0.0

    done = 0
    for _ in range(_SWEEPS):
        threshold *= _FALL
        left = 0
        for stretch in waiting[: len(order) - done]:
            if priorities[stretch] > threshold:
                crowding = _crowding(crowd, stretch)
                crowding *= 1 + (crowding / crowd.block) ** 2
                priorities[stretch] = strengths[stretch] / (own[stretch] + crowding)
            if priorities[stretch] > threshold:
                _add(crowd, stretch, 1.0)
                order[done] = stretch
                done += 1
            else:
                waiting[left] = stretch
                left += 1
    for place in range(done, len(order)):
        order[place] = waiting[place - done]

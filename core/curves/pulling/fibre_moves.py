"""The kernels of fibre contraction that run along each fibre: one step of its samples, and keeping its length.

`start`, `pulls` and `moved` have a row per sample in the fibres' own order. `current` holds the positions in the order
of the neighbour graph, where sample i is in row `places[i]`.
"""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add, add_scaled, dot, lerp, norm, row, set_row, subtract

SMOOTHING = np.exp(-0.5 * (np.arange(-4, 5, dtype=np.int64) / 2.0) ** 2)
"""A Gaussian with a sigma of two samples."""
MAX_STRETCH = 0.05
"""A fibre whose length has changed by more than this share is slid along its new path until it has not."""


@kernel(fastmath=True)
def move(
    offsets: np.ndarray,
    pulls: np.ndarray,
    weights: np.ndarray,
    start: np.ndarray,
    places: np.ndarray,
    moved: np.ndarray,
    current: np.ndarray,
) -> None:
    """Move each sample by half of its pull, smoothed along the fibre by `weights`, and only across the fibre."""
    reach = len(weights) // 2
    for fibre in range(len(offsets) - 1):
        first, end = offsets[fibre], offsets[fibre + 1]
        if first == end:
            continue
        behind = here = add(row(start, first), row(moved, first))
        for i in range(first, end):
            mean = (0.0, 0.0, 0.0)
            total = 0.0
            for near in range(max(i - reach, first), min(i + reach + 1, end)):
                weight = weights[np.uint64(near - i + reach)]
                mean = add_scaled(mean, row(pulls, near), weight)
                total = total + weight
            ahead = add(row(start, min(i + 1, end - 1)), row(moved, min(i + 1, end - 1)))
            tangent = subtract(ahead, behind)
            across = add_scaled(mean, tangent, -dot(mean, tangent) / max(dot(tangent, tangent), 1e-30))
            displacement = add_scaled(row(moved, i), across, 0.5 / total)
            set_row(moved, i, displacement)
            set_row(current, places[i], add(row(start, i), displacement))
            behind = here
            here = ahead


@kernel
def keep_lengths(
    offsets: np.ndarray, start: np.ndarray, places: np.ndarray, moved: np.ndarray, current: np.ndarray
) -> None:
    """Apply `keep_length` to each fibre."""
    for fibre in range(len(offsets) - 1):
        keep_length(offsets[fibre], offsets[fibre + 1] - 1, start, places, moved, current)


@helper(inline=True)
def keep_length(
    first: int, last: int, start: np.ndarray, places: np.ndarray, moved: np.ndarray, current: np.ndarray
) -> None:
    """Slide the samples of a fibre that has stretched or shrunk too much along its new path, about its middle."""
    before = after = 0.0
    for i in range(first, last):
        before += norm(subtract(row(start, i + 1), row(start, i)))
        after += _segment_length(current, places, i)
    wanted = min(max(after, before * (1 - MAX_STRETCH)), before * (1 + MAX_STRETCH))
    if wanted == after or after == 0.0:
        return
    arc = 0.0
    segment = first
    passed = 0.0  # the arc length at which `segment` starts
    for i in range(first, last + 1):
        target = after / 2 + (arc - after / 2) * wanted / after
        while segment < last - 1 and passed + _segment_length(current, places, segment) < target:
            passed += _segment_length(current, places, segment)
            segment += 1
        # Beyond the ends, t leaves the range from 0 to 1, and the fibre goes straight on.
        t = (target - passed) / max(_segment_length(current, places, segment), 1e-6)
        slid = lerp(row(current, places[segment]), row(current, places[segment + 1]), t)
        set_row(moved, i, subtract(slid, row(start, i)))
        arc += _segment_length(current, places, min(i, last - 1))


@helper(inline=True)
def _segment_length(current: np.ndarray, places: np.ndarray, i: int) -> float:
    return norm(subtract(row(current, places[i + 1]), row(current, places[i])))

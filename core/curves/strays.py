"""Tells the bulk of a set of curves from its strays: a few points that lie far away, with nothing in between.

Along some axis, strays lie beyond an empty gap that is wider than the bulk itself. Lines that merely run far out leave
no such gap, and neither do most data, whose bulk is then their whole bounding box.
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, highest, lowest, point_at, row, set_row, subtract
from strandline.core.team import Team
from strandline.core.threads import run_chunks

_BINS = 256
_NARROWEST_GAP = 16
"""In bins. Narrower gaps are the steps of a line that ends by dithering in one place."""
_STRAY_SHARE = 0.01
"""At most this share of the points are strays at either end of an axis, or else one point."""
_FEWEST_POINTS = 20

_Census = tuple[np.ndarray, np.ndarray]
"""Of the points in a box: the (3, bins) counts along each axis, and their own (2, 3) bounds."""
_taken: WeakKeyDictionary[CurveSet, dict[bytes, _Census]] = WeakKeyDictionary()


def bulk_of(curves: CurveSet, bounds: np.ndarray, team: Team) -> np.ndarray:
    """Return the (2, 3) bounds of all ranks' points but the strays, given those of all. It is collective."""
    while np.ptp(bounds, axis=0).max() > 0:
        counts = team.total(_census(curves, bounds)[0])
        bins = _bins_of_bulk(counts)
        if all(counts[axis, first:stop].sum() == counts[axis].sum() for axis, (first, stop) in enumerate(bins.T)):
            break
        # Half a bin more, against rounding. The bins there are empty.
        box = bounds[0] + (bins + np.array([[-0.5], [0.5]], float)) * np.ptp(bounds, axis=0).max() / _BINS
        low, high = team.range(*_census(curves, box.clip(bounds[0], bounds[1]))[1])
        inner = np.array([low, high], float)
        if not (high - low).max() > 0 or np.array_equal(inner, bounds):
            break
        bounds = inner
    return bounds


def _bins_of_bulk(counts: np.ndarray) -> np.ndarray:
    """Return the (2, 3) first bins of the bulk and those after its last. It grows across every gap that is narrow."""
    total = int(counts[0].sum())
    allowed = max(1, int(_STRAY_SHARE * total)) if total >= _FEWEST_POINTS else 0
    passed = np.cumsum(counts, axis=1, dtype=np.int64)
    bins = np.array([(passed <= allowed).sum(axis=1), (passed < total - allowed).sum(axis=1) + 1], np.int64)
    while True:
        reach = max(_NARROWEST_GAP, int(np.ptp(bins, axis=0).max()))
        grown = bins.copy()
        for axis, (first, stop) in enumerate(bins.T):
            filled = np.flatnonzero(counts[axis])
            near = filled[(first - reach <= filled) & (filled < stop + reach)]
            grown[:, axis] = near[0], near[-1] + 1
        if np.array_equal(grown, bins):
            return bins
        bins = grown


def _census(curves: CurveSet, box: np.ndarray) -> _Census:
    """Count this rank's points in a box. The answer is kept, since every step of a drag asks again."""
    known = _taken.setdefault(curves, {})
    if box.tobytes() not in known:

        def count(start: int, stop: int) -> _Census:
            census = np.zeros((3, _BINS), np.int64), np.empty((2, 3))
            _count(curves.coordinates, start, stop, box, *census)
            return census

        counts, bounds = zip(count(0, 0), *run_chunks(count, len(curves.points), 1 << 20), strict=True)
        corners = np.array(bounds, float)
        known[box.tobytes()] = (
            np.sum(counts, axis=0),
            np.array([corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)], float),
        )
    return known[box.tobytes()]


@kernel
def _count(points: Coordinates, start: int, stop: int, box: np.ndarray, counts: np.ndarray, bounds: np.ndarray) -> None:
    """The bins are equally wide along all axes."""
    corner, far_corner = row(box, 0), row(box, 1)
    bins_per_unit = _BINS / max(max(subtract(far_corner, corner)), 1e-300)
    low, high = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
    for i in range(start, stop):
        point = point_at(points, i)
        x, y, z = subtract(point, corner)
        if min(x, y, z) < 0 or min(subtract(far_corner, point)) < 0:
            continue
        counts[0, np.uint32(min(x * bins_per_unit, _BINS - 1))] += 1
        counts[1, np.uint32(min(y * bins_per_unit, _BINS - 1))] += 1
        counts[2, np.uint32(min(z * bins_per_unit, _BINS - 1))] += 1
        low, high = lowest(low, point), highest(high, point)
    set_row(bounds, 0, low)
    set_row(bounds, 1, high)

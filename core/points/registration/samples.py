"""Thins a cloud to evenly spaced points with normals, and without its clutter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.points.index import PointIndex
from strandline.core.points.registration.patches import patches_of

_NEIGHBOURS = 16
_SPARSE = 0.12
"""A cell with less than this share of the points of a usual one holds only clutter."""
_FLAT = 0.6
_SIDE = 1 << 20


class Samples(NamedTuple):
    """Points on a surface, in random order. The normals point to either side."""

    points: np.ndarray  # (n, 3)
    normals: np.ndarray  # (n, 3)


def samples_of(points: np.ndarray, spacing: float) -> Samples:
    """Take about one sample for each cube of the side `spacing`. Normals are as smooth as that, whatever the noise."""
    fine, weights = _cell_means(points, np.ones(len(points)), spacing / 2)
    coarse, counts = _cell_means(fine, weights, spacing)
    coarse = coarse[counts >= _SPARSE * _usual_count(counts)]
    members = PointIndex(fine, "KD-Tree").neighbours(coarse, _NEIGHBOURS)[0]
    patches = patches_of(fine, members, weights)
    is_flat = patches.spreads[:, 0] <= _FLAT * patches.spreads[:, 1]
    chosen = np.flatnonzero(is_flat | (is_flat.mean() < 0.3))
    chosen = np.random.default_rng(0).permutation(chosen)
    return Samples(coarse[chosen], patches.normals[chosen])


def _usual_count(counts: np.ndarray) -> float:
    """Return how full a cell on the surface is: that of the average point, unless a very few cells hold that."""
    rising = np.sort(counts)
    place = np.searchsorted(np.cumsum(rising, dtype=float), 0.7 * rising.sum())
    return float(rising[min(int(place), int(0.95 * len(rising)))])


def _cell_means(points: np.ndarray, weights: np.ndarray, side: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the weighted mean of the points in each cube that has any, and their weight."""
    offsets = points - points[0]
    # The first point is not at a corner, so that rounding decides no cell of a lattice.
    x, y, z = np.clip(offsets / side + (_SIDE + 0.382), 0, 2 * _SIDE - 1).astype(np.int64).T
    cells = np.unique((x << 42) | (y << 21) | z, return_inverse=True)[1]
    totals = np.bincount(cells, weights)
    sums = np.column_stack([np.bincount(cells, weights * column) for column in offsets.T])
    return points[0] + sums / totals[:, None], totals

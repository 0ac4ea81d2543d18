"""Finds the density peaks that a real valley parts from every higher one, however few points they have.

This is merging by persistence (Chazal et al. 2013), on the hills into which the points have been sorted already.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.labels import merged_ids
from strandline.core.points.index import PointIndex
from strandline.core.progress import Progress

_MOST_POINTS = 200_000
_NEIGHBOURS = 16
_CHUNK = 1 << 14
_DEEP = 1.6
_DEEP_ON_CURVES = 2.6
"""By these natural logarithms, chance does not lift a density among `_NEIGHBOURS` points above its valley."""
_SURE = 4.0
"""Nor does it lift a count by this many standard errors."""
_POSSIBLE = 0.5  # of those


class Groupings(NamedTuple):
    """Ways to merge hills, each as a label for every hill. A hill that is too small to judge has the label -1."""

    sure: list[np.ndarray]  # these part only what chance does not
    possible: list[np.ndarray]  # these merge only what no valley to speak of parts


def groupings(points: np.ndarray, density: np.ndarray, hills: np.ndarray, progress: Progress) -> Groupings:
    """Merge hills by two measures. `density` and `hills` have a number per point.

    One is the distance to a few neighbours, which sees small and sparse clusters. The other is `density`, which sees
    shallow valleys between large ones.
    """
    count = min(len(points), _MOST_POINTS)
    ids = np.sort(np.random.default_rng(0).choice(len(points), count, replace=False))
    ids = ids[np.unique(merged_ids(points[ids]), return_index=True)[1]]  # copies would be infinitely dense
    if len(ids) <= 2 * _NEIGHBOURS:
        return Groupings([], [])
    own = hills[ids]
    reaches, dimension, first, second = _neighbourhoods(points[ids], own, progress)
    depth = _DEEP if dimension > 1.5 else _DEEP_ON_CURVES

    def merged(heights: np.ndarray, is_parted: Callable[[float, float], bool]) -> np.ndarray:
        peaks = np.full(hills.max() + 1, -np.inf, float)
        np.maximum.at(peaks, own, heights)
        return _merged(peaks, own[first], own[second], np.minimum(heights[first], heights[second]), is_parted)

    def by_both(share: float) -> list[np.ndarray]:
        errors = share * _SURE
        return [
            merged(-dimension * np.log(reaches), lambda peak, valley: peak - valley > share * depth),
            merged(density[ids], lambda peak, valley: peak - valley > errors * math.sqrt(abs(peak + valley) + 2)),
        ]

    return Groupings(by_both(1.0), by_both(_POSSIBLE))


def _neighbourhoods(
    points: np.ndarray, hills: np.ndarray, progress: Progress
) -> tuple[np.ndarray, float, np.ndarray, np.ndarray]:
    """Return how far each point's neighbours are, the dimension of the data, and the neighbours on different hills."""
    index = PointIndex(points, "KD-Tree")
    reaches, growths, firsts, seconds = [], [], [], []
    for start in range(0, len(points), _CHUNK):
        progress(start / len(points))
        neighbours, distances = index.neighbours(points[start : start + _CHUNK], _NEIGHBOURS + 1)
        distances = np.maximum(distances, 1e-160)
        reaches.append(distances[:, _NEIGHBOURS // 2 :].mean(axis=1))
        growths.append(np.log(distances[:, -1] / distances[:, _NEIGHBOURS // 4]))
        rows, columns = np.nonzero(hills[neighbours] != hills[start : start + _CHUNK, None])
        firsts.append(start + rows)
        seconds.append(neighbours[rows, columns])
    dimension = math.log(4) / float(np.clip(np.median(np.concatenate(growths)), math.log(4) / 3, math.log(4)))
    return np.concatenate(reaches), dimension, np.concatenate(firsts), np.concatenate(seconds)


def _merged(
    peaks: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    valleys: np.ndarray,
    is_parted: Callable[[float, float], bool],
) -> np.ndarray:
    """Merge hills across their valleys, the highest first. A hill that has no peak gets the label -1."""
    falling = np.argsort(-valleys, kind="stable")
    keys = np.minimum(first, second) * len(peaks) + np.maximum(first, second)
    passes = falling[np.sort(np.unique(keys[falling], return_index=True)[1])]
    heights = peaks.tolist()
    leaders = list(range(len(peaks)))

    def leader_of(hill: int) -> int:
        while leaders[hill] != hill:
            leaders[hill] = leaders[leaders[hill]]
            hill = leaders[hill]
        return hill

    for one, other, valley in zip(*(each[passes].tolist() for each in (first, second, valleys)), strict=True):
        lower, higher = sorted((leader_of(one), leader_of(other)), key=heights.__getitem__)
        if not is_parted(heights[lower], valley):
            leaders[lower] = higher
    return np.where(np.isfinite(peaks), np.array([leader_of(hill) for hill in range(len(peaks))], np.int64), -1)

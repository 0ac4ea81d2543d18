"""Density peak clustering (Rodriguez and Laio 2014): a centre is dense, and far from any denser point."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import LARGEST_COORDINATE, as_finite_points, check_choice
from strandline.core.errors import InputError
from strandline.core.points.batches import run_batches
from strandline.core.points.index import PointIndex
from strandline.core.points.kd.search import sum_within
from strandline.core.points.kd.tree import WIDTH, KdTree, point_tree
from strandline.core.points.peak_groups import groupings
from strandline.core.progress import SILENT, Progress

KERNELS = ("Cutoff", "Gaussian")
COUNT_RULES = ("Every Peak", "Steepest Fall")
_GAUSSIAN_REACH = 3.0
_MAX_GAUSSIAN_PAIRS = 5e9
_NEIGHBOUR_SHARE = 0.02
_MIN_NEIGHBOURS = 8
_MAX_NEIGHBOURS = 500
_PROBES = 128
_MAX_GUESSED_CLUSTERS = 128


class DensityPeaks:
    """The decision graph of (n, 3) points, from which any number of clusters can be read off.

    `density` counts the other points closer than `radius`, or weighs them by exp(-(distance / radius)^2) out to three
    radii. A radius of 0 is derived from the data. `parents` is each point's nearest denser point, and `delta` the
    distance to it. Of equal densities, the lower id counts as denser. The densest point has the parent -1, and its
    delta is the distance to the farthest point. All three arrays are (n,).
    """

    def __init__(
        self,
        points: ArrayLike,
        radius: float = 0.0,
        kernel: str = "Cutoff",
        method: str = "Automatic",
        progress: Progress = SILENT,
    ) -> None:
        self._points = places = as_finite_points(points)
        check_choice("the kernel", kernel, KERNELS)
        if not 0 <= radius <= LARGEST_COORDINATE:
            raise InputError(f"the radius is {radius:g}. Set it to a positive length, or to 0 to derive it.")
        self.radius = radius or _usual_radius(places)
        self.density = _density(places, self.radius, kernel, progress.stage(0.0, 0.6, "Measuring density"))
        self._by_density = order = np.argsort(-self.density, kind="stable")
        self.parents = np.full(len(places), -1, np.int64)
        self.delta = np.zeros(len(places))
        sorted_points = places[order]
        # In this order, the denser points of each are those that come before it.
        stage = progress.stage(0.6, 1.0, "Finding denser points")
        index = PointIndex(sorted_points, method)
        denser, self.delta[order] = index.nearest(sorted_points, np.arange(len(order), dtype=np.int64), stage)
        self.parents[order[1:]] = order[denser[1:]]
        if len(places):
            self.delta[order[0]] = np.linalg.norm(sorted_points - sorted_points[0], axis=1).max()

    @property
    def gamma(self) -> np.ndarray:
        """The (n,) products of density and delta, which are high only at centres."""
        return self.density * self.delta

    def centres(self, count: int = 0, rule: str = "Every Peak", progress: Progress = SILENT) -> np.ndarray:
        """Return the (count,) ids of the points with the highest gamma. For a count of 0, `rule` finds the centres.

        "Steepest Fall" cuts where gamma falls most. "Every Peak" also looks at the valleys between the peaks, and so
        finds small clusters beside large ones.
        """
        check_choice("the rule", rule, COUNT_RULES)
        if count < 0:
            raise InputError(f"the number of clusters is {count}. Set it to at least 1, or to 0 to derive it.")
        ranking = self._by_density[np.argsort(-self.gamma[self._by_density], kind="stable")]
        if count:
            return ranking[:count]
        if rule == "Steepest Fall" or not len(ranking):
            return ranking[: self._guess_count(ranking[: _MAX_GUESSED_CLUSTERS + 1])]
        most = min(_MAX_GUESSED_CLUSTERS, max(len(ranking) // _MIN_NEIGHBOURS, _MIN_NEIGHBOURS))
        highest = ranking[: self._guess_count(ranking[: most + 1])]
        return ranking[np.isin(ranking, self._parted_peaks(highest, progress))]

    def labels(self, centres: np.ndarray) -> np.ndarray:
        """Return the (n,) cluster of each point, given the (count,) ids from `centres`.

        A point's cluster is the place in `centres` of the first centre in its chain of parents.
        """
        roots = self.parents.copy()
        labels = np.full(len(self.parents), -1, np.int64)
        roots[self._by_density[:1]] = self._by_density[:1]
        roots[centres] = centres
        labels[centres] = np.arange(len(centres), dtype=np.int64)
        while True:  # each round doubles how far up its chain a point has got
            higher = roots[roots]
            if np.array_equal(higher, roots):
                return np.asarray(labels[roots])
            roots = higher

    def _parted_peaks(self, highest: np.ndarray, progress: Progress) -> np.ndarray:
        """Return those of `highest` that a valley may part, and the densest point of each sure group that has none."""
        is_summit = self.delta > self.radius
        is_summit[highest] = True
        summits = self._by_density[is_summit[self._by_density]]
        sure, possible = groupings(self._points, self.density, self.labels(summits), progress)
        candidates = np.flatnonzero(np.isin(summits, highest))
        is_centre = np.zeros(len(summits), bool)
        for groups in possible or [np.arange(len(summits), dtype=np.int64)]:
            is_centre[candidates[np.unique(groups[candidates], return_index=True)[1]]] = True
        for groups in sure:
            labels, densest = np.unique(groups, return_index=True)
            is_centre[densest[(labels >= 0) & ~np.isin(labels, groups[is_centre])]] = True
        return np.asarray(summits[is_centre])

    def _guess_count(self, best: np.ndarray) -> int:
        """Count the points of `best`, which is in order of gamma, that come before its steepest fall."""
        if len(best) < 2:
            return 1
        # Below one neighbour or one radius, the differences are noise.
        scores = np.maximum(self.density[best], 1.0) * np.maximum(self.delta[best] / self.radius, 1.0)
        return 1 + int(np.argmax(scores[:-1] / scores[1:]))


def _probes(points: np.ndarray) -> np.ndarray:
    return points[np.random.default_rng(0).choice(len(points), min(len(points), _PROBES), replace=False)]


def _usual_radius(points: np.ndarray) -> float:
    """Find a radius that holds about 2% of the points, but no more than a density needs."""
    if len(points) < 2:
        return 1.0
    k = int(np.clip(_NEIGHBOUR_SHARE * len(points), _MIN_NEIGHBOURS, _MAX_NEIGHBOURS))
    reaches = PointIndex(points).neighbours(_probes(points), k + 1)[1][:, -1]
    typical = np.median(reaches) or _NEIGHBOUR_SHARE * np.ptp(points, axis=0).max() or 1.0
    return float(typical) * 1.001  # clear of the distances that a lattice repeats


def _density(points: np.ndarray, radius: float, kernel: str, progress: Progress) -> np.ndarray:
    if not len(points):
        return np.empty(0)
    tree = point_tree(points)
    squared_radius = max(radius * radius, math.ulp(0.0))
    if kernel == "Cutoff":
        return _sum_within(tree, points, math.nextafter(squared_radius, 0.0), 0.0, progress) - 1.0
    bound = _GAUSSIAN_REACH**2 * squared_radius
    pairs = _sum_within(tree, _probes(points), bound, 0.0, SILENT).mean() * len(points)
    if pairs > _MAX_GAUSSIAN_PAIRS:
        raise InputError(
            f"the Gaussian kernel would weigh about {pairs:.1e} pairs of points, and the limit is "
            f"{_MAX_GAUSSIAN_PAIRS:.0e}. Use a smaller Radius, or the Cutoff kernel."
        )
    return _sum_within(tree, points, bound, squared_radius, progress) - 1.0


def _sum_within(tree: KdTree, queries: np.ndarray, bound: float, width: float, progress: Progress) -> np.ndarray:
    sums = np.empty(len(queries))
    stack_shape = (WIDTH * len(tree.level_starts), 2)

    def search(rows: np.ndarray) -> None:
        sum_within(tree, np.empty(stack_shape, np.int64), queries, rows, bound, width, sums)

    run_batches(search, queries, progress)
    return sums

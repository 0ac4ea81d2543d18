"""The peer for curve searches: scipy's kd-tree over the samples, with the hits reduced to distinct curves."""

from __future__ import annotations

from itertools import chain

import numpy as np
from harness import race
from scipy.spatial import cKDTree

from strandline.core import CurveSet
from strandline.core.indexing.runs import offsets_of, owners_of


class PointTree:
    def __init__(self, curves: CurveSet) -> None:
        self.tree = cKDTree(curves.points, balanced_tree=False, compact_nodes=False)  # its fastest build
        self.owners, self.curve_count = owners_of(curves.offsets), len(curves)
        self.starting_k = 256

    def tune(self, queries: np.ndarray, k: int, exclude: np.ndarray) -> None:
        """Choose the number of samples to ask for first that is fastest on these queries."""
        seconds = {}
        for self.starting_k in (k * factor // 2 for factor in (3, 4, 6, 8, 12, 16, 24, 32, 48)):
            (seconds[self.starting_k],) = race(lambda: self.nearest(queries, k, exclude), rounds=1)
        self.starting_k = min(seconds, key=seconds.__getitem__)

    def nearest(self, queries: np.ndarray, k: int, exclude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ids, distances = np.full((len(queries), k), -1), np.full((len(queries), k), np.inf)
        for start in range(0, len(queries), 256):  # batches that fit the cache
            rows, asked = np.arange(start, min(start + 256, len(queries))), self.starting_k
            while len(rows):
                gaps, samples = self.tree.query(queries[rows], asked)
                curves = self.owners[samples]
                keys = np.sort(curves * asked + np.arange(asked), axis=1)
                first = np.diff(keys // asked, axis=1, prepend=-1) > 0
                places = np.where(first & (keys // asked != exclude[rows, None]), keys % asked, asked)
                places = np.sort(places, axis=1)[:, :k]
                done = places[:, -1] < asked
                ids[rows[done]] = np.take_along_axis(curves[done], places[done], axis=1)
                distances[rows[done]] = np.take_along_axis(gaps[done], places[done], axis=1)
                rows, asked = rows[~done], 2 * asked
        return ids, distances

    def within(self, queries: np.ndarray, radius: float, exclude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Starts and ids only: it is spared the distances and their order, which we do compute."""
        found = self.tree.query_ball_point(queries, radius, return_sorted=False)
        sizes = np.fromiter(map(len, found), np.int64, len(found))
        curves = self.owners[np.fromiter(chain.from_iterable(found), np.int64, sizes.sum())]
        rows = np.repeat(np.arange(len(queries)), sizes)
        keys = np.sort((rows * self.curve_count + curves)[curves != exclude[rows]])
        rows, ids = np.divmod(keys[np.diff(keys, prepend=-1) > 0], self.curve_count)
        return offsets_of(np.bincount(rows, minlength=len(queries))), ids

    @property
    def nbytes(self) -> int:
        """Its float64 copy of the points, its order, its nodes of 72 bytes, and each sample's curve."""
        return int(self.tree.data.nbytes + self.tree.indices.nbytes + 72 * self.tree.size + self.owners.nbytes)


def sample_queries(curves: CurveSet, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Random samples of the curves, and the curve of each, which its search excludes."""
    samples = np.random.default_rng(1).integers(len(curves.points), size=count)
    return curves.points[samples].astype(float), np.searchsorted(curves.offsets, samples, side="right") - 1


def scores(true: tuple[np.ndarray, ...], found: tuple[np.ndarray, ...]) -> tuple[float, float]:
    """Recall and precision, from two results of `nearest` or of `within`."""

    def pairs(result: tuple[np.ndarray, ...]) -> np.ndarray:
        if result[0].ndim == 2:
            return (np.arange(len(result[0]))[:, None] * 2**32 + result[0]).ravel()
        return owners_of(result[0]) * 2**32 + result[1]

    right = np.isin(pairs(found), pairs(true)).sum()
    return right / len(pairs(true)), right / len(pairs(found))

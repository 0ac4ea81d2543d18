"""Finds the points that two pieces of one surface both computed."""

from __future__ import annotations

import numpy as np


def weld(fixed: np.ndarray, loose: np.ndarray, tolerance: float) -> np.ndarray:
    """New numbers for both lists of points, end to end: a `loose` point takes that of the first within `tolerance`."""
    from scipy.spatial import cKDTree

    numbers = np.arange(len(fixed) + len(loose), dtype=np.int64)
    if len(loose):
        tree = cKDTree(loose, balanced_tree=False, compact_nodes=False)
        of_loose = numbers[len(fixed) :]
        distances, nearest = tree.query(fixed, distance_upper_bound=tolerance)
        on_seam = np.flatnonzero(np.isfinite(distances))
        np.minimum.at(of_loose, nearest[on_seam], on_seam)
        pairs = tree.query_pairs(tolerance, output_type="ndarray")
        np.minimum.at(of_loose, pairs.ravel(), of_loose[pairs[:, ::-1].ravel()])
    return numbers


def nearest_of(points: np.ndarray, queries: np.ndarray) -> np.ndarray:
    """For each query, the number of the nearest point."""
    from scipy.spatial import cKDTree

    return np.asarray(cKDTree(points).query(queries)[1], np.intp)

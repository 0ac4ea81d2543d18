"""Sorts items into groups, as one integer label for each."""

from __future__ import annotations

import numpy as np


def connected_labels(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    """Label `count` nodes by connected component, where link i joins the nodes `first[i]` and `second[i]`."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    links = coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def merged_ids(points: np.ndarray) -> np.ndarray:
    """Number (n, d) points from 0 up, so that equal points, and only those, get the same number."""
    order = np.lexsort(points.T)
    ids = np.zeros(len(points), np.int64)
    is_new = (points[order[1:]] != points[order[:-1]]).any(axis=1)
    ids[order[1:]] = np.cumsum(is_new, dtype=np.int64)
    return ids


def renumbered(labels: np.ndarray) -> np.ndarray:
    """Number the same groups from 0 up, without gaps."""
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)

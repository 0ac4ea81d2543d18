"""Finds which corners of triangles are one vertex, although their copies may have been rounded differently."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.indexing.labels import connected_labels
from strandline.core.rounding import rounding_of

_SAME_SHARE = 2.0**-40
"""Corners that agree to this share of the longest side are one, wherever they are."""
EDGE_SHARE = 0.02
"""However coarse the coordinates are, a gap of more than this share of the edges beside it is real."""
_MOST_COPIES = 8
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64)


class Welded(NamedTuple):
    """Triangles that share their vertices."""

    points: np.ndarray  # (n, 3)
    triangles: np.ndarray  # (m, 3) ids of points
    rounding: np.ndarray  # (3,): how far a point may be off along each axis


def weld(corners: np.ndarray) -> Welded:
    """Weld at least one triangle, from (m, 3, 3) corners. Only seams close: a thin solid keeps its thickness."""
    flat = corners.reshape(-1, 3)
    step = max(np.ptp(column) for column in flat.T) * _SAME_SHARE or 1.0
    ids = row_ids(np.round((flat - flat[0]) / step).astype(np.int64))
    points = np.empty((ids.max() + 1, 3))
    points[ids] = flat
    triangles = ids.reshape(-1, 3)
    pieces = touching_labels(triangles, len(points))
    mesh = Welded(points, triangles, rounding_of(points, pieces) + step)
    first, second = _copies(mesh, pieces)
    if not len(first):
        return mesh
    labels = connected_labels(first, second, len(points))
    kept = np.empty(labels.max() + 1, np.int64)
    kept[labels] = np.arange(len(points), dtype=np.int64)
    return mesh._replace(points=points[kept], triangles=labels[triangles])


def row_ids(rows: np.ndarray) -> np.ndarray:
    """Number the different rows of an (n, 3) int64 array as they first occur. Sorting one hash beats three columns."""
    hashes = rows.view(np.uint64) @ _MIXERS
    order = np.argsort(hashes)
    in_order = rows.take(order, axis=0)
    x, y, z = (in_order[1:] != in_order[:-1]).T
    is_new = np.append(True, x | y | z)[: len(rows)]
    firsts = np.minimum.reduceat(order, np.flatnonzero(is_new))
    is_first = np.zeros(len(rows), bool)
    is_first[firsts] = True
    ids = np.empty(len(rows), np.int64)
    ids[order] = (np.cumsum(is_first, dtype=np.int64) - 1)[firsts][np.cumsum(is_new, dtype=np.int64) - 1]
    return ids


def touching_labels(triangles: np.ndarray, point_count: int) -> np.ndarray:
    """Label the points by the connected piece that they are in."""
    return connected_labels(triangles[:, :2].ravel(), triangles[:, 1:].ravel(), point_count)


def edge_keys(triangles: np.ndarray, point_count: int) -> np.ndarray:
    """An (m, 3) number for the edge from each corner to the next, which is the same in either direction."""
    following = np.roll(triangles, -1, axis=1)
    return np.asarray(np.minimum(triangles, following) * point_count + np.maximum(triangles, following))


def longest_sides(corners: np.ndarray) -> np.ndarray:
    """The longest side of the box of each of (m, 3, 3) triangles."""
    a, b, c = corners.transpose(1, 0, 2)
    x, y, z = (np.maximum(np.maximum(a, b), c) - np.minimum(np.minimum(a, b), c)).T
    return np.asarray(np.maximum(np.maximum(x, y), z))


def _copies(mesh: Welded, pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of points that differ only by rounding, and are in different pieces or both on an open edge."""
    from scipy.spatial import KDTree

    points, triangles, rounding = mesh
    keys, uses = np.unique(edge_keys(triangles, len(points)), return_counts=True)
    starts, ends = np.divmod(keys[uses % 2 == 1], len(points))
    is_on_rim = np.zeros(len(points), bool)
    is_on_rim[starts[starts != ends]] = True
    is_on_rim[ends[starts != ends]] = True
    candidates = np.flatnonzero(is_on_rim | (pieces.max() > 0))
    if not len(candidates):
        return candidates, candidates
    places = (points[candidates] - points[0]) / rounding
    tree = KDTree(places, balanced_tree=False)
    _, near = tree.query(places, _MOST_COPIES, p=np.inf, distance_upper_bound=1.0)
    rows, columns = np.nonzero(near < len(places))
    first, second = candidates[rows], candidates[near[rows, columns]]
    may_join = (first != second) & ((pieces[first] != pieces[second]) | (is_on_rim[first] & is_on_rim[second]))
    first, second = first[may_join], second[may_join]
    if not len(first):
        return first, second
    sizes = np.zeros(len(points))
    np.maximum.at(sizes, triangles.ravel(), np.repeat(longest_sides(points[triangles]), 3))
    gaps = np.abs(points[first] - points[second]).max(axis=1)
    is_slight = gaps <= EDGE_SHARE * np.minimum(sizes[first], sizes[second])
    return first[is_slight], second[is_slight]

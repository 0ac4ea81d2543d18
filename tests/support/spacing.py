"""How far lines are from each other and from a set of points, measured plainly."""

import numpy as np
from scipy.spatial import cKDTree


def _to_segments(q, a, b):
    along = b - a
    t = np.clip(((q - a) * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-300), 0, 1)
    return np.linalg.norm(q - a - t[:, None] * along, axis=1)


def _between_segments(p, q, a, b):
    """The distance from a point of pq to ab is convex along pq, so a search by thirds finds its least value."""
    low, high = np.zeros((len(p), 1)), np.ones((len(p), 1))
    for _ in range(30):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = (_to_segments(p + left * (q - p), a, b) > _to_segments(p + right * (q - p), a, b))[:, None]
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return _to_segments(p + low * (q - p), a, b)


def least_gap(curves, reach, labels=None):
    """The least distance between segments of curves with different labels, or `reach` if that is less."""
    starts, ends = np.concatenate([c[:-1] for c in curves]), np.concatenate([c[1:] for c in curves])
    owners = np.repeat(np.arange(len(curves)) if labels is None else labels, [len(c) - 1 for c in curves])
    middles, lengths = (starts + ends) / 2, np.linalg.norm(ends - starts, axis=1)
    i, j = cKDTree(middles).query_pairs(reach + lengths.max(), output_type="ndarray").T
    may_be_near = np.linalg.norm(middles[i] - middles[j], axis=1) < reach + (lengths[i] + lengths[j]) / 2
    i, j = (ids[may_be_near & (owners[i] != owners[j])] for ids in (i, j))
    return _between_segments(starts[i], ends[i], starts[j], ends[j]).min(initial=reach)


def holes(curves, places):
    """The distance from each place to the nearest point of any curve."""
    return cKDTree(np.concatenate(curves)).query(places)[0]


def lengths_of(curves):
    return np.array([np.linalg.norm(np.diff(curve, axis=0), axis=1).sum() for curve in curves])

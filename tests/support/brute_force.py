"""Distances to curves, measured slowly and plainly."""

import numpy as np


def flatten(curves):
    """A list of (n, 3) arrays as points and offsets."""
    return np.concatenate([np.reshape(curve, (-1, 3)) for curve in curves]), np.cumsum([0, *map(len, curves)])


def curve_distances(points, offsets, query):
    """The distance from one point to every curve; infinite for a curve without points."""
    a = np.asarray(points, float)
    filled = np.diff(offsets) > 0
    following = np.arange(1, len(a) + 1)
    following[offsets[1:][filled] - 1] -= 1
    along, offset = a[following] - a, np.asarray(query, float) - a
    squares = (along * along).sum(axis=1)
    t = np.clip((offset * along).sum(axis=1) / np.where(squares > 0, squares, 1), 0, 1)
    gaps = np.linalg.norm(offset - t[:, None] * along, axis=1)
    distances = np.full(len(offsets) - 1, np.inf)
    distances[filled] = np.minimum.reduceat(gaps, offsets[:-1][filled])
    return distances

"""Distances to curves and triangles, and winding numbers, measured slowly and plainly."""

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


def triangle_distances(queries, corners):
    """The least of the distances to the edges, and to the face by barycentric least squares."""
    best = np.full(len(queries), np.inf)
    for triangle in corners:
        for a, b in zip(triangle, np.roll(triangle, 1, axis=0), strict=True):
            t = np.clip((queries - a) @ (b - a) / ((b - a) @ (b - a) or 1), 0, 1)
            best = np.minimum(best, np.linalg.norm(queries - a - t[:, None] * (b - a), axis=1))
        sides, offsets = triangle[1:] - triangle[0], queries - triangle[0]
        uv = offsets @ np.linalg.pinv(sides, 1e-12)
        over = (uv >= 0).all(axis=1) & (uv.sum(axis=1) <= 1)
        best[over] = np.minimum(best, np.linalg.norm(offsets - uv @ sides, axis=1))[over]
    return best


def winding_numbers(queries, corners):
    """The solid angles of all triangles, by l'Huilier's theorem, over that of a sphere."""
    windings = []
    for query in queries:
        rays = corners - query
        rays /= np.linalg.norm(rays, axis=2, keepdims=True)
        arcs = 2 * np.arcsin(np.minimum(np.linalg.norm(rays - np.roll(rays, 1, axis=1), axis=2) / 2, 1))
        half = arcs.sum(axis=1) / 2
        product = np.tan(half / 2) * np.tan((half[:, None] - arcs) / 2).prod(axis=1)
        windings.append(np.sum(np.sign(np.linalg.det(rays)) * np.arctan(np.sqrt(np.abs(product)))) / np.pi)
    return np.array(windings)

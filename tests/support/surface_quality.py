"""Measures a mesh of quads and triangles, with numpy only. Cells are (n, 4); a triangle ends in -1."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


class Quality(NamedTuple):
    slivers: float  # percent of triangles with an angle under 10 degrees, with quads cut on the short diagonal
    corner_error: float  # the median distance of a quad's corner from 90 degrees
    quads: float  # percent of cells


def triangles_of(points, cells):
    quads = cells[cells[:, 3] >= 0]
    diagonals = np.linalg.norm(points[quads[:, :2]] - points[quads[:, 2:]], axis=2)
    quads = np.where((diagonals[:, 0] > diagonals[:, 1])[:, None], np.roll(quads, 1, axis=1), quads)
    return np.concatenate([cells[cells[:, 3] < 0, :3], quads[:, :3], quads[:, [0, 2, 3]]])


def angles_of(points, polygons):
    """The corners of polygons of one size, in degrees."""
    corners = points[polygons].astype(float)
    a, b = np.roll(corners, 1, axis=1) - corners, np.roll(corners, -1, axis=1) - corners
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=2), (a * b).sum(axis=2)))


def area_vectors(points, triangles):
    a, b, c = points[triangles].astype(float).transpose(1, 0, 2)
    return np.cross(b - a, c - a) / 2


def area_of(points, cells):
    return np.linalg.norm(area_vectors(points, triangles_of(points, cells)), axis=1).sum()


def quality_of(points, cells):
    quads = cells[cells[:, 3] >= 0]
    slivers = 100 * np.mean(angles_of(points, triangles_of(points, cells)).min(axis=1) < 10)
    error = np.median(np.abs(angles_of(points, quads) - 90)) if len(quads) else np.nan
    return Quality(float(slivers), float(error), 100 * len(quads) / len(cells))


def directed_edges(cells):
    """Every cell's edges, (n, 2), and for each the index of the next one round its cell."""
    sizes = 3 + (cells[:, 3] >= 0)
    starts = cells[cells >= 0].astype(np.int64)
    following = np.arange(len(starts)) + 1
    following[np.cumsum(sizes) - 1] -= sizes
    return np.column_stack([starts, starts[following]]), following


def _twins(edges):
    size = edges.max() + 1
    keys, reverse = edges[:, 0] * size + edges[:, 1], edges[:, 1] * size + edges[:, 0]
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], reverse).clip(max=len(keys) - 1)]
    return np.where(keys[found] == reverse, found, -1), len(np.unique(keys)) == len(keys)


def boundary_edges(cells):
    edges, _ = directed_edges(cells)
    return edges[_twins(edges)[0] < 0]


def _components(pairs, count):
    return connected_components(coo_matrix((np.ones(len(pairs[0])), pairs), (count, count)), directed=False)[0]


def count_pieces(points, cells):
    return _components(tuple(directed_edges(cells)[0].T), len(points))


def defects_of(points, cells):
    """What keeps a mesh from being a finite, oriented manifold whose cells all have area."""
    edges, following = directed_edges(cells)
    twins, distinct = _twins(edges)
    inner = np.flatnonzero(twins >= 0)
    fans = _components((inner, following[twins[inner]]), len(edges))
    used = len(np.unique(edges))
    checks = {
        "points that are not finite": np.isfinite(points).all(),
        "an edge used twice in one direction": distinct,
        "points in no cell": used == len(points),
        "cells that meet only at a point": fans == used,
        "cells without area": np.linalg.norm(area_vectors(points, triangles_of(points, cells)), axis=1).min() > 0,
    }
    return [name for name, holds in checks.items() if not holds]

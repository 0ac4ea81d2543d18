"""Boxes and spheres as triangles, and the exact distance to the boundary of a union of boxes."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

_QUADS = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


def box(low, high, other_diagonals=False):
    """The (12, 3, 3) triangles of a box, facing out."""
    corners = np.array(list(product(*zip(low, high, strict=True))), float)
    quads = np.roll(_QUADS, int(other_diagonals), axis=1)
    return corners[np.vstack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])]


def cube(half, centre=0.0, other_diagonals=False):
    return box(np.zeros(3) + centre - half, np.zeros(3) + centre + half, other_diagonals)


def flipped(triangles):
    return triangles[:, ::-1]


def ball(rng, centre, radius, count=60):
    """The triangles of a convex hull of points on a sphere, facing out, and the equations of their planes."""
    directions = rng.normal(size=(count, 3))
    hull = ConvexHull(centre + radius * directions / np.linalg.norm(directions, axis=1, keepdims=True))
    triangles = hull.points[hull.simplices]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    faces_in = (normals * hull.equations[:, :3]).sum(axis=1) < 0
    return np.where(faces_in[:, None, None], flipped(triangles), triangles), hull.equations


def voxel_distance(filled, points):
    """The signed distance to the boundary of the unit voxels in a mask, whose first voxel starts at the origin."""
    padded = np.pad(filled, 1)
    lows = np.argwhere(np.ones_like(padded)) - 1.0
    highs = lows + 1
    lows[lows < 0] = -np.inf
    highs[highs > np.array(filled.shape)] = np.inf
    gaps = np.linalg.norm(np.maximum(np.maximum(lows - points[:, None], points[:, None] - highs), 0), axis=2)
    return gaps[:, padded.ravel()].min(axis=1) - gaps[:, ~padded.ravel()].min(axis=1)


def random_boxes(rng, count, size=4):
    """The corners of boxes on whole numbers, which often share vertices, edges and faces, and the voxels they fill."""
    lows = rng.integers(0, size, (count, 3))
    highs = np.minimum(lows + rng.integers(1, 4, (count, 3)), size)
    filled = np.zeros((size,) * 3, bool)
    for low, high in zip(lows, highs, strict=True):
        filled[tuple(map(slice, low, high))] = True
    return list(zip(lows, highs, strict=True)), filled


def probes(rng, size=4):
    """Points in and round such boxes, many of them exactly on their faces and seams."""
    return np.vstack([rng.uniform(-0.5, size + 0.5, (150, 3)), rng.integers(0, 2 * size + 1, (150, 3)) / 2])

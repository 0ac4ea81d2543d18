"""Small meshes for the contour tests, and measures of a surface. Only numpy."""

from collections import Counter

import numpy as np

TETRAHEDRON, VOXEL, HEXAHEDRON, WEDGE, PYRAMID = 10, 11, 12, 13, 14
SOLIDS = [TETRAHEDRON, VOXEL, HEXAHEDRON, WEDGE, PYRAMID]

_CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
_PARTS = {  # corner 8 is the centre of the cube
    TETRAHEDRON: [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]],
    VOXEL: [[0, 1, 3, 2, 4, 5, 7, 6]],
    HEXAHEDRON: [[0, 1, 2, 3, 4, 5, 6, 7]],
    WEDGE: [[0, 2, 1, 4, 6, 5], [0, 3, 2, 4, 7, 6]],
    PYRAMID: [[0, 1, 2, 3, 8], [4, 7, 6, 5, 8], [0, 4, 5, 1, 8], [1, 5, 6, 2, 8], [2, 6, 7, 3, 8], [3, 7, 4, 0, 8]],
}
MIRRORS = {
    TETRAHEDRON: [1, 0, 2, 3],
    VOXEL: [4, 5, 6, 7, 0, 1, 2, 3],
    HEXAHEDRON: [4, 5, 6, 7, 0, 1, 2, 3],
    WEDGE: [3, 4, 5, 0, 1, 2],
    PYRAMID: [3, 2, 1, 0, 4],
}


def lattice(side, kind=TETRAHEDRON):
    """Points, cells and types that fill the unit cube. With kind "mixed", all five solids meet face to face."""
    points = list(np.indices((side + 1,) * 3).reshape(3, -1).T / side)
    strides = np.array([(side + 1) ** 2, side + 1, 1])
    cells, types = [], []
    for x, y, z in np.ndindex(side, side, side):
        corners = [*((_CUBE + np.array([x, y, z])) @ strides), len(points)]
        each = [WEDGE, PYRAMID, HEXAHEDRON, VOXEL][(x + 2 * y) % 4] if kind == "mixed" else kind
        parts = _PARTS[each]
        if each == PYRAMID:
            points.append((np.array([x, y, z]) + 0.5) / side)
            if kind == "mixed":  # the top and bottom pyramids as two tetrahedra each
                parts = [[0, 1, 2, 8], [0, 2, 3, 8], [4, 6, 5, 8], [4, 7, 6, 8], *parts[2:]]
        cells += [[int(corners[corner]) for corner in part] for part in parts]
        types += [TETRAHEDRON if len(part) == 4 else each for part in parts]
    return np.array(points), cells, types


def closed_noise(points, seed=0):
    """Random values in (0, 1), and 0 on the boundary, so that every level set is closed."""
    inside = ((points > 0) & (points < 1)).all(axis=1)
    return np.random.default_rng(seed).uniform(0.01, 0.99, len(points)) * inside


def area_vectors(points, triangles):
    a, b, c = (points[corner].astype(float) for corner in triangles.T)
    return np.cross(b - a, c - a) / 2


def area(points, triangles):
    return np.linalg.norm(area_vectors(points, triangles), axis=1).sum()


def enclosed_volume(points, triangles):
    return np.einsum("ij,ij", area_vectors(points, triangles), points[triangles[:, 0]]) / 3


def is_watertight(triangles):
    """Whether every side is run along as often one way as the other."""
    sides = Counter(map(tuple, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    return len(sides) > 0 and all(sides[b, a] == count for (a, b), count in sides.items())

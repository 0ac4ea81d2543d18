"""Polyhedral meshes, each as its points and, for every cell, a list of faces. Only numpy and scipy."""

from itertools import combinations

import numpy as np
from scipy.spatial import Voronoi

from strandline.core.contour.mesh import CellMesh

POLYHEDRON = 42


def voronoi_cells(count, seed=0):
    """Convex cells that fill the unit cube. Their faces are listed either way round."""
    sites = np.random.default_rng(seed).uniform(0.02, 0.98, (count, 3))
    mirrored = [np.where(np.arange(3) == axis, 2 * side - sites, sites) for axis in range(3) for side in (0, 1)]
    diagram = Voronoi(np.vstack([sites, *mirrored]))
    cells = [[] for _ in sites]
    for pair, face in zip(diagram.ridge_points, diagram.ridge_vertices, strict=True):
        for site in pair[pair < count]:
            cells[site].append(face)
    used = np.unique(np.concatenate([face for cell in cells for face in cell]))
    cells = [[np.searchsorted(used, face).tolist() for face in cell] for cell in cells]
    return diagram.vertices[used].round(12), cells


def dual_cells(points, tetrahedra):
    """A cell round each inner point, as polyhedral meshers make them. Its faces are warped, and it is seldom convex.

    Its corners are the centres of tetrahedra, whose ids are the third result. Each edge has a face across it.
    """
    sides = np.sort(tetrahedra[:, list(combinations(range(4), 3))].reshape(-1, 3), axis=1)
    sides, uses = np.unique(sides, axis=0, return_counts=True)
    is_inner = np.ones(len(points), bool)
    is_inner[sides[uses == 1]] = False
    edges = np.sort(tetrahedra[:, list(combinations(range(4), 2))].reshape(-1, 2), axis=1)
    wanted = np.flatnonzero(is_inner[edges].any(axis=1))
    used, around = np.unique(wanted // 6, return_inverse=True)
    edges = edges[wanted]
    centres = points[tetrahedra[used]].astype(float).mean(axis=1)
    along = points[edges[:, 1]] - points[edges[:, 0]]
    across = np.cross(along, [0.3, 0.5, 0.81])
    spokes = centres[around] - points[edges[:, 0]]
    angles = np.arctan2((spokes * np.cross(along, across)).sum(axis=1), (spokes * across).sum(axis=1))
    order = np.lexsort([angles, edges[:, 1], edges[:, 0]])
    edges, around = edges[order], around[order]
    firsts = np.flatnonzero(np.diff(edges, axis=0, prepend=-1).any(axis=1))
    cells = [[] for _ in points]
    for (low, high), face in zip(edges[firsts].tolist(), np.split(around, firsts[1:]), strict=True):
        cells[low].append(face.tolist())
        cells[high].append(face[::-1].tolist())
    return centres, [cell for cell, inner in zip(cells, is_inner, strict=True) if inner and cell], used


def extruded(outline, layers=1):
    """A column of unit layers on a polygon of (x, y) corners."""
    size = len(outline)
    points = np.array([(x, y, z) for z in range(layers + 1) for x, y in outline], float)
    ring = np.arange(size)
    cell = [
        ring[::-1],
        ring + size,
        *(np.array([a, b, b + size, a + size]) for a, b in zip(ring, np.roll(ring, -1), strict=True)),
    ]
    return points, [[(face + size * layer).tolist() for face in cell] for layer in range(layers)]


def dented_cube():
    """The unit cube, with a pyramid pressed into the middle of its top, down to z = 0.4."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    points, (faces,) = extruded(square)
    points = np.vstack([points, [[0.5, 0.5, 0.4]]])
    return points, [[faces[0], *faces[2:], *([4 + i, 4 + (i + 1) % 4, 8] for i in range(4))]]


def polyhedral_mesh(points, cells, types=None):
    """A `CellMesh`. A cell of another type than polyhedron is its list of points."""
    types = types or [POLYHEDRON] * len(cells)
    faces = [cell if kind == POLYHEDRON else [] for cell, kind in zip(cells, types, strict=True)]
    lists = [sorted({p for face in own for p in face}) if own else cell for cell, own in zip(cells, faces, strict=True)]
    flat = [face for own in faces for face in own]
    arrays = _offsets(flat), [p for face in flat for p in face], _offsets(faces), np.arange(len(flat))
    return CellMesh(points, _offsets(lists), [p for each in lists for p in each], types, faces=arrays)


def _offsets(lists):
    return np.cumsum([0, *map(len, lists)])

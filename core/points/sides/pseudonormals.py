"""The side of a surface on which a point lies, by the normal at its closest point (Baerentzen and Aanaes 2005).

On an edge or at a vertex, the normal of one face can mislead. The mean of all there, weighted by their angles, cannot.
"""

from __future__ import annotations

import numpy as np

from strandline.core.indexing.labels import renumbered
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, row, subtract, unit
from strandline.core.shapes.sheets import Sheets
from strandline.core.shapes.welding import edge_keys

_ON_EDGE = 1e-6  # a barycentric coordinate
_OVER_FACE = 1 - 1e-6  # the squared cosine between an offset and the normal


class Pseudonormals:
    """The normals at the edges and vertices of at least one triangle."""

    def __init__(self, sheets: Sheets) -> None:
        self._corners = sheets.corners.reshape(-1, 3)
        self._vertices = sheets.vertices
        self._edges = renumbered(edge_keys(sheets.vertices, sheets.vertices.max() + 1).ravel()).reshape(-1, 3)
        sides = np.roll(sheets.corners, -1, axis=1) - sheets.corners
        normals = np.cross(sides[:, 0], sides[:, 1]) / np.maximum(2 * sheets.areas, 1e-300)[:, None]
        angles = np.arctan2(2 * sheets.areas[:, None], -np.einsum("ijk,ijk->ij", sides, np.roll(sides, 1, axis=1)))
        self._at_vertices = _sums(self._vertices, angles, normals)
        self._at_edges = _sums(self._edges, np.ones_like(angles), normals)

    def are_behind(self, points: np.ndarray, triangles: np.ndarray, closest: np.ndarray) -> np.ndarray:
        """Return a mask of the (q, 3) points that lie behind their (q, 3) closest points, on these (q,) triangles."""
        behind = np.empty(len(points), bool)
        features = self._vertices, self._at_vertices, self._edges, self._at_edges
        _mark_behind(self._corners, *features, points, triangles, closest, behind)
        return behind


def _sums(ids: np.ndarray, weights: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Add each triangle's normal, times three weights, to its three ids."""
    return np.column_stack([np.bincount(ids.ravel(), (weights * column[:, None]).ravel()) for column in normals.T])


@kernel
def _mark_behind(
    corners: np.ndarray,
    vertices: np.ndarray,
    at_vertices: np.ndarray,
    edges: np.ndarray,
    at_edges: np.ndarray,
    points: np.ndarray,
    triangles: np.ndarray,
    closest: np.ndarray,
    behind: np.ndarray,
) -> None:
    for i, triangle in enumerate(triangles):
        foot = row(closest, i)
        offset = subtract(row(points, i), foot)
        a = subtract(row(corners, 3 * triangle), foot)
        b = subtract(row(corners, 3 * triangle + 1), foot)
        c = subtract(row(corners, 3 * triangle + 2), foot)
        normal = unit(cross(subtract(b, a), subtract(c, a)))
        if dot(offset, normal) ** 2 < _OVER_FACE * dot(offset, offset):
            weights = dot(cross(b, c), normal), dot(cross(c, a), normal), dot(cross(a, b), normal)
            most = 0
            least = 0
            for corner in range(3):
                most = corner if weights[corner] > weights[most] else most
                least = corner if weights[corner] < weights[least] else least
            if weights[most] >= (1 - _ON_EDGE) * (weights[0] + weights[1] + weights[2]):
                normal = row(at_vertices, vertices[triangle, most])
            else:
                normal = row(at_edges, edges[triangle, (least + 1) % 3])
        behind[i] = dot(offset, normal) < 0.0

"""A kd-tree of triangles, and the search for the nearest of them."""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, row, scaled, squared_distance, subtract, unit
from strandline.core.points.batches import new_answers, run_batches
from strandline.core.points.kd.discs import with_discs
from strandline.core.points.kd.frames import frames_of
from strandline.core.points.kd.leaf_grid import leaf_grid
from strandline.core.points.kd.tree import item_tree
from strandline.core.points.kd.triangle_search import Triangles, search_triangles
from strandline.core.points.kd.walk import new_walk
from strandline.core.progress import Progress

_FLAT = 1e-18
"""A triangle whose squared ratio of height to length is below this is its edges: its normal is mostly rounding."""


class TriangleTree:
    """At least one of (m, 3, 3) triangles. `scale` is a power of two that brings them within [-1, 1]."""

    def __init__(self, corners: np.ndarray, scale: float) -> None:
        items = np.empty((len(corners), 4, 3))
        centres = np.empty((len(corners), 3))
        _describe(np.ascontiguousarray(corners).reshape(-1, 3), scale, items, centres)
        tree = with_discs(item_tree(centres, items.reshape(-1, 12), 3))
        self._triangles = Triangles(tree, leaf_grid(tree), frames_of(tree))
        self._scale = scale

    def nearest(self, places: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the (q,) triangles nearest to (q, 3) finite `places`, the (q,) distances and the closest points."""
        found = new_answers(len(places))
        closest = np.empty_like(places)

        def search(rows: np.ndarray) -> None:
            in_frame = places.take(rows, axis=0)
            in_frame *= self._scale
            search_triangles(self._triangles, new_walk(self._triangles.tree), in_frame, rows, found, closest)

        run_batches(search, places, progress)
        distances = np.sqrt(found.squared_distances, out=found.squared_distances)
        distances /= self._scale
        closest /= self._scale
        return found.ids, distances, closest


@kernel
def _describe(corners: np.ndarray, scale: float, items: np.ndarray, centres: np.ndarray) -> None:
    """Give each triangle its scaled corners and unit normal, and the centre of its box."""
    for i in range(len(items)):
        a = scaled(row(corners, 3 * i), scale)
        b = scaled(row(corners, 3 * i + 1), scale)
        c = scaled(row(corners, 3 * i + 2), scale)
        normal = cross(subtract(b, a), subtract(c, a))
        longest = max(squared_distance(a, b), squared_distance(b, c), squared_distance(c, a))
        normal = unit(normal) if dot(normal, normal) > _FLAT * longest * longest else (0.0, 0.0, 0.0)
        for axis in range(3):
            items[i, 0, axis] = a[axis]
            items[i, 1, axis] = b[axis]
            items[i, 2, axis] = c[axis]
            items[i, 3, axis] = normal[axis]
            centres[i, axis] = (min(a[axis], b[axis], c[axis]) + max(a[axis], b[axis], c[axis])) / 2

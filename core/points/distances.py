"""Exact distances from points to triangles, segments and vertices."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, row, scaled, squared_distance, subtract, unit
from strandline.core.points.batches import new_answers, run_batches, unit_scale
from strandline.core.points.kd.discs import with_discs
from strandline.core.points.kd.tree import item_tree
from strandline.core.points.kd.triangle_search import search_triangles
from strandline.core.points.kd.walk import new_walk
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import WALL, Shape
from strandline.core.shapes.tree import STACK_SIZE, ShapeTree, is_enclosed

_FLAT = 1e-18
"""A triangle whose squared ratio of height to length is below this is its edges: its normal is mostly rounding."""
_LARGEST_SCALE = 2.0**150


class GeometryIndex:
    """An index that measures exact distances from points to a `Shape`. Build it once, and query it many times.

    Segments and vertices are stored as triangles with repeated corners, so one search serves all three.
    """

    def __init__(self, shape: Shape) -> None:
        if not len(shape.corners):
            raise InputError("the target has no geometry to measure to. Choose one with points, lines or surfaces.")
        self.shape = shape
        # So that fourth powers neither overflow nor vanish.
        self._scale = min(unit_scale(shape.corners), _LARGEST_SCALE)
        items = np.empty((len(shape.corners), 4, 3))
        centres = np.empty((len(shape.corners), 3))
        _describe(np.ascontiguousarray(shape.corners).reshape(-1, 3), self._scale, items, centres)
        self._tree = with_discs(item_tree(centres, items.reshape(-1, 12), 3))

    def closest(
        self, queries: ArrayLike, signed: bool = False, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q,) distances from (q, 3) `queries` to the shape, and the (q, 3) closest points on it.

        With `signed`, distances are negative inside the shape's closed surfaces, whichever way their normals point.
        """
        places = as_finite_points(queries, "queries")
        if signed and not (self.shape.kinds == WALL).any():
            raise InputError(
                "the target has no closed surface, so it has no inside. Close its holes, or turn off Signed Distance."
            )
        solids = self.shape.tree if signed else None
        found = new_answers(len(places))
        closest = np.empty_like(places)
        inside = np.zeros(len(places), bool)

        def search(rows: np.ndarray) -> None:
            in_frame = places.take(rows, axis=0)
            in_frame *= self._scale
            search_triangles(self._tree, new_walk(self._tree), in_frame, rows, found, closest)
            if solids is not None:
                _mark_enclosed(solids, places, rows, np.empty(STACK_SIZE, np.int64), inside)

        run_batches(search, places, progress)
        distances = np.sqrt(found.squared_distances) / self._scale
        distances[inside & (distances > 0)] *= -1
        closest /= self._scale
        return distances, closest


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


@kernel
def _mark_enclosed(
    tree: ShapeTree, points: np.ndarray, rows: np.ndarray, stack: np.ndarray, inside: np.ndarray
) -> None:
    for i in rows:
        inside[i] = is_enclosed(tree, row(points, i), stack)

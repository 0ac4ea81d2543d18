"""Exact distances from points to triangles, segments and vertices."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, row, scaled, squared_distance, subtract, unit
from strandline.core.points.batches import new_answers, run_batches, unit_scale
from strandline.core.points.kd.discs import with_discs
from strandline.core.points.kd.tree import KdTree, item_tree
from strandline.core.points.kd.triangle_search import search_triangles
from strandline.core.points.kd.walk import new_walk
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.rays import Ray, Walls, is_enclosed, new_ray
from strandline.core.shapes.shape import WALL, Shape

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
        self._trees: dict[bool, KdTree] = {}  # by whether distances are signed

    def closest(
        self, queries: ArrayLike, signed: bool = False, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q,) distances from (q, 3) `queries` to the shape, and the (q, 3) closest points on it.

        With `signed`, they are to the boundary of the union of the shape's solids, and negative inside it.
        """
        places = as_finite_points(queries, "queries")
        if signed and not (self.shape.kinds == WALL).any():
            raise InputError(
                "the target has no closed surface, so it has no inside. Close its holes, or turn off Signed Distance."
            )
        if signed not in self._trees:
            self._build(signed, progress.stage(0.0, 0.3))
            progress = progress.stage(0.3, 1.0)
        tree = self._trees[signed]
        walls = self.shape.interior().walls if signed else None
        found = new_answers(len(places))
        closest = np.empty_like(places)
        inside = np.zeros(len(places), bool)

        def search(rows: np.ndarray) -> None:
            in_frame = places.take(rows, axis=0)
            in_frame *= self._scale
            search_triangles(tree, new_walk(tree), in_frame, rows, found, closest)
            if walls is not None:
                _mark_enclosed(walls, places, rows, found.squared_distances, self._scale, new_ray(walls), inside)

        run_batches(search, places, progress)
        distances = np.sqrt(found.squared_distances) / self._scale
        distances[inside & (distances > 0)] *= -1
        closest /= self._scale
        return distances, closest

    def _build(self, signed: bool, progress: Progress) -> None:
        corners = self.shape.interior(progress).corners if signed else self.shape.outline(progress)
        items = np.empty((len(corners), 4, 3))
        centres = np.empty((len(corners), 3))
        _describe(np.ascontiguousarray(corners).reshape(-1, 3), self._scale, items, centres)
        self._trees[signed] = with_discs(item_tree(centres, items.reshape(-1, 12), 3))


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
    walls: Walls, points: np.ndarray, rows: np.ndarray, squares: np.ndarray, scale: float, ray: Ray, inside: np.ndarray
) -> None:
    """Mark the points in `rows` that are inside. `squares` are the squares of their distances times `scale`."""
    for i in rows:
        inside[i] = is_enclosed(walls, row(points, i), math.sqrt(squares[i]) / scale, ray)

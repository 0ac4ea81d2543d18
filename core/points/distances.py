"""Exact distances from points to triangles, segments and vertices."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import row
from strandline.core.points.batches import run_batches, unit_scale
from strandline.core.points.kd.triangle_tree import TriangleTree
from strandline.core.points.sides.pseudonormals import Pseudonormals
from strandline.core.points.sides.sorting import OpenSurfaces, sort_open_surfaces
from strandline.core.points.sides.winding import WindingTree
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.rays import Ray, Walls, is_enclosed, new_ray
from strandline.core.shapes.shape import TRIANGLE, WALL, Shape

_LARGEST_SCALE = 2.0**150
_ROUNDING = 1e-13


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
        self._outline: TriangleTree | None = None
        self._sides: dict[bool, _Sides] = {}  # by whether open surfaces have any

    def closest(
        self, queries: ArrayLike, signed: bool = False, progress: Progress = SILENT, prefer_closed: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q,) distances from (q, 3) `queries` to the shape, and the (q, 3) closest points on it.

        With `signed`, they are to the boundary of the union of the shape's solids, and negative inside it. A solid may
        have holes. Behind a surface that encloses nothing, such as a terrain, they are negative too. With
        `prefer_closed`, open surfaces have no sides if the shape has a closed one.
        """
        if not signed:
            return self._nearest(queries, progress)[1:]
        places = as_finite_points(queries, "queries")
        if not (self.shape.kinds >= TRIANGLE).any():
            raise InputError(
                "the target has only points or lines, so it has no sides. "
                "Choose a Target with a surface, or turn off Signed Distance."
            )
        signs_open = not (prefer_closed and (self.shape.kinds == WALL).any())
        if signs_open not in self._sides:
            self._sides[signs_open] = _Sides(self.shape, self._scale, signs_open, progress.stage(0.0, 0.3))
            progress = progress.stage(0.3, 1.0)
        return self._sides[signs_open].measure(places, progress)

    def _nearest(self, queries: ArrayLike, progress: Progress) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        places = as_finite_points(queries, "queries")
        share = 0.3 if self._outline is None else 0.0
        return outline_tree(self, progress.stage(0.0, share)).nearest(places, progress.stage(share, 1.0))


def outline_tree(index: GeometryIndex, progress: Progress) -> TriangleTree:
    """Return the tree of the rows of the shape's outline, built on first use. A method would be public for ever."""
    if index._outline is None:
        index._outline = TriangleTree(index.shape.outline(progress), index._scale)
    return index._outline


class _Sides:
    """What a signed distance needs: the closed solids of a shape, its leaky ones and its skins."""

    def __init__(self, shape: Shape, scale: float, signs_open: bool, progress: Progress) -> None:
        self._scale = scale
        surfaces = OpenSurfaces(np.empty((0, 3, 3)), None, False)
        if signs_open and (shape.kinds == TRIANGLE).any():
            surfaces = sort_open_surfaces(shape, scale, progress.stage(0.0, 0.4))
        self._walls = None
        corners = shape.corners
        if (shape.kinds == WALL).any() and not surfaces.takes_walls:
            interior = shape.interior(progress.stage(0.4, 1.0))
            self._walls = interior.walls
            corners = interior.corners
        self._boundary = TriangleTree(corners, scale)
        self._leaky = WindingTree(surfaces.leaky) if len(surfaces.leaky) else None
        self._skins = None
        if surfaces.skins is not None:
            self._skins = TriangleTree(surfaces.skins.corners, 1.0), Pseudonormals(surfaces.skins)

    def measure(self, places: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Return the signed distances and the closest points."""
        _, distances, closest = self._boundary.nearest(places, progress.stage(0.0, 0.4))
        inside = np.zeros(len(places), bool)
        if (walls := self._walls) is not None:

            def mark(rows: np.ndarray) -> None:
                _mark_enclosed(walls, places, rows, distances, new_ray(walls), inside)

            run_batches(mark, places, progress.stage(0.4, 0.6))
        if self._leaky is not None:
            inside |= self._leaky.at(places * self._scale, progress.stage(0.6, 0.8)) > 0.5
        if self._skins is not None:
            tree, normals = self._skins
            in_frame = places * self._scale
            triangles, gaps, feet = tree.nearest(in_frame, progress.stage(0.8, 1.0))
            # Beside closed solids, the boundary is welded, and so may be a little off the skins.
            is_nearest = gaps <= distances * self._scale * (1 + 1e-6) + _ROUNDING
            inside |= is_nearest & normals.are_behind(in_frame, triangles, feet)
        distances[inside & (distances > 0)] *= -1
        return distances, closest


@kernel
def _mark_enclosed(
    walls: Walls, points: np.ndarray, rows: np.ndarray, distances: np.ndarray, ray: Ray, inside: np.ndarray
) -> None:
    """Mark the points in `rows` that are inside."""
    for i in rows:
        inside[i] = is_enclosed(walls, row(points, i), distances[i], ray)

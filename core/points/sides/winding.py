"""Winding numbers (Jacobson et al. 2013): the share of the view from a point that the backs of triangles fill.

It is 1 inside a closed surface and 0 outside, and a hole changes it only nearby. Far groups of triangles count as one
flat piece each (Barill et al. 2018).
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, norm, row, scaled, set_row, subtract
from strandline.core.points.batches import run_batches
from strandline.core.points.kd.discs import CORNERS, lane_vector
from strandline.core.points.kd.tree import WIDTH, KdTree, item_tree
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

_FAR = 2.5
"""A group counts as one piece from this many times its radius away."""
_A, _B, _C = CORNERS


class WindingTree:
    """At least one of (m, 3, 3) triangles, whose coordinates are at most about 1."""

    def __init__(self, corners: np.ndarray) -> None:
        self._tree = item_tree(corners.mean(axis=1), corners.reshape(-1, 9), 3)
        children = len(self._tree.nodes) * WIDTH
        self._groups = np.zeros((children, 3)), np.zeros((children, 3)), np.zeros(children)
        _describe_groups(self._tree, *self._groups)

    def at(self, points: np.ndarray, progress: Progress = SILENT) -> np.ndarray:
        """Return the (q,) winding numbers at (q, 3) points."""
        windings = np.empty(len(points))
        stack_shape = WIDTH * len(self._tree.level_starts), 2

        def wind(rows: np.ndarray) -> None:
            _wind(self._tree, *self._groups, np.empty(stack_shape, np.int64), points, rows, windings)

        run_batches(wind, points, progress)
        return windings


def windings_on(corners: np.ndarray, chosen: np.ndarray, runs: np.ndarray, progress: Progress) -> np.ndarray:
    """Return the winding numbers at the middles of the (k,) `chosen` triangles, half way between their two sides.

    For each, only the other triangles from `runs[i, 0]` to `runs[i, 1]` count.
    """
    windings = np.empty(len(chosen))
    flat = corners.reshape(-1, 3)

    def wind(start: int, stop: int) -> None:
        _wind_exactly(flat, chosen[start:stop], runs[start:stop], windings[start:stop])

    run_chunks(wind, len(chosen), len(chosen) // 32 + 1, progress)
    return windings


@helper(inline=True)
def _share_of_view(a: Vector, b: Vector, c: Vector) -> float:
    """Return the solid angle of a triangle from the origin, over that of a sphere (van Oosterom and Strackee)."""
    la, lb, lc = norm(a), norm(b), norm(c)
    return math.atan2(dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb) / math.tau


@helper(inline=True)
def _triangle(tree: KdTree, place: int, origin: Vector) -> tuple[Vector, Vector, Vector]:
    a = subtract(lane_vector(tree.leaves, place >> 3, _A, place & 7), origin)
    b = subtract(lane_vector(tree.leaves, place >> 3, _B, place & 7), origin)
    return a, b, subtract(lane_vector(tree.leaves, place >> 3, _C, place & 7), origin)


@kernel
def _wind_exactly(corners: np.ndarray, chosen: np.ndarray, runs: np.ndarray, windings: np.ndarray) -> None:
    for i, own in enumerate(chosen):
        q = scaled(add(add(row(corners, 3 * own), row(corners, 3 * own + 1)), row(corners, 3 * own + 2)), 1 / 3)
        total = 0.0
        for other in range(runs[i, 0], runs[i, 1]):
            if other != own:
                a = subtract(row(corners, 3 * other), q)
                b = subtract(row(corners, 3 * other + 1), q)
                total += _share_of_view(a, b, subtract(row(corners, 3 * other + 2), q))
        windings[i] = total


@kernel
def _describe_groups(tree: KdTree, centres: np.ndarray, areas: np.ndarray, radii: np.ndarray) -> None:
    """Give each child of each node the centre of its area, the sum of its normals times their areas, and a radius."""
    for level in range(len(tree.level_starts)):
        size = WIDTH << 3 * level  # the triangles in a full child: 8 to the power of level + 1
        for start in range(0, len(tree.order), size):
            places = range(start, min(start + size, len(tree.order)))
            origin = lane_vector(tree.leaves, start >> 3, _A, 0)
            area = moment = (0.0, 0.0, 0.0)
            total = 1e-300
            for place in places:
                a, b, c = _triangle(tree, place, origin)
                normal = scaled(cross(subtract(b, a), subtract(c, a)), 0.5)
                area = add(area, normal)
                moment = add_scaled(moment, add(add(a, b), c), norm(normal) / 3)
                total += norm(normal)
            centre = add_scaled(origin, moment, 1 / total)
            group = tree.level_starts[level] * WIDTH + start // size
            set_row(centres, group, centre)
            set_row(areas, group, area)
            for place in places:
                a, b, c = _triangle(tree, place, centre)
                radii[group] = max(radii[group], norm(a), norm(b), norm(c))


@kernel
def _wind(
    tree: KdTree,
    centres: np.ndarray,
    areas: np.ndarray,
    radii: np.ndarray,
    stack: np.ndarray,
    points: np.ndarray,
    rows: np.ndarray,
    windings: np.ndarray,
) -> None:
    """`stack` has 8 rows per level of the tree, each for a level and a node's number in it."""
    for i in rows:
        q = row(points, i)
        total = 0.0
        depth = 1
        stack[0, 0] = len(tree.level_starts) - 1
        stack[0, 1] = 0
        while depth:
            depth -= 1
            level = stack[depth, 0]
            first = stack[depth, 1] * WIDTH
            for child in range(first, first + WIDTH):
                group = tree.level_starts[level] * WIDTH + child
                if radii[group] == 0.0:  # a spare child
                    continue
                offset = subtract(row(centres, group), q)
                distance = norm(offset)
                if distance > _FAR * radii[group]:
                    total += dot(row(areas, group), offset) / (2 * math.tau * distance**3)
                elif level == 0:
                    for place in range(child * WIDTH, min((child + 1) * WIDTH, len(tree.order))):
                        a, b, c = _triangle(tree, place, q)
                        total += _share_of_view(a, b, c)
                else:
                    stack[depth, 0] = level - 1
                    stack[depth, 1] = child
                    depth += 1
        windings[i] = total

"""Kernels that search a kd-tree of triangles, eight at a time.

A leaf's rows are the three corners, the unit normal and the id. A triangle with no area has a zero normal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import (
    SINGLE_LANES,
    Lanes,
    at_most,
    doubles,
    first_lane,
    least,
    load,
    maximum,
    singles,
    where_less,
    where_set,
)
from strandline.core.kernels.vectors import Vector, row, scaled, set_row, squared_distance, subtract
from strandline.core.points.batches import Answers
from strandline.core.points.kd.discs import CORNERS, NORMAL, lane_vector
from strandline.core.points.kd.frames import squared_triangle_distances
from strandline.core.points.kd.leaf_grid import MARGIN, STEPS, LeafGrid
from strandline.core.points.kd.tree import HIGH, LOW, KdTree
from strandline.core.points.kd.walk import (
    NO_BOUND,
    Walk,
    leaf_row,
    next_leaf,
    start_walk,
)
from strandline.core.shapes.primitives import closest_on_triangle

_A, _B, _C = CORNERS
_ID = NORMAL + 3
_SLACK = 0.01
"""This many steps of the grid are far more than the rounding of a distance in float32."""


class Triangles(NamedTuple):
    """A tree of triangles, with what speeds up its search."""

    tree: KdTree
    grid: LeafGrid
    frames: np.ndarray


@kernel
def search_triangles(
    triangles: Triangles, walk: Walk, queries: np.ndarray, rows: np.ndarray, found: Answers, closest: np.ndarray
) -> None:
    """Put the nearest triangle to each query, and the closest point on it, in that query's entry of `rows`.

    The queries come in the order in which they are answered, so that no search waits for its query to load.
    """
    tree = triangles.tree
    for place, i in enumerate(rows):
        q = row(queries, place)
        best_id, leaf = _search_grid(triangles, q)
        if best_id < 0:
            best_id, leaf = _search_tree(triangles, walk, q)
        ids = leaf_row(tree, leaf, _ID)
        lane = first_lane(at_most(ids, doubles(best_id)) & at_most(doubles(best_id), ids))
        point = _closest_point(tree, leaf, lane, q)
        found.ids[i] = best_id
        found.squared_distances[i] = squared_distance(q, point)
        set_row(closest, i, point)


@helper(inline=True)
def _search_tree(triangles: Triangles, walk: Walk, q: Vector) -> tuple[float, int]:
    """Return the id of the nearest triangle, and its leaf."""
    tree = triangles.tree
    best = NO_BOUND
    best_id = -1.0
    best_leaf = 0
    level = start_walk(tree, walk, q, np.inf)
    while True:
        leaf = next_leaf(tree, walk, level, q, np.inf, best, best_id)
        if leaf < 0:
            return best_id, best_leaf
        level = 0
        earlier = best_id
        best, best_id = _better_in_leaf(triangles, leaf, q, best, best_id)
        if best_id != earlier:
            best_leaf = leaf


@helper(inline=True)
def _search_grid(triangles: Triangles, q: Vector) -> tuple[float, int]:
    """Do the same among the leaves that the cell of `q` lists. The id is -1 if a nearer triangle may be elsewhere."""
    grid = triangles.grid
    x, y, z = scaled(subtract(q, grid.origin), 1 / (STEPS * grid.step))
    if not (0 <= x < grid.shape[0] and 0 <= y < grid.shape[1] and 0 <= z < grid.shape[2]):
        return -1.0, 0
    cell = np.uint64((int(x) * grid.shape[1] + int(y)) * grid.shape[2] + int(z))
    at = (x - int(x)) * STEPS + MARGIN, (y - int(y)) * STEPS + MARGIN, (z - int(z)) * STEPS + MARGIN
    reach = min(min(at), STEPS + 2 * MARGIN - max(at)) - 1
    best = (reach * grid.step) ** 2
    best_id = -1.0
    best_leaf = 0
    per_square = 1 / grid.step**2
    for block in range(grid.starts[cell], grid.starts[cell + np.uint64(1)]):
        pending = _squared_steps(grid, block, at)
        while True:
            nearest = least(pending)
            if nearest > best * per_square:
                break
            lane = first_lane(at_most(pending, singles(nearest)))
            pending = where_set(1 << lane, singles(np.inf), pending)
            leaf = int(grid.leaves[np.uint64(block), np.uint64(lane)])
            earlier = best_id
            best, best_id = _better_in_leaf(triangles, leaf, q, best, best_id)
            best_leaf = leaf if best_id != earlier else best_leaf
    return best_id, best_leaf


@helper(inline=True)
def _squared_steps(grid: LeafGrid, block: int, at: Vector) -> Lanes:
    """Return just under the squared distances to the boxes of a block, from a place in its cell. Both are in steps."""
    total = zero = singles(0.0)
    for axis in range(3):
        below = load(grid.boxes, (block * 6 + LOW + axis) * SINGLE_LANES) - singles(at[axis] + _SLACK)
        above = singles(at[axis] - _SLACK) - load(grid.boxes, (block * 6 + HIGH + axis) * SINGLE_LANES)
        gap = maximum(maximum(below, above), zero)
        total = total + gap * gap
    return total


@helper(inline=True)
def _better_in_leaf(triangles: Triangles, leaf: int, q: Vector, best: float, best_id: float) -> tuple[float, float]:
    squared_distances = squared_triangle_distances(triangles.frames, leaf, q)
    # As `better_of`, but without a branch, which would often be guessed wrong.
    nearest = least(squared_distances)
    first = least(where_less(doubles(nearest), squared_distances, doubles(np.inf), leaf_row(triangles.tree, leaf, _ID)))
    is_better = (nearest < best) | ((nearest == best) & (first < best_id))
    return min(nearest, best), first if is_better else best_id


@helper(inline=True)
def _closest_point(tree: KdTree, leaf: int, lane: int, q: Vector) -> Vector:
    a = lane_vector(tree.leaves, leaf, _A, lane)
    b = lane_vector(tree.leaves, leaf, _B, lane)
    c = lane_vector(tree.leaves, leaf, _C, lane)
    if lane_vector(tree.leaves, leaf, NORMAL, lane) != (0.0, 0.0, 0.0):
        return closest_on_triangle(q, a, b, c)
    closest = a
    for start, end in ((a, b), (b, c), (c, a)):
        point = closest_on_triangle(q, start, end, end)
        if squared_distance(q, point) < squared_distance(q, closest):
            closest = point
    return closest

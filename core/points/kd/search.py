"""Kernels that search a kd-tree of points."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import Lanes, at_most, count_lanes, doubles, first_lane, maximum, where_less
from strandline.core.kernels.vectors import Vector, row
from strandline.core.points.batches import Answers
from strandline.core.points.kd.tree import HIGH, LOW, POINT_ID, WIDTH, KdTree
from strandline.core.points.kd.walk import (
    NO_BOUND,
    Walk,
    better_of,
    leaf_row,
    next_leaf,
    node_row,
    squared_box_distances,
    squared_point_distances,
    start_walk,
)


@kernel
def search_tree(
    tree: KdTree, walk: Walk, queries: np.ndarray, limits: np.ndarray, rows: np.ndarray, found: Answers
) -> int:
    """Answer the queries in `rows`, each among the ids below `limits[row]`. Returns the number of leaves read."""
    visits = 0
    for i in rows:
        q = row(queries, i)
        limit = np.float64(limits[i])
        best = NO_BOUND
        best_id = -1.0
        level = start_walk(tree, walk, q, limit)
        while True:
            leaf = next_leaf(tree, walk, level, q, limit, best, best_id)
            if leaf < 0:
                break
            ids = leaf_row(tree, leaf, POINT_ID)
            squared_distances = squared_point_distances(tree, leaf, q)
            squared_distances = where_less(ids, doubles(limit), squared_distances, doubles(np.inf))
            best, best_id = better_of(squared_distances, ids, best, best_id)
            level = 0
            visits += 1
        found.ids[i] = best_id
        found.squared_distances[i] = best if best_id >= 0 else np.inf
    return visits


@kernel
def search_several(tree: KdTree, walk: Walk, queries: np.ndarray, rows: np.ndarray, found: Answers) -> None:
    """Fill rows of the (q, k) answers, nearest first.

    There must be at least k points, and the squared distances must start at `NO_BOUND`.
    """
    last = found.ids.shape[1] - 1
    for i in rows:
        q = row(queries, i)
        level = start_walk(tree, walk, q, np.inf)
        while True:
            leaf = next_leaf(tree, walk, level, q, np.inf, found.squared_distances[i, last], -1.0)
            if leaf < 0:
                break
            level = 0
            for lane in range(WIDTH):
                squared_distance = _squared_lane_distance(tree, leaf, lane, q)
                place = last
                if squared_distance < found.squared_distances[i, last]:
                    while place and squared_distance < found.squared_distances[i, place - 1]:
                        found.squared_distances[i, place] = found.squared_distances[i, place - 1]
                        found.ids[i, place] = found.ids[i, place - 1]
                        place -= 1
                    found.squared_distances[i, place] = squared_distance
                    found.ids[i, place] = tree.leaves[leaf, POINT_ID, lane]


@kernel
def sum_within(
    tree: KdTree, stack: np.ndarray, queries: np.ndarray, rows: np.ndarray, bound: float, width: float, sums: np.ndarray
) -> None:
    """Write the number of points within the squared distance `bound` of each query in `rows` to `sums`.

    If `width` is not 0, a point at the distance d counts exp(-d^2 / width). `stack` has 8 rows per level of the tree,
    each for a level and a node's number in it.
    """
    for i in rows:
        q = row(queries, i)
        total = 0.0
        depth = 1
        stack[0, 0] = len(tree.level_starts) - 1
        stack[0, 1] = 0
        while depth:
            depth -= 1
            level = stack[depth, 0]
            number = stack[depth, 1]
            node = tree.level_starts[level] + number
            size = WIDTH << 3 * level  # the points in a full child: 8 to the power of level + 1
            near = at_most(squared_box_distances(tree, node, q), doubles(bound))
            whole = 0 if width else at_most(_squared_far_distances(tree, node, q), doubles(bound))
            while near:
                lane = first_lane(near)
                near &= near - 1
                child = number * WIDTH + lane
                if level == 0:
                    total += _leaf_sum(tree, child, q, bound, width)
                elif whole >> lane & 1:
                    total += min(size, len(tree.order) - child * size)
                else:
                    stack[depth, 0] = level - 1
                    stack[depth, 1] = child
                    depth += 1
        sums[i] = total


@helper(inline=True)
def _leaf_sum(tree: KdTree, leaf: int, q: Vector, bound: float, width: float) -> float:
    inside = at_most(squared_point_distances(tree, leaf, q), doubles(bound))
    total = 0.0
    if width == 0.0:
        return float(count_lanes(inside))
    while inside:
        total += math.exp(-_squared_lane_distance(tree, leaf, first_lane(inside), q) / width)
        inside &= inside - 1
    return total


@helper(inline=True)
def _squared_lane_distance(tree: KdTree, leaf: int, lane: int, q: Vector) -> float:
    x = tree.leaves[leaf, 0, lane] - q[0]
    y = tree.leaves[leaf, 1, lane] - q[1]
    z = tree.leaves[leaf, 2, lane] - q[2]
    return x * x + y * y + z * z


@helper(inline=True)
def _squared_far_distances(tree: KdTree, node: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to the far corners of a node's children."""
    total = doubles(0.0)
    for axis in range(3):
        at = doubles(q[axis])
        gap = maximum(at - node_row(tree, node, LOW + axis), node_row(tree, node, HIGH + axis) - at)
        total = total + gap * gap
    return total

"""Kernels that search a kd-tree of points."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import Lanes, at_most, count_lanes, doubles, first_lane, maximum, where_less
from strandline.core.kernels.vectors import Vector, row
from strandline.core.points.batches import Answers
from strandline.core.points.kd.tree import HIGH, LOW, WIDTH, KdTree
from strandline.core.points.kd.walk import (
    NO_BOUND,
    Walk,
    better_of,
    box_squares,
    leaf_row,
    next_leaf,
    node_row,
    point_squares,
    start_walk,
)

_ID = 3


@kernel
def search_tree(
    tree: KdTree, walk: Walk, queries: np.ndarray, limits: np.ndarray, rows: np.ndarray, found: Answers
) -> int:
    """Answer the queries in `rows`, each among the ids below `limits[row]`. Returns the number of leaves read."""
    visits = 0
    for i in rows:
        q, limit, best, best_id = row(queries, i), np.float64(limits[i]), NO_BOUND, -1.0
        level = start_walk(tree, walk, q, limit)
        while True:
            leaf = next_leaf(tree, walk, level, q, limit, best, best_id)
            if leaf < 0:
                break
            ids = leaf_row(tree, leaf, _ID)
            squares = where_less(ids, doubles(limit), point_squares(tree, leaf, q), doubles(np.inf))
            best, best_id = better_of(squares, ids, best, best_id)
            level = 0
            visits += 1
        found.ids[i], found.squares[i] = best_id, best if best_id >= 0 else np.inf
    return visits


@kernel
def search_several(tree: KdTree, walk: Walk, queries: np.ndarray, rows: np.ndarray, found: Answers) -> None:
    """Fill rows of the (q, k) answers, nearest first. There must be k points, and `squares` starts at NO_BOUND."""
    last = found.ids.shape[1] - 1
    for i in rows:
        q = row(queries, i)
        level = start_walk(tree, walk, q, np.inf)
        while True:
            leaf = next_leaf(tree, walk, level, q, np.inf, found.squares[i, last], -1.0)
            if leaf < 0:
                break
            level = 0
            for lane in range(WIDTH):
                square, place = _lane_square(tree, leaf, lane, q), last
                if square < found.squares[i, last]:
                    while place and square < found.squares[i, place - 1]:
                        found.squares[i, place] = found.squares[i, place - 1]
                        found.ids[i, place] = found.ids[i, place - 1]
                        place -= 1
                    found.squares[i, place], found.ids[i, place] = square, tree.leaves[leaf, _ID, lane]


@kernel
def sum_within(
    tree: KdTree, stack: np.ndarray, queries: np.ndarray, rows: np.ndarray, bound: float, width: float, sums: np.ndarray
) -> None:
    """Sum over the points up to the squared distance `bound`: 1 each, or exp(-square / width) if `width` is not 0.

    `stack` has 8 rows per level, of a level and a node's number in it.
    """
    for i in rows:
        q, total, depth = row(queries, i), 0.0, 1
        stack[0, 0], stack[0, 1] = len(tree.level_starts) - 1, 0
        while depth:
            depth -= 1
            level, number = stack[depth, 0], stack[depth, 1]
            node, size = tree.level_starts[level] + number, WIDTH << 3 * level
            near = at_most(box_squares(tree, node, q), doubles(bound))
            whole = 0 if width else at_most(_far_squares(tree, node, q), doubles(bound))
            while near:
                lane = first_lane(near)
                near &= near - 1
                child = number * WIDTH + lane
                if level == 0:
                    total += _leaf_sum(tree, child, q, bound, width)
                elif whole >> lane & 1:
                    total += min(size, len(tree.order) - child * size)
                else:
                    stack[depth, 0], stack[depth, 1] = level - 1, child
                    depth += 1
        sums[i] = total


@helper(inline=True)
def _leaf_sum(tree: KdTree, leaf: int, q: Vector, bound: float, width: float) -> float:
    inside, total = at_most(point_squares(tree, leaf, q), doubles(bound)), 0.0
    if width == 0.0:
        return float(count_lanes(inside))
    while inside:
        total += math.exp(-_lane_square(tree, leaf, first_lane(inside), q) / width)
        inside &= inside - 1
    return total


@helper(inline=True)
def _lane_square(tree: KdTree, leaf: int, lane: int, q: Vector) -> float:
    x, y, z = tree.leaves[leaf, 0, lane] - q[0], tree.leaves[leaf, 1, lane] - q[1], tree.leaves[leaf, 2, lane] - q[2]
    return x * x + y * y + z * z


@helper(inline=True)
def _far_squares(tree: KdTree, node: int, q: Vector) -> Lanes:
    """Squared distances from `q` to the far corners of a node's children."""
    total = doubles(0.0)
    for axis in range(3):
        at = doubles(q[axis])
        gap = maximum(at - node_row(tree, node, LOW + axis), node_row(tree, node, HIGH + axis) - at)
        total = total + gap * gap
    return total

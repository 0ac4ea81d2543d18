"""Visits the leaves of a kd-tree, nearest child first.

A box's squared distance is rounded the same way as a point's, so it never exceeds that of a point inside it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.lane_vectors import broadcast
from strandline.core.kernels.lanes import (
    Lanes,
    at_most,
    doubles,
    first_lane,
    least,
    load,
    maximum,
    root,
    store,
    where_less,
    where_set,
)
from strandline.core.kernels.vectors import Vector, dot, scaled, subtract
from strandline.core.points.kd.discs import AXIS, CENTRE, DISC_ROWS, RADIUS, THICKNESS
from strandline.core.points.kd.tree import FIRST_ID, HIGH, LOW, NODE_ROWS, WIDTH, KdTree

NO_BOUND = 1e300
"""Above every real squared distance, and below that of a spare child."""


class Walk(NamedTuple):
    """One thread's scratch space, by level."""

    pending: np.ndarray  # (levels, 8): squared distances of the children not yet visited
    nodes: np.ndarray  # the node being visited


def new_walk(tree: KdTree) -> Walk:
    levels = len(tree.level_starts)
    return Walk(np.empty((levels, WIDTH)), np.zeros(levels, np.int64))


@helper(inline=True)
def node_row(tree: KdTree, node: int, part: int) -> Lanes:
    return load(tree.nodes, (node * NODE_ROWS + part) * WIDTH)


@helper(inline=True)
def leaf_row(tree: KdTree, leaf: int, part: int) -> Lanes:
    return load(tree.leaves, (leaf * tree.leaves.shape[1] + part) * WIDTH)


@helper(inline=True)
def squared_box_distances(tree: KdTree, node: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to a node's children."""
    total = zero = doubles(0.0)
    for axis in range(3):
        at = doubles(q[axis])
        gap = maximum(maximum(node_row(tree, node, LOW + axis) - at, at - node_row(tree, node, HIGH + axis)), zero)
        total = total + gap * gap
    return total


@helper(inline=True)
def squared_point_distances(tree: KdTree, leaf: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to a leaf's points."""
    x = leaf_row(tree, leaf, 0) - doubles(q[0])
    y = leaf_row(tree, leaf, 1) - doubles(q[1])
    z = leaf_row(tree, leaf, 2) - doubles(q[2])
    return x * x + y * y + z * z


@helper(inline=True)
def start_walk(tree: KdTree, walk: Walk, q: Vector, limit: float) -> int:
    """Stand at the root, and return its level. The walk ignores children with no id below `limit`."""
    top = len(tree.level_starts) - 1
    _enter(tree, walk, top, 0, q, limit)
    return top


@helper(inline=True)
def next_leaf(tree: KdTree, walk: Walk, level: int, q: Vector, limit: float, bound: float, rival: float) -> int:
    """Return the next leaf that may beat the item with the id `rival` at the squared distance `bound`, or -1.

    `level` is what `start_walk` returned on the first call, and 0 on later ones.
    """
    while level < len(tree.level_starts):
        pending = load(walk.pending, level * WIDTH)
        if not at_most(pending, doubles(bound)):
            level += 1
            continue
        nearest = least(pending)
        node = walk.nodes[np.uint64(level)]
        lane = first_lane(at_most(pending, doubles(nearest)))
        store(walk.pending, level * WIDTH, where_set(1 << lane, doubles(np.inf), pending))
        if nearest == bound and tree.nodes[tree.level_starts[level] + node, FIRST_ID, lane] > rival:
            continue
        if level == 0:
            return node * WIDTH + lane
        level -= 1
        _enter(tree, walk, level, node * WIDTH + lane, q, limit)
    return -1


@helper(inline=True)
def better_of(squared_distances: Lanes, ids: Lanes, best: float, best_id: float) -> tuple[float, float]:
    """Return the least squared distance and its id, among the lanes and the best so far. Ties go to the lowest id."""
    if at_most(squared_distances, doubles(best)):
        squared_distance = least(squared_distances)
        first = least(where_less(doubles(squared_distance), squared_distances, doubles(np.inf), ids))
        if squared_distance < best or first < best_id:
            return squared_distance, first
    return best, best_id


@helper(inline=True)
def _enter(tree: KdTree, walk: Walk, level: int, number: int, q: Vector, limit: float) -> None:
    """Step into a node, and note how far each of its children is from `q`."""
    walk.nodes[np.uint64(level)] = number
    node = tree.level_starts[np.uint64(level)] + number
    first_ids = node_row(tree, node, FIRST_ID)
    squared_distances = where_less(first_ids, doubles(limit), squared_box_distances(tree, node, q), doubles(np.inf))
    # From inside a box, discs cost more than they save.
    if len(tree.discs) and not at_most(squared_distances, doubles(0.0)):
        squared_distances = maximum(squared_distances, _squared_disc_distances(tree, node, q))
    store(walk.pending, level * WIDTH, squared_distances)


@helper(inline=True)
def _squared_disc_distances(tree: KdTree, node: int, q: Vector) -> Lanes:
    """Return just under the squared distances from `q` to the discs of a node's children."""
    start = node * DISC_ROWS
    zero = doubles(0.0)
    offset = subtract(broadcast(q), load_vectors(tree.discs, start + CENTRE))
    axis = load_vectors(tree.discs, start + AXIS)
    height = dot(offset, axis)
    aside = subtract(offset, scaled(axis, height))
    above = maximum(maximum(height, zero - height) - load(tree.discs, (start + THICKNESS) * WIDTH), zero)
    beside = maximum(root(dot(aside, aside)) - load(tree.discs, (start + RADIUS) * WIDTH), zero)
    return (above * above + beside * beside) * doubles(1.0 - 1e-14)


@helper(inline=True)
def load_vectors(rows: np.ndarray, first: int) -> Lanes:
    """Read eight vectors from three rows of eight, from row `first` on."""
    return load(rows, first * WIDTH), load(rows, (first + 1) * WIDTH), load(rows, (first + 2) * WIDTH)

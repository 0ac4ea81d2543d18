"""A kd-tree with tight boxes, stored three splits to a node so that one SIMD operation measures eight children."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.indexing.median_split import median_split_order
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.aligned import aligned_zeros
from strandline.core.kernels.jit import kernel

WIDTH = 8
LOW = 0
HIGH = 3
FIRST_ID = 6
NODE_ROWS = 7
"""The rows of a node: its children's lowest and highest corners, and the lowest id in each."""
POINT_ID = 3
"""The row of the ids in a leaf of points, after x, y and z."""


class KdTree(NamedTuple):
    """Child c of node n is number 8 n + c of the level below. The children of level 0 are the leaves.

    Spare children have empty boxes, which are infinitely far from everything.
    """

    nodes: np.ndarray  # (nodes, NODE_ROWS, 8), level by level
    level_starts: np.ndarray  # the last level is the root
    leaves: np.ndarray  # (leaves, rows, 8): the items' coordinates, and in the last row their ids
    order: np.ndarray  # the ids, leaf by leaf
    discs: np.ndarray  # a second bound on each child (see discs.py), or empty


def point_tree(points: np.ndarray) -> KdTree:
    """Build the tree of at least one finite point."""
    return item_tree(points, points, 1)


def item_tree(centres: np.ndarray, items: np.ndarray, corner_count: int) -> KdTree:
    """Build the tree of (n, columns) `items`, whose first columns are the corners that the boxes must hold."""
    # Splitting is in float32, so move the bulk of the data to the origin first.
    centres = centres - np.median(centres[:: len(centres) // 64 + 1], axis=0)
    centres /= max(centres.max(), -centres.min()) or 1.0
    order = median_split_order(centres, WIDTH)
    sizes = [-(-len(items) // WIDTH)]  # the number of leaves, then of the nodes in each level
    while len(sizes) == 1 or sizes[-1] > 1:
        sizes.append(-(-sizes[-1] // WIDTH))
    starts = offsets_of(np.array(sizes[1:], np.int64))
    nodes = aligned_rows(starts[-1], NODE_ROWS)
    leaves = aligned_rows(sizes[0], items.shape[1] + 1)
    nodes[:] = np.inf
    nodes[:, HIGH:FIRST_ID] = -np.inf
    leaves[-1] = np.inf
    tree = KdTree(nodes, starts[:-1], leaves, order, np.empty((0, 0, WIDTH)))
    _fill(tree, items, corner_count)
    return tree


def aligned_rows(count: int, rows: int) -> np.ndarray:
    """Allocate a (count, rows, 8) array in which each row is one cache line."""
    return aligned_zeros((count, rows, WIDTH), np.float64)


@kernel
def _fill(tree: KdTree, items: np.ndarray, corner_count: int) -> None:
    """Copy the items into the leaves, and grow the boxes and lowest ids from there up to the root."""
    nodes = tree.nodes
    starts = tree.level_starts
    for place in range(len(items)):
        item = tree.order[place]
        leaf = place // WIDTH
        for column in range(items.shape[1]):
            tree.leaves[leaf, column, place % WIDTH] = items[item, column]
        tree.leaves[leaf, items.shape[1], place % WIDTH] = item
        node = leaf // WIDTH
        lane = leaf % WIDTH
        nodes[node, FIRST_ID, lane] = min(nodes[node, FIRST_ID, lane], item)
        for corner in range(corner_count):
            for axis in range(3):
                nodes[node, LOW + axis, lane] = min(nodes[node, LOW + axis, lane], items[item, 3 * corner + axis])
                nodes[node, HIGH + axis, lane] = max(nodes[node, HIGH + axis, lane], items[item, 3 * corner + axis])
    for level in range(1, len(starts)):
        for child in range(starts[level] - starts[level - 1]):
            node = starts[level] + child // WIDTH
            lane = child % WIDTH
            for part in range(NODE_ROWS):
                for other in range(WIDTH):
                    old = nodes[node, part, lane]
                    new = nodes[starts[level - 1] + child, part, other]
                    nodes[node, part, lane] = max(old, new) if HIGH <= part < FIRST_ID else min(old, new)

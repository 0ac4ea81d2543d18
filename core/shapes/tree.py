"""A binary tree of boxes over a shape's primitives, and how near a segment comes to them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.median_split import median_split_order
from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import Vector, highest, lowest, project_on_segment, row
from strandline.core.shapes.primitives import segment_to_segment, segment_to_triangle

LEAF_SIZE = 2
STACK_SIZE = 64


class ShapeTree(NamedTuple):
    """Node 1 is the root, node n has the children 2n and 2n + 1, and the second half of the nodes are leaves."""

    boxes: np.ndarray  # (nodes, 2, 3); spare ones are empty
    corners: np.ndarray  # (m, 3, 3), in leaf order
    corner_counts: np.ndarray  # (m,) uint8: 1, 2 or 3
    tolerance: float  # a gap this small is rounding: it counts as touching


def leaf_order(corners: np.ndarray) -> np.ndarray:
    """The order in which the leaves of a tree hold (m, 3, 3) primitives."""
    if len(corners) <= LEAF_SIZE:
        return np.arange(len(corners), dtype=np.int64)
    centres = corners.mean(axis=1)
    centres -= centres[0]
    return median_split_order(centres / (np.abs(centres).max() or 1.0), LEAF_SIZE).astype(np.int64, copy=False)


def build_shape_tree(corners: np.ndarray, corner_counts: np.ndarray) -> ShapeTree:
    """Build the tree of at least one primitive. The arguments are as in `ShapeTree`, in any order of primitives."""
    order = leaf_order(corners)
    corners = corners[order]
    points = corners.reshape(-1, 3)
    boxes = box_tree(points, points, 3 * LEAF_SIZE)
    tolerance = 1e-14 * float(np.abs(boxes[1]).max()) if corner_counts.max() > 1 else 0.0
    return ShapeTree(boxes, corners, corner_counts[order], tolerance)


@helper(inline=True)
def squared_box_distance(tree: ShapeTree, node: int, low: Vector, high: Vector) -> float:
    """Return the squared distance between a node's box and another."""
    total = 0.0
    for axis in range(3):
        gap = max(max(tree.boxes[node, 0, axis] - high[axis], low[axis] - tree.boxes[node, 1, axis]), 0.0)
        total += gap * gap
    return total


@helper(inline=True)
def leaf_primitives(boxes: np.ndarray, count: int, leaf: int) -> range:
    """Return the places of a leaf's primitives, in a tree with these boxes over `count` of them."""
    start = (leaf - len(boxes) // 2) * LEAF_SIZE
    return range(start, min(start + LEAF_SIZE, count))


@helper
def segment_to_primitive(tree: ShapeTree, p: Vector, q: Vector, primitive: int) -> tuple[float, float]:
    """Return the squared distance from pq to one primitive, and where on pq it is least."""
    corners = tree.corners[primitive]
    if tree.corner_counts[primitive] == 1:
        return project_on_segment(row(corners, 0), p, q)
    if tree.corner_counts[primitive] == 2:
        squared_distance, t = segment_to_segment(p, q, row(corners, 0), row(corners, 1))
    else:
        squared_distance, t = segment_to_triangle(p, q, row(corners, 0), row(corners, 1), row(corners, 2))
    if squared_distance > tree.tolerance**2:
        return squared_distance, t
    return 0.0, t


@helper
def segment_to_shape(
    tree: ShapeTree, p: Vector, q: Vector, limit: float, stack: np.ndarray
) -> tuple[float, float, int]:
    """Return the squared distance from pq to the primitives, where on pq it is least, and the primitive there.

    The primitive is -1 if none is within the squared distance `limit`.
    """
    low, high = lowest(p, q), highest(p, q)
    best = (limit, 2.0)
    nearest = -1
    stack[0] = 1
    depth = 1
    while depth:
        depth -= 1
        node = stack[depth]
        if squared_box_distance(tree, node, low, high) * (1.0 - 1e-12) > best[0] + tree.tolerance**2:
            continue
        if 2 * node >= len(tree.boxes):
            for primitive in leaf_primitives(tree.boxes, len(tree.corners), node):
                found = segment_to_primitive(tree, p, q, primitive)
                if found < best:
                    best = found
                    nearest = primitive
        else:
            to_right = squared_box_distance(tree, 2 * node + 1, low, high)
            to_left = squared_box_distance(tree, 2 * node, low, high)
            right_first = to_right < to_left  # the nearer child goes on top of the stack
            stack[depth] = 2 * node + 1 - right_first
            stack[depth + 1] = 2 * node + right_first
            depth += 2
    return best[0], best[1], nearest

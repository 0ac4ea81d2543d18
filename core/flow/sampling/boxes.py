"""The boxes round cells, and the search of their tree, inside kernels."""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record
from strandline.core.kernels.vectors import Vector, add, add_scaled, highest, lowest, row, scaled, subtract


@helper(inline=True)
def padded_box(
    points: np.ndarray, cell: Record, centre: Vector, zoom: float, slack: float, margin: float
) -> tuple[Vector, Vector]:
    """The corners of the box in which a cell is searched, in the units of a grid's `boxes`."""
    low = high = row(points, cell.corners[0])
    for corner in range(1, 8):
        point = row(points, cell.corners[corner])
        low, high = lowest(low, point), highest(high, point)
    low, high = scaled(subtract(low, centre), zoom), scaled(subtract(high, centre), zoom)
    padding = add_scaled((margin, margin, margin), subtract(high, low), slack)
    return subtract(low, padding), add(high, padding)


@helper(inline=True)
def next_leaf(boxes: np.ndarray, zoomed: Vector, node: int) -> int:
    """The first leaf after `node` whose box holds a point, or 0 if there is none. Start from 0."""
    u, v, w = zoomed
    first_leaf = len(boxes) // 2
    is_entered = node == 0
    while True:
        if is_entered:
            node = max(2 * node, 1)
        else:
            while node & 1:  # a right child is the last of its family
                node >>= 1
            if node == 0:
                return 0
            node += 1
        is_entered = (
            boxes[node, 0] <= u <= boxes[node, 3]
            and boxes[node, 1] <= v <= boxes[node, 4]
            and boxes[node, 2] <= w <= boxes[node, 5]
        )
        if is_entered and node >= first_leaf:
            return node

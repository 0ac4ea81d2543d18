"""Bounds each child in a tree of triangles by a thick disc, as well as by its box.

Seen from afar, the corners of a box stand out from a slanted patch of surface by about its size. A disc that lies along
the patch stands out only by its curvature, so a search opens far fewer children.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add_scaled, dot, lerp, subtract, unit
from strandline.core.points.kd.tree import HIGH, LOW, WIDTH, KdTree, aligned_rows

CORNERS = (0, 3, 6)
NORMAL = 9
"""The rows of a leaf of triangles."""
CENTRE = 0
AXIS = 3
THICKNESS = 6
RADIUS = 7
DISC_ROWS = 8
"""The rows of a node's discs. Thickness is measured from the middle. A zero axis makes the disc a ball."""
_ROUNDING = 1e-14


def with_discs(tree: KdTree) -> KdTree:
    """Return `tree` with its discs fitted. Its triangles must be within [-1, 1]."""
    tree = tree._replace(discs=aligned_rows(len(tree.nodes), DISC_ROWS))
    tree.discs[:] = 0.0
    _fit(tree)
    return tree


@helper(inline=True)
def lane_vector(rows: np.ndarray, number: int, part: int, lane: int) -> Vector:
    """Read one lane of three rows of a leaf or a node, from row `part` on, as a vector."""
    return rows[number, part, lane], rows[number, part + 1, lane], rows[number, part + 2, lane]


@kernel
def _fit(tree: KdTree) -> None:
    for level in range(len(tree.level_starts)):
        size = WIDTH << 3 * level  # the triangles in a full child: 8 to the power of level + 1
        for start in range(0, len(tree.order), size):
            child = start // size
            node = tree.level_starts[level] + child // WIDTH
            lane = child % WIDTH
            places = range(start, min(start + size, len(tree.order)))
            axis = (0.0, 0.0, 0.0)
            for place in places:
                normal = lane_vector(tree.leaves, place >> 3, NORMAL, place & 7)
                axis = add_scaled(axis, normal, math.copysign(1.0, dot(axis, normal)))
            axis = unit(axis)
            centre = lerp(lane_vector(tree.nodes, node, LOW, lane), lane_vector(tree.nodes, node, HIGH, lane), 0.5)
            bottom = np.inf
            top = -np.inf
            widest = 0.0
            for place in places:
                for corner in CORNERS:
                    offset = subtract(lane_vector(tree.leaves, place >> 3, corner, place & 7), centre)
                    height = dot(offset, axis)
                    aside = add_scaled(offset, axis, -height)
                    bottom = min(bottom, height)
                    top = max(top, height)
                    widest = max(widest, dot(aside, aside))
            centre = add_scaled(centre, axis, (bottom + top) / 2)
            for i in range(3):
                tree.discs[node, CENTRE + i, lane] = centre[i]
                tree.discs[node, AXIS + i, lane] = axis[i]
            tree.discs[node, THICKNESS, lane] = (top - bottom) / 2 + _ROUNDING
            tree.discs[node, RADIUS, lane] = math.sqrt(widest) + _ROUNDING

"""Chooses the edge length at each vertex of a front, from how sharply the surface bends there."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.front.model import CLOSING, MOVING, OPEN, SurfaceRules, after, before, both_move, edge
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import add_scaled, dot, norm, squared_distance

TURN = 0.3
"""The angle in radians by which the surface may turn from one edge to the next."""
GRADING = 0.25
"""How fast the size may change, per length."""
NARROWEST = 1 / 8
"""In finest sizes: a ribbon that is narrower than this ends."""
TEAR_GAP = 3.0
"""In finest sizes: where the flow parts, a front is refined until a gap is shorter than this, and then torn."""
RESOLUTION = 1 / 64
"""In finest sizes: distances below this count as nothing."""


@helper
def choose_sizes(front: np.ndarray, rules: SurfaceRules) -> float:
    """Set each vertex's `gap` and `size`, and return the front's length."""
    width = 0.0
    for i in range(len(front)):
        vertex = front[i]
        vertex.gap = 0.0 if vertex.link == OPEN else norm(edge(vertex, after(front, i)))
        width += vertex.gap
    largest = largest_size(width, front[len(front) - 1].link == CLOSING, rules)
    for i in range(len(front)):
        vertex = front[i]
        if vertex.state == MOVING:
            size = min(TURN / math.sqrt(_squared_bending(front, i)), vertex.size + GRADING * vertex.step)
            vertex.size = min(largest, max(rules.finest, size))
    for i in range(len(front)):
        a, b = front[i], after(front, i)
        if both_move(a, b):
            b.size = min(b.size, a.size + GRADING * a.gap)
    for i in range(len(front) - 1, -1, -1):
        a, b = front[i], after(front, i)
        if both_move(a, b):
            a.size = min(a.size, b.size + GRADING * a.gap)
    return width


@helper(inline=True)
def largest_size(width: float, ring: bool, rules: SurfaceRules) -> float:
    """The limit on sizes in a front of this width: a narrow ribbon or a thin tube gets short rows to match."""
    fitting = width / 6 if ring else 3 * width
    return min(rules.edge_length, max(fitting, 2 * NARROWEST * rules.finest))


@helper(inline=True)
def _squared_bending(front: np.ndarray, i: int) -> float:
    """The most that the streamline, the flow across the front, or the front itself turns per length, squared."""
    left, vertex, right = before(front, i), front[i], after(front, i)
    direction = get(vertex.direction)
    curvature = get(vertex.curvature)
    bending = dot(curvature, curvature)
    has_left = both_move(left, vertex)
    has_right = both_move(vertex, right)
    if has_left:
        bending = max(bending, squared_distance(get(left.direction), direction) / (left.gap * left.gap))
    if has_right:
        bending = max(bending, squared_distance(get(right.direction), direction) / (vertex.gap * vertex.gap))
    if has_left and has_right:
        inward, onward = edge(left, vertex), edge(vertex, right)
        inward = add_scaled(inward, direction, -dot(inward, direction))
        onward = add_scaled(onward, direction, -dot(onward, direction))
        cosine = dot(inward, onward) / math.sqrt(dot(inward, inward) * dot(onward, onward) + 1e-300)
        bending = max(bending, 8.0 * (1.0 - cosine) / (left.gap + vertex.gap) ** 2)
    return bending

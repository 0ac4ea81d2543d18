"""Chooses the edge length at each vertex of a front, from the cells and from how sharply the surface bends."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.front.model import CLOSING, MOVING, OPEN, SurfaceRules, after, before, both_move, edge
from strandline.core.flow.sampling.cell_size import cell_size
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get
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
CELLS_PER_EDGE = 4
"""An edge that follows the cells is from one to this many of them long."""
_SMALLEST_CELL = 1e-4  # in seed edges: a smaller one is a sliver, which resolves nothing
_MOST_LAG = 1.4  # how much larger than the cells' scale that of a vertex may be
_SHRINKING, _GROWING = 0.5, 0.15  # the share of the way to the cells' scale that a vertex goes in a step of its size


@helper
def choose_sizes(field: Field, front: np.ndarray, rules: SurfaceRules) -> float:
    """Set the `gap`, `scale` and `size` of each vertex. Return the front's length over its least scale, or 1."""
    width = 0.0
    least_scale = 1.0
    for i in range(len(front)):
        vertex = front[i]
        vertex.gap = 0.0 if vertex.link == OPEN else norm(edge(vertex, after(front, i)))
        width += vertex.gap
    is_ring = front[len(front) - 1].link == CLOSING
    for i in range(len(front)):
        vertex = front[i]
        if vertex.state == MOVING:
            if rules.seed_edge:
                _follow_cells(field, vertex, rules)
            least_scale = min(least_scale, vertex.scale)
            largest = largest_size(width / vertex.scale, is_ring, rules) * vertex.scale
            size = min(TURN / math.sqrt(_squared_bending(front, i)), vertex.size + GRADING * vertex.step)
            vertex.size = min(largest, max(rules.finest * vertex.scale, size))
    for i in range(len(front)):
        a, b = front[i], after(front, i)
        if both_move(a, b):
            b.size = min(b.size, a.size + GRADING * a.gap)
    for i in range(len(front) - 1, -1, -1):
        a, b = front[i], after(front, i)
        if both_move(a, b):
            a.size = min(a.size, b.size + GRADING * a.gap)
    return width / least_scale


@helper(inline=True)
def local_edge_length(field: Field, vertex: Record, rules: SurfaceRules) -> float:
    """The edge length at a vertex, if the surface is flat there."""
    if not rules.seed_edge:
        return rules.edge_length
    cell = cell_size(field, get(vertex.position), get(vertex.direction), vertex.host_cell)
    cell = min(max(cell, _SMALLEST_CELL * rules.seed_edge), rules.largest_cell)
    return rules.coarseness * min(max(rules.seed_edge, cell), CELLS_PER_EDGE * cell)


@helper(inline=True)
def resolution_at(vertex: Record, rules: SurfaceRules) -> float:
    """The distance that counts as nothing. It does not grow with the cells, so a thin ribbon lasts in a far field."""
    return float(rules.finest * RESOLUTION * min(vertex.scale, 1.0))


@helper(inline=True)
def _follow_cells(field: Field, vertex: Record, rules: SurfaceRules) -> None:
    """Move the scale toward that of the cells, gradually, since neighbouring cells differ."""
    wanted = local_edge_length(field, vertex, rules) / rules.edge_length
    rate = _SHRINKING if wanted < vertex.scale else _GROWING
    vertex.scale += (min(wanted, 4.0 * vertex.scale) - vertex.scale) * rate * min(vertex.step / vertex.size, 1.0)
    vertex.scale = min(vertex.scale, _MOST_LAG * wanted)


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

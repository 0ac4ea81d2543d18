"""Joins a front that has just moved to the mesh behind it, and splits, merges and tears its edges.

The mesh's leading edge is always the chain of the vertices' last points, and every new cell has a new point. So no
edge is used twice in one direction, and the mesh is valid after every row.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.field import Field, flow_at
from strandline.core.flow.front.model import (
    CLOSING,
    LINKED,
    MOVING,
    NO_POINT,
    OPEN,
    MeshOutput,
    SurfaceRules,
    after,
    before,
    both_move,
    edge,
    write_cell,
    write_point,
)
from strandline.core.flow.front.sizing import TEAR_GAP, resolution_at
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add_scaled, dot, lerp, norm, subtract

_KEEP = 0
_SPLIT = 1
_CUT = 2

# In sizes
_LONGEST, _LONGEST_UNEVEN = 1.5, 2.5  # an edge, when both ends write a point and when one does
_SHORTEST, _SHORTEST_PAIR = 0.28, 1.25  # one edge of a vertex, and the two together
_THINNEST = 0.33  # the strip beside a stopped vertex
_MIN_MERGE_ROW = 0.3  # how far a vertex must be from its last point to be merged away
_WIDE, _OVERLONG = 0.5, 3.0  # a long edge is split if it is this wide across the flow, or else this long

_ALIGNED = 0.5  # the least cosine between the directions of two vertices that a merge makes neighbours

_FEWEST_IN_RING = 5


@helper
def remesh(field: Field, front: np.ndarray, rules: SurfaceRules, output: MeshOutput, result: np.ndarray) -> int:
    """Write this row's points and cells, put the new fronts into `result`, and return their number of vertices.

    `result` needs room for four times the front, and `output` for two points and two cells per vertex.
    """
    for i in range(len(front)):
        vertex = front[i]
        vertex.gap = 0.0 if vertex.link == OPEN else norm(edge(vertex, after(front, i)))
        vertex.old_point = vertex.point
        vertex.dropped = False
    remaining = len(front)
    fewest = _FEWEST_IN_RING if front[len(front) - 1].link == CLOSING else 2
    for i in range(len(front)):
        vertex = front[i]
        if remaining > fewest and _is_crowded(before(front, i), vertex, after(front, i)):
            vertex.dropped = True
            remaining -= 1
        elif vertex.due:
            vertex.point = write_point(output, vertex, NO_POINT)

    count = 0
    for i in range(len(front)):
        a, b = front[i], after(front, i)
        if a.dropped:
            _write_merge(output, before(front, i), a, b)
            continue
        result[count] = a
        kept = result[count]
        count += 1
        if a.link == OPEN:
            continue
        kept.link = LINKED
        if b.dropped:
            continue
        action = _judge_edge(a, b, rules)
        if action == _SPLIT:
            result[count] = a
            if _place_between(field, front, i, rules, result[count]):
                result[count].point = write_point(output, result[count], NO_POINT)
                _write_split(output, a, result[count].point, b)
                count += 1
                continue
        _write_strip(output, a, b)
        if action != _KEEP:
            kept.link = OPEN
    return _tidy(result, count)


@helper(inline=True)
def _is_crowded(left: Record, vertex: Record, right: Record) -> bool:
    """Whether a vertex is so close to its neighbours that it should be merged away."""
    if not (left.due and right.due) or left.link == OPEN or vertex.link == OPEN or left.dropped or right.dropped:
        return False
    size = min(left.size, vertex.size, right.size)
    return (
        (left.gap + vertex.gap < _SHORTEST_PAIR * size or min(left.gap, vertex.gap) < _SHORTEST * size)
        and vertex.unwritten > _MIN_MERGE_ROW * size
        and not (left.tears or vertex.tears)
        and dot(get(left.direction), get(right.direction)) > _ALIGNED
    )


@helper(inline=True)
def _judge_edge(a: Record, b: Record, rules: SurfaceRules) -> int:
    """Decide whether to keep, split or cut the edge from `a` to `b`."""
    is_short = a.gap < TEAR_GAP * rules.finest * min(a.scale, b.scale)
    if a.tears or (is_short and both_move(a, b) and dot(get(a.direction), get(b.direction)) < 0.0):
        return _CUT
    # A vertex that stopped in an earlier row is an anchor: the mesh follows the boundary from there.
    anchored = (a.state != MOVING and not a.due) or (b.state != MOVING and not b.due)
    free = b if a.state != MOVING and not a.due else a
    size = free.size if anchored else min(a.size, b.size)
    if not (a.due or b.due) or a.gap <= _LONGEST * size:
        return _KEEP
    if anchored:
        ahead = dot(edge(a, b), get(free.direction))
        if not b.due:
            ahead = -ahead
        across = math.sqrt(max(a.gap * a.gap - ahead * ahead, 0.0))
        if ahead > 0.0:
            return _SPLIT if across > _THINNEST * size else _CUT
        return _SPLIT if across > _LONGEST * size else _KEEP
    if not (a.due and b.due) and a.gap <= _LONGEST_UNEVEN * size:
        return _KEEP
    if dot(get(a.direction), get(b.direction)) < 0.0:  # the ends are parting: close in on the place to tear
        return _SPLIT
    mean = lerp(get(a.direction), get(b.direction), 0.5)
    across = math.sqrt(max(a.gap * a.gap - dot(edge(a, b), mean) ** 2 / dot(mean, mean), 0.0))
    if across > _WIDE * size or (a.gap > _OVERLONG * size and across > resolution_at(a, rules)):
        return _SPLIT
    return _KEEP


@helper
def _place_between(field: Field, front: np.ndarray, i: int, rules: SurfaceRules, middle: Record) -> bool:
    """Make `middle`, a copy of vertex `i`, the vertex halfway to the next. Fail if there is no flow there."""
    left, a, b = before(front, i), front[i], after(front, i)
    right = _second_after(front, i)
    weights = _curve_weights(front, i)
    chord = lerp(get(a.position), get(b.position), 0.5)
    mean_time = 0.5 * (a.time + b.time)
    x = add_scaled(add_scaled(chord, edge(left, a), weights[0]), edge(a, b), weights[1])
    x = add_scaled(x, edge(b, right), weights[2])
    middle.time = mean_time
    if len(field.steps):  # the front is a curve in space and time, and its clocks must stay among the steps in memory
        time = mean_time + dot(weights, (a.time - left.time, b.time - a.time, right.time - b.time))
        heading = lerp(get(a.direction), get(b.direction), 0.5)
        if not both_move(a, b):  # an edge to an anchor runs mostly along the flow, and bends with it
            x = add_scaled(x, subtract(get(a.direction), get(b.direction)), dot(edge(a, b), heading) / 8)
            time += (a.inverse_speed - b.inverse_speed) * dot(edge(a, b), heading) / 8
        earliest = field.steps[0].time
        if min(a.time, b.time) >= rules.floor:
            earliest = max(earliest, rules.floor)
        if not abs(time - mean_time) < np.inf:
            time = mean_time
        middle.time = min(max(time, earliest), rules.horizon)
        shift = (middle.time - time) / max(a.inverse_speed, b.inverse_speed)
        x = add_scaled(x, heading, min(max(shift, -0.25 * a.gap), 0.25 * a.gap))
    flow = flow_at(field, x, middle.time, a.host_cell, a.sense)
    if flow.inverse_speed == 0.0:
        x = chord
        flow = flow_at(field, x, middle.time, a.host_cell, a.sense)
    put(middle.position, x)
    put(middle.direction, flow.direction)
    middle.inverse_speed = flow.inverse_speed
    middle.host_cell = flow.host_cell
    middle.state = MOVING
    middle.link = LINKED
    middle.clear_until = 0.0
    middle.arc = 0.5 * (a.arc + b.arc)
    if (a.state == MOVING) == (b.state == MOVING):
        put(middle.curvature, lerp(get(a.curvature), get(b.curvature), 0.5))
        middle.size = 0.5 * (a.size + b.size)
        middle.scale = 0.5 * (a.scale + b.scale)
        middle.step = 0.5 * (a.step + b.step)
    else:
        # Were its arc less than the moving end's, an anchor could breed vertices for ever.
        free = a if a.state == MOVING else b
        put(middle.curvature, get(free.curvature))
        middle.size = free.size
        middle.scale = free.scale
        middle.step = free.step
        middle.arc = max(middle.arc, free.arc)
    middle.parameter = 0.5 * (a.parameter + b.parameter)
    if a.cyclic and abs(a.parameter - b.parameter) > 0.5:
        middle.parameter += 0.5 if middle.parameter < 0.5 else -0.5
    return flow.inverse_speed > 0.0 and flow.inverse_speed * rules.terminal_speed <= 1.0


@helper(inline=True)
def _second_after(front: np.ndarray, i: int) -> Record:
    """The vertex after the next, round the end."""
    return after(front, i + 1 if i + 1 < len(front) else 0)


@helper(inline=True)
def _curve_weights(front: np.ndarray, i: int) -> Vector:
    """The multiples of edge `i` and its two neighbours that lead from its middle to a smooth curve through them.

    The curve is a cubic if both neighbours can be trusted, a parabola if one can, and else the edge itself.
    """
    left, a, b = before(front, i), front[i], after(front, i)
    right = _second_after(front, i)
    shortest = 0.1 * a.gap
    has_left = both_move(left, a) and left.gap > shortest and dot(get(left.direction), get(b.direction)) > 0.0
    has_right = both_move(b, right) and b.gap > shortest and dot(get(right.direction), get(a.direction)) > 0.0
    if not both_move(a, b) or not (has_left or has_right):
        return 0.0, 0.0, 0.0
    # The cubic blends the parabolas through the left and the right neighbour. `share` is the right one's.
    if has_left and has_right:
        share = (left.gap + 0.5 * a.gap) / (left.gap + a.gap + b.gap)
    elif has_left:
        share = 0.0
    else:
        share = 1.0
    early = 0.25 * a.gap * (1.0 - share) / (left.gap + a.gap)
    late = 0.25 * a.gap * share / (a.gap + b.gap)
    left_weight = early * a.gap / left.gap if has_left else 0.0
    right_weight = -late * a.gap / b.gap if has_right else 0.0
    return left_weight, late - early, right_weight


@helper(inline=True)
def _write_strip(output: MeshOutput, a: Record, b: Record) -> None:
    if a.due and b.due:
        write_cell(output, a.old_point, b.old_point, b.point, a.point)
    elif a.due or b.due:
        write_cell(output, a.old_point, b.old_point, a.point if a.due else b.point, NO_POINT)


@helper(inline=True)
def _write_split(output: MeshOutput, a: Record, middle: int, b: Record) -> None:
    if a.due and b.due:
        write_cell(output, a.old_point, b.old_point, middle, a.point)
    else:
        write_cell(output, a.old_point, b.old_point, middle, NO_POINT)
    if b.due:
        write_cell(output, b.old_point, b.point, middle, NO_POINT)
    else:
        write_cell(output, a.old_point, middle, a.point, NO_POINT)


@helper(inline=True)
def _write_merge(output: MeshOutput, left: Record, dropped: Record, right: Record) -> None:
    if left.gap >= dropped.gap:
        write_cell(output, left.old_point, dropped.point, right.point, left.point)
        write_cell(output, dropped.point, right.old_point, right.point, NO_POINT)
    else:
        write_cell(output, left.old_point, dropped.point, left.point, NO_POINT)
        write_cell(output, dropped.point, right.old_point, right.point, left.point)


@helper
def _tidy(result: np.ndarray, count: int) -> int:
    """Cut edges between stopped vertices, open a cut ring, and remove vertices without edges. Return the count."""
    vertices = result[:count]
    last_cut = -1
    for i in range(count):
        vertex = vertices[i]
        if vertex.state != MOVING and after(vertices, i).state != MOVING:
            vertex.link = OPEN
        if vertex.link == OPEN:
            last_cut = i
    if last_cut < 0:
        vertices[count - 1].link = CLOSING
        return count
    first = 0 if last_cut == count - 1 else last_cut + 1
    for i in range(first):  # a cut ring starts after the cut
        result[count + i] = result[i]
    kept = 0
    joined = False
    for i in range(first, first + count):
        linked = result[i].link != OPEN
        if linked or joined:
            if kept != i:
                result[kept] = result[i]
            kept += 1
        joined = linked
    return kept

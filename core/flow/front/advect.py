"""Moves one vertex along its streamline, by arc length, with the classical Runge-Kutta method."""

from __future__ import annotations

from strandline.core.flow.field import Field, flow_inline
from strandline.core.flow.front.model import AT_BOUNDARY, MOVING, STAGNANT, smoothed_curvature
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import add, add_scaled, dot, norm, scaled, squared_distance, subtract, unit

_STRAIGHT = 0.9  # the least cosine between a step's first direction and its later ones
_MAX_TRIES = 48
_END_STAGE = 3
_GENTLE = 0.2  # in radians
_TOO_ROUGH = -1
_SHORT, _SLIGHT = 0.25, 0.01  # in sizes and in radians: a step below both takes one sample, not four


@helper
def advect(field: Field, vertex: Record, length: float, shortest: float, roughness: float) -> int:
    """Go `length` onward, and return the number of tries.

    A step that leaves the data or turns sharply is halved. Below `shortest` the vertex stops: this one rule
    finds outlets, walls, sinks and stagnation points. A gentle turn takes two samples, not four, if
    its error is then below `roughness` times its length.
    """
    step = length
    failed = False
    tries = 0
    while length > 0.0 and tries < _MAX_TRIES:
        step = min(step, length)
        outcome = _try_step(field, vertex, step, 0.0 if failed else roughness)
        tries += 1
        if outcome == _TOO_ROUGH:
            roughness = 0.0
            continue
        if outcome == MOVING:
            length -= step
            if not failed:
                step *= 2.0
        elif step < shortest:
            vertex.state = outcome
            break
        else:
            step *= 0.5
        failed = outcome != MOVING
    return tries


@helper(inline=True)
def _try_step(field: Field, vertex: Record, step: float, roughness: float) -> int:
    """Take one step and return MOVING, or leave the vertex as it is and return what is in the way."""
    start = get(vertex.position)
    first = get(vertex.direction)
    curvature = get(vertex.curvature)
    angle = step * norm(curvature)
    short = step < _SHORT * vertex.size and angle < _SLIGHT
    gentle = roughness > 0.0 and not short and angle < _GENTLE
    heading = first
    inverse_speed = vertex.inverse_speed
    host_cell = vertex.host_cell
    mean_heading = scaled(first, 1 / 6)
    mean_inverse_speed = inverse_speed / 6
    if short:
        mean_heading = add_scaled(first, curvature, 0.5 * step)
        mean_inverse_speed = inverse_speed
    # Stages 0 to 2 are the method's three further slopes. Stage 3 samples the end, which is the next first slope.
    x = start
    if gentle:
        heading = add_scaled(first, curvature, 0.25 * step)
    # A gentle step has only stages 0 and 3: it goes along the slope at its middle, to which the curvature leads.
    for stage in range(_END_STAGE if short else 0, _END_STAGE + 1, _END_STAGE if gentle else 1):
        if stage == _END_STAGE:
            heading = mean_heading
            inverse_speed = mean_inverse_speed
        reach = step if stage >= 2 else 0.5 * step
        x = add_scaled(start, heading, reach)
        flow = flow_inline(field, x, vertex.time + vertex.sense * reach * inverse_speed, host_cell, vertex.sense)
        if dot(flow.direction, first) <= _STRAIGHT:
            return AT_BOUNDARY if flow.host_cell == NOWHERE else STAGNANT
        heading, inverse_speed, host_cell = flow
        if gentle and stage == 0:
            chord_share = 1.0 - squared_distance(heading, first) / 6  # of its arc
            mean_heading = scaled(heading, chord_share)
            mean_inverse_speed = inverse_speed
        elif stage < _END_STAGE:
            weight = 1 / 6 if stage == 2 else 1 / 3
            mean_heading = add_scaled(mean_heading, heading, weight)
            mean_inverse_speed = mean_inverse_speed + weight * inverse_speed
    if short:
        mean_inverse_speed = 0.5 * (mean_inverse_speed + inverse_speed)
    if gentle:
        simpson = scaled(add_scaled(add(first, heading), unit(mean_heading), 4.0), 1 / 6)
        if squared_distance(simpson, mean_heading) > roughness**2:
            return _TOO_ROUGH
        mean_inverse_speed = (vertex.inverse_speed + 4.0 * mean_inverse_speed + inverse_speed) / 6
    turn = scaled(subtract(heading, first), 1.0 / step)
    put(vertex.curvature, smoothed_curvature(vertex, turn, step))
    put(vertex.position, x)
    put(vertex.direction, heading)
    vertex.inverse_speed = inverse_speed
    vertex.host_cell = host_cell
    vertex.time += vertex.sense * step * mean_inverse_speed
    vertex.arc += step
    vertex.unwritten += step
    return MOVING

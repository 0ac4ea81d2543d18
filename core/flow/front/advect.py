"""Moves one vertex along its streamline, by arc length, with the classical Runge-Kutta method."""

from __future__ import annotations

from strandline.core.flow.field import Field, flow_inline
from strandline.core.flow.front.model import AT_BOUNDARY, MOVING, STAGNANT
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import add_scaled, dot, lerp, norm, scaled, subtract

_STRAIGHT = 0.9  # the least cosine between a step's first direction and its later ones
_MAX_TRIES = 48
_SHORT, _SLIGHT = 0.25, 0.01  # in sizes and in radians: a step below both takes one sample, not four


@helper
def advect(field: Field, vertex: Record, length: float, shortest: float) -> int:
    """Go `length` onward, and return the number of tries.

    A step that leaves the data or turns sharply is halved. Below `shortest` the vertex stops: this one rule
    finds outlets, walls, sinks and stagnation points.
    """
    step, failed, tries = length, False, 0
    while length > 0.0 and tries < _MAX_TRIES:
        step = min(step, length)
        outcome = _try_step(field, vertex, step)
        tries += 1
        if outcome == MOVING:
            length -= step
            step *= 1.0 if failed else 2.0
        elif step < shortest:
            vertex.state = outcome
            break
        else:
            step *= 0.5
        failed = outcome != MOVING
    return tries


@helper(inline=True)
def _try_step(field: Field, vertex: Record, step: float) -> int:
    """Take one step and return MOVING, or leave the vertex as it is and return what is in the way."""
    start, first, curvature = get(vertex.position), get(vertex.direction), get(vertex.curvature)
    short = step < _SHORT * vertex.size and step * norm(curvature) < _SLIGHT
    heading, slowness, host = first, vertex.slowness, vertex.host
    mean_heading, mean_slowness = scaled(first, 1 / 6), slowness / 6
    if short:
        mean_heading, mean_slowness = add_scaled(first, curvature, 0.5 * step), slowness
    # Stages 0 to 2 are the method's three further slopes. Stage 3 samples the end, which is the next first slope.
    x = start
    for stage in range(3 if short else 0, 4):
        if stage == 3:
            heading, slowness = mean_heading, mean_slowness
        reach = step if stage >= 2 else 0.5 * step
        x = add_scaled(start, heading, reach)
        flow = flow_inline(field, x, vertex.time + vertex.sense * reach * slowness, host, vertex.sense)
        if dot(flow.direction, first) <= _STRAIGHT:
            return AT_BOUNDARY if flow.host == NOWHERE else STAGNANT
        heading, slowness, host = flow
        if stage < 3:
            weight = 1 / 6 if stage == 2 else 1 / 3
            mean_heading, mean_slowness = add_scaled(mean_heading, heading, weight), mean_slowness + weight * slowness
    if short:
        mean_slowness = 0.5 * (mean_slowness + slowness)
    turn = scaled(subtract(heading, first), 1.0 / step)
    put(vertex.curvature, lerp(curvature, turn, min(1.0, 4.0 * step / vertex.size)))
    put(vertex.position, x)
    put(vertex.direction, heading)
    vertex.slowness, vertex.host = slowness, host
    vertex.time += vertex.sense * step * mean_slowness
    vertex.arc += step
    vertex.unwritten += step
    return MOVING

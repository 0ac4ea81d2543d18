"""Moves particles and front vertices through a changing field, by the classical Runge-Kutta method in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field, step_before, velocity_at
from strandline.core.flow.front.model import AT_BOUNDARY, STAGNANT, Rules
from strandline.core.flow.sampling.locate import NOWHERE, locate
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add_scaled, dot, lerp, norm, scaled, subtract

_TOLERANCE = 1 / 1000  # the error of one stride, in edge lengths
_LONGEST = 1 / 40  # a particle's stride, in diagonals of the data, unless edges are longer
_MAX_TRIES = 200


class Stride(NamedTuple):
    position: Vector  # where it ends, or where it met the boundary
    velocity: Vector
    host: int  # NOWHERE outside the data and in NaN
    error: float


@helper(inline=True)
def _sample_inline(field: Field, x: Vector, time: float, hint: int) -> Stride:
    place = locate(field.grid, x, hint)
    if place.host != NOWHERE:
        velocity = scaled(velocity_at(field, place, time), field.unit)
        if dot(velocity, velocity) < np.inf:
            return Stride(x, velocity, place.host, 0.0)
    return Stride(x, (0.0, 0.0, 0.0), NOWHERE, 0.0)


@helper
def sample(field: Field, x: Vector, time: float, hint: int) -> Stride:
    """The velocity at `x`, which may be zero."""
    return _sample_inline(field, x, time, hint)


@helper(inline=True)
def stride(field: Field, start: Vector, velocity: Vector, host: int, time: float, span: float) -> Stride:
    """One step. The velocity at its end starts the next, and its difference from the last slope estimates the error."""
    slope, mean, error, x = velocity, scaled(velocity, 1 / 6), 0.0, start
    for stage in range(4):
        reach = span if stage >= 2 else 0.5 * span
        x = add_scaled(start, mean if stage == 3 else slope, reach)
        found = _sample_inline(field, x, time + reach, host)
        if found.host == NOWHERE:
            return found
        if stage == 3:
            error = norm(subtract(found.velocity, slope)) * span / 6
        slope, host = found.velocity, found.host
        mean = add_scaled(mean, slope, 1 / 6 if stage == 2 else 1 / 3)
    return Stride(x, slope, host, error)


@helper(inline=True)
def drift_particle(field: Field, particle: Record, time: float, until: float, rules: Rules) -> None:
    """Carry a particle to `until`, within one time step. One that leaves goes straight on, with the host NOWHERE."""
    x, velocity, span = get(particle.position), get(particle.velocity), until - time
    longest = max(1.5 * rules.edge_length, _LONGEST / field.grid.zoom)
    for tries in range(_MAX_TRIES):
        speed = norm(velocity)
        span = min(span, until - time, longest / speed)
        end = stride(field, x, velocity, particle.host, time, span)
        if end.host == NOWHERE and (span * speed < rules.finest / 8 or 2 * tries > _MAX_TRIES):
            onward = add_scaled(x, velocity, until - time)
            x = onward if sample(field, onward, until, particle.host).host == NOWHERE else end.position
            break
        if end.host == NOWHERE or end.error > _TOLERANCE * rules.edge_length:
            span *= 0.5
            continue
        x, velocity, particle.host = end.position, end.velocity, end.host
        if span >= until - time:
            put(particle.position, x)
            put(particle.velocity, velocity)
            return
        time, span = time + span, span * (2.0 if end.error < _TOLERANCE * rules.edge_length / 16 else 1.0)
    put(particle.position, x)
    particle.host = NOWHERE


@helper
def drift_vertex(field: Field, vertex: Record, length: float, rules: Rules) -> int:
    """Go about `length` along the path, but not past the horizon, and return the number of tries."""
    longest, tries, enough = np.inf, 0, 0.02 * length
    while length > enough and vertex.time < rules.horizon:
        # The field has a kink at each time step, so no stride crosses one.
        until = min(field.steps[step_before(field, vertex.time) + 1].time, rules.horizon)
        span = min(longest, length * vertex.slowness, until - vertex.time)
        start, heading = get(vertex.position), get(vertex.direction)
        end = stride(field, start, scaled(heading, 1.0 / vertex.slowness), vertex.host, vertex.time, span)
        gone = norm(subtract(end.position, start))
        tries += 1
        if end.host == NOWHERE and gone < rules.finest / 64:
            vertex.state = AT_BOUNDARY
            break
        if tries > _MAX_TRIES + len(field.steps):
            vertex.state = STAGNANT
            break
        if end.host == NOWHERE or end.error > _TOLERANCE * rules.edge_length or gone > 1.25 * length:
            longest = 0.5 * span
            continue
        vertex.time = until if span >= until - vertex.time else min(vertex.time + span, until)
        vertex.slowness, vertex.host = 1.0 / norm(end.velocity), end.host
        put(vertex.position, end.position)
        if gone > 0.0 and vertex.slowness < np.inf:
            put(vertex.direction, scaled(end.velocity, vertex.slowness))
            turn = scaled(subtract(get(vertex.direction), heading), 1.0 / gone)
            put(vertex.curvature, lerp(get(vertex.curvature), turn, min(1.0, 4.0 * gone / vertex.size)))
        vertex.arc += gone
        vertex.unwritten += gone
        length, longest = length - gone, 1.5 * longest
    return tries

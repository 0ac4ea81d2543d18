"""Moves particles and front vertices through a changing field, by the classical Runge-Kutta method in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field, step_before, velocity_near
from strandline.core.flow.front.model import AT_BOUNDARY, STAGNANT, SurfaceRules, smoothed_curvature
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add_scaled, dot, norm, scaled, subtract

_TOLERANCE = 1 / 1000  # the error of one stride, in edge lengths
_LONGEST = 1 / 40  # a particle's stride, in diagonals of the data, unless edges are longer
_MAX_TRIES = 200
_ERROR_GROWTH = 16  # how much the error estimate, of fourth order, grows when a stride is doubled
_CLOSE_ENOUGH = 0.02  # the share of its way that a vertex may leave untravelled
_OVERSHOOT = 1.25  # the longest stride of a vertex, as a multiple of the way that it has left
_PARTICLE_GAP, _VERTEX_GAP = 1 / 8, 1 / 64  # how near the boundary each gets before it stops, in finest sizes


class Stride(NamedTuple):
    """The outcome of one step in time, or of one sample of the field."""

    position: Vector  # where it ends, or where it met the boundary
    velocity: Vector
    host_cell: int  # NOWHERE outside the data and in NaN
    error: float


@helper(inline=True)
def _sample_inline(field: Field, x: Vector, time: float, hint: int) -> Stride:
    velocity, host_cell = velocity_near(field, x, time, hint)
    velocity = scaled(velocity, field.unit)
    if dot(velocity, velocity) < np.inf:
        return Stride(x, velocity, host_cell, 0.0)
    return Stride(x, (0.0, 0.0, 0.0), NOWHERE, 0.0)


@helper
def sample(field: Field, x: Vector, time: float, hint: int) -> Stride:
    """The velocity at `x`, which may be zero."""
    return _sample_inline(field, x, time, hint)


@helper(inline=True)
def stride(field: Field, start: Vector, velocity: Vector, host_cell: int, time: float, span: float) -> Stride:
    """One step. The velocity at its end starts the next, and its difference from the last slope estimates the error."""
    slope = velocity
    mean = scaled(velocity, 1 / 6)
    error = 0.0
    x = start
    # Stages 0 to 2 are the method's three further slopes. Stage 3 samples the end.
    for stage in range(4):
        reach = span if stage >= 2 else 0.5 * span
        heading = mean if stage == 3 else slope
        x = add_scaled(start, heading, reach)
        found = _sample_inline(field, x, time + reach, host_cell)
        if found.host_cell == NOWHERE:
            return found
        if stage == 3:
            error = norm(subtract(found.velocity, slope)) * span / 6
        slope = found.velocity
        host_cell = found.host_cell
        weight = 1 / 6 if stage == 2 else 1 / 3
        mean = add_scaled(mean, slope, weight)
    return Stride(x, slope, host_cell, error)


@helper(inline=True)
def drift_particle(field: Field, particle: Record, time: float, until: float, rules: SurfaceRules) -> None:
    """Carry a particle to `until`, within one time step. One that leaves goes straight on, and is lost."""
    x = get(particle.position)
    velocity = get(particle.velocity)
    span = until - time
    edge_length = rules.edge_length * particle.scale
    gap = rules.finest * particle.scale * _PARTICLE_GAP
    longest = max(1.5 * edge_length, _LONGEST / field.grid.zoom)
    for tries in range(_MAX_TRIES):
        speed = norm(velocity)
        span = min(span, until - time, longest / speed)
        end = stride(field, x, velocity, particle.host_cell, time, span)
        if end.host_cell == NOWHERE and (span * speed < gap or 2 * tries > _MAX_TRIES):
            onward = add_scaled(x, velocity, until - time)
            is_outside = sample(field, onward, until, particle.host_cell).host_cell == NOWHERE
            x = onward if is_outside else end.position
            break
        if end.host_cell == NOWHERE or end.error > _TOLERANCE * edge_length:
            span *= 0.5
            continue
        x = end.position
        velocity = end.velocity
        particle.host_cell = end.host_cell
        if span >= until - time:
            put(particle.position, x)
            put(particle.velocity, velocity)
            return
        time += span
        if end.error < _TOLERANCE * edge_length / _ERROR_GROWTH:
            span *= 2.0
    put(particle.position, x)
    particle.host_cell = NOWHERE


@helper
def drift_vertex(field: Field, vertex: Record, length: float, rules: SurfaceRules) -> int:
    """Go about `length` along the path, but not past the horizon, and return the number of tries."""
    longest = np.inf
    tries = 0
    tolerance = _TOLERANCE * rules.edge_length * vertex.scale
    enough = _CLOSE_ENOUGH * length
    while length > enough and vertex.time < rules.horizon:
        # The field has a kink at each time step, so no stride crosses one.
        until = min(field.steps[step_before(field, vertex.time) + 1].time, rules.horizon)
        span = min(longest, length * vertex.inverse_speed, until - vertex.time)
        start = get(vertex.position)
        heading = get(vertex.direction)
        end = stride(field, start, scaled(heading, 1.0 / vertex.inverse_speed), vertex.host_cell, vertex.time, span)
        gone = norm(subtract(end.position, start))
        tries += 1
        if end.host_cell == NOWHERE and gone < rules.finest * vertex.scale * _VERTEX_GAP:
            vertex.state = AT_BOUNDARY
            break
        if tries > _MAX_TRIES + len(field.steps):
            vertex.state = STAGNANT
            break
        if end.host_cell == NOWHERE or end.error > tolerance or gone > _OVERSHOOT * length:
            longest = 0.5 * span
            continue
        vertex.time = until if span >= until - vertex.time else min(vertex.time + span, until)
        vertex.inverse_speed = 1.0 / norm(end.velocity)
        vertex.host_cell = end.host_cell
        put(vertex.position, end.position)
        if gone > 0.0 and vertex.inverse_speed < np.inf:
            put(vertex.direction, scaled(end.velocity, vertex.inverse_speed))
            turn = scaled(subtract(get(vertex.direction), heading), 1.0 / gone)
            put(vertex.curvature, smoothed_curvature(vertex, turn, gone))
        vertex.arc += gone
        vertex.unwritten += gone
        length = length - gone
        longest = 1.5 * longest
    return tries

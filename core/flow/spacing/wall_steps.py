"""Steps along a streamline on a wall of triangles. A step ends at an edge, so every segment lies in a triangle.

In a triangle the flow is the part of the interpolated vectors that lies in its plane. That jumps a little at an edge,
and where both sides lead into the edge, the line slides along it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Flow
from strandline.core.flow.front.model import AT_BOUNDARY, MOVING, STAGNANT
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.copies import Copy, moved, turned_with
from strandline.core.flow.spacing.model import LONGEST_STEP, STRAIGHT, Domain, wide
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, norm, row, scaled, subtract, unit

_MOST_HOPS = 48  # from triangle to triangle without getting anywhere, as round a corner
_MOST_CROSSED = 4096  # triangles, on the way to a seed
_NO_WAY = 1e-6  # of a triangle's size or the separation: so short a way is no step
_ALONG_WALL = 1e-5  # a smaller share of a vector in the wall's plane is rounding
_AT_STANDSTILL = 1 / 64  # of the longest step
_SLIDING = 0.5  # the least cosine between the flow and an edge that a line slides along
_TURNED_BACK = -0.5


class Facet(NamedTuple):
    """A triangle of the wall, and the flow on it."""

    corners: tuple[Vector, Vector, Vector]
    normal: Vector
    slopes: tuple[Vector, Vector, Vector]  # the gradients of its corners' weights
    velocities: tuple[Vector, Vector, Vector]  # at its corners, in multiples of `unit`
    unit: float
    number: int


class Spot(NamedTuple):
    """A place on the wall."""

    position: Vector  # in the given wall, and not in its copy
    triangle: int
    copy: Copy


@helper(inline=True)
def facet_of(domain: Domain, triangle: int) -> Facet:
    points, ids = domain.field.grid.points, domain.triangles[triangle].corners
    a, b, c = row(points, ids[0]), row(points, ids[1]), row(points, ids[2])
    area = cross(subtract(b, a), subtract(c, a))
    inverse = scaled(area, 1.0 / dot(area, area))
    slopes = cross(inverse, subtract(c, b)), cross(inverse, subtract(a, c)), cross(inverse, subtract(b, a))
    vectors = domain.field.vectors
    velocities = row(vectors, ids[0]), row(vectors, ids[1]), row(vectors, ids[2])
    return Facet((a, b, c), unit(area), slopes, velocities, domain.field.unit, triangle)


@helper(inline=True)
def weights_in(facet: Facet, x: Vector) -> Vector:
    offset = subtract(x, facet.corners[0])
    second, third = dot(facet.slopes[1], offset), dot(facet.slopes[2], offset)
    return 1.0 - second - third, second, third


@helper(inline=True)
def spot_of(domain: Domain, sample: Record) -> Spot:
    copy = wide(sample.copy)
    return Spot(moved(domain.field.periods, get(sample.position), scaled(copy, -1.0)), sample.host, copy)


@helper
def flow_on_wall(facet: Facet, x: Vector, sense: float) -> Flow:
    """The flow in a triangle's plane, also beyond its edges."""
    a, b, c = weights_in(facet, x)
    velocity = add_scaled(add_scaled(scaled(facet.velocities[0], a), facet.velocities[1], b), facet.velocities[2], c)
    along = add_scaled(velocity, facet.normal, -dot(velocity, facet.normal))
    speed = norm(along)
    if not _ALONG_WALL**2 * dot(velocity, velocity) < speed * speed < np.inf:
        return Flow((0.0, 0.0, 0.0), 0.0, facet.number)
    return Flow(scaled(along, sense / speed), 1.0 / speed / facet.unit, facet.number)


@helper
def step_on_wall(domain: Domain, here: Record, there: Record, sense: float) -> int:
    """Fill in the sample after `here` and return MOVING, or return what is in the way."""
    periods = domain.field.periods
    spot = spot_of(domain, here)
    previous = NOWHERE
    for _ in range(_MOST_HOPS):
        facet = facet_of(domain, spot.triangle)
        x = _inside(facet, spot.position)
        start = flow_on_wall(facet, x, sense)
        if dot(turned_with(periods, start.direction, spot.copy), wide(here.direction)) < _TURNED_BACK:
            return STAGNANT
        size = min(LONGEST_STEP * domain.separation, norm(subtract(facet.corners[1], facet.corners[0])))
        heading, length, edge = _chord(domain, facet, x, start, sense, size)
        neighbours = domain.triangles[spot.triangle].neighbours
        if edge >= 0 and length <= _NO_WAY * size and previous != NOWHERE and neighbours[edge] == previous:
            heading, length, edge = _slide(facet, x, start.direction, edge, 0.5 * size)
        if length > _NO_WAY * size:
            end = add_scaled(x, heading, length)
            middle = flow_on_wall(facet, add_scaled(x, heading, 0.5 * length), sense)
            if middle.inverse_speed * domain.terminal_speed > 1.0:
                return STAGNANT
            put(there.position, moved(periods, end, spot.copy))
            put(there.direction, turned_with(periods, heading, spot.copy))
            put(there.copy, spot.copy)
            there.host = spot.triangle
            there.time = here.time + sense * length * middle.inverse_speed
            there.arc = here.arc + sense * norm(subtract(get(there.position), get(here.position)))
            return MOVING
        if edge < 0:
            return STAGNANT
        if neighbours[edge] == NOWHERE:
            return AT_BOUNDARY
        previous = spot.triangle
        spot = _across(domain, Spot(x, spot.triangle, spot.copy), edge)
    return STAGNANT


@helper
def spot_beside(domain: Domain, sample: Record, side: float) -> Spot:
    """The spot a separation to the left (`side` 1) or right (-1) of a line. Off the wall, its triangle is NOWHERE."""
    spot = spot_of(domain, sample)
    facet = facet_of(domain, spot.triangle)
    along_line = turned_with(domain.field.periods, wide(sample.direction), scaled(spot.copy, -1.0))
    heading = scaled(unit(cross(facet.normal, along_line)), side)
    remaining = domain.separation
    for _ in range(_MOST_CROSSED):
        x = _inside(facet, spot.position)
        length, edge = _way_out(facet, x, heading, -1)
        if length >= remaining:
            return Spot(add_scaled(x, heading, remaining), spot.triangle, (0.0, 0.0, 0.0))
        if domain.triangles[spot.triangle].neighbours[edge] == NOWHERE:
            break
        remaining -= length
        # The next triangle is unfolded about the edge, so the way goes straight on over a crease.
        outward = -dot(heading, unit(facet.slopes[edge]))
        along_edge = add_scaled(heading, unit(facet.slopes[edge]), outward)
        beyond = _across(domain, Spot(add_scaled(x, heading, length), spot.triangle, spot.copy), edge)
        along_edge = turned_with(domain.field.periods, along_edge, subtract(spot.copy, beyond.copy))
        facet = facet_of(domain, beyond.triangle)
        entry = 0
        for other in range(1, 3):
            if domain.triangles[beyond.triangle].neighbours[other] == spot.triangle:
                entry = other
        heading = unit(add_scaled(along_edge, unit(facet.slopes[entry]), outward))
        spot = beyond
    return Spot(spot.position, NOWHERE, spot.copy)


@helper(inline=True)
def _inside(facet: Facet, x: Vector) -> Vector:
    """A point that rounding or a seam has left beside a triangle, put back on it."""
    weights = weights_in(facet, x)
    a, b, c = max(weights[0], 0.0), max(weights[1], 0.0), max(weights[2], 0.0)
    first = facet.corners[0]
    offset = add_scaled(scaled(subtract(facet.corners[1], first), b), subtract(facet.corners[2], first), c)
    return add_scaled(first, offset, 1.0 / (a + b + c))


@helper(inline=True)
def _across(domain: Domain, spot: Spot, edge: int) -> Spot:
    triangle = domain.triangles[spot.triangle]
    crossing = wide(triangle.crossings[edge])
    position = moved(domain.field.periods, spot.position, scaled(crossing, -1.0))
    return Spot(position, np.int64(triangle.neighbours[edge]), add(spot.copy, crossing))  # type: ignore[arg-type]


@helper
def _way_out(facet: Facet, x: Vector, heading: Vector, ignored: int) -> tuple[float, int]:
    """How far a straight way stays in a triangle, and the edge by which it leaves."""
    weights = weights_in(facet, x)
    shortest = np.inf
    way_out = -1
    for edge in range(3):
        slope = facet.slopes[edge]
        rate = dot(slope, heading)
        if edge != ignored and rate < 0.0 and rate * rate > 1e-18 * dot(slope, slope):
            length = max(weights[edge], 0.0) / -rate
            if length < shortest:
                shortest = length
                way_out = edge
    return shortest, way_out


@helper(inline=True)
def _chord(
    domain: Domain, facet: Facet, x: Vector, start: Flow, sense: float, size: float
) -> tuple[Vector, float, int]:
    """The heading and length of a step by the midpoint rule, and the edge at which it ends, or -1."""
    if start.inverse_speed == 0.0:
        return start.direction, 0.0, -1
    longest = LONGEST_STEP * domain.separation
    reach, edge = _way_out(facet, x, start.direction, -1)
    if reach <= _NO_WAY * size:
        return start.direction, 0.0, edge
    step = min(longest, reach)
    while True:
        heading = flow_on_wall(facet, add_scaled(x, start.direction, 0.5 * step), sense)[0]
        at_end = flow_on_wall(facet, add_scaled(x, heading, step), sense).direction
        if min(dot(heading, start.direction), dot(at_end, start.direction)) > STRAIGHT:
            break
        step *= 0.5
        if step < _AT_STANDSTILL * size:
            return heading, 0.0, -1
    reach, edge = _way_out(facet, x, heading, -1)
    if reach > min(1.25 * step, longest):
        return heading, step, -1
    # The step is to end at the edge, so its middle is taken anew.
    heading = flow_on_wall(facet, add_scaled(x, start.direction, 0.5 * reach), sense)[0]
    corrected, edge = _way_out(facet, x, heading, -1)
    if corrected > min(1.5 * reach, longest):
        return heading, reach, -1
    return heading, corrected, edge


@helper(inline=True)
def _slide(facet: Facet, x: Vector, direction: Vector, edge: int, step: float) -> tuple[Vector, float, int]:
    """As `_chord`, for a step along an edge."""
    along = unit(cross(facet.normal, facet.slopes[edge]))
    cosine = dot(along, direction)
    if abs(cosine) < _SLIDING:
        return along, 0.0, -1
    heading = scaled(along, np.sign(cosine))
    reach, way_out = _way_out(facet, x, heading, edge)
    return (heading, reach, way_out) if reach < step else (heading, step, -1)

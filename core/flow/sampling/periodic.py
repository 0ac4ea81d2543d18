"""Finds a point in the copies of a periodic domain, inside kernels. The copies are shifted or turned, never stored."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.flow.sampling.locate import NOWHERE, Grid, Place, locate
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, lerp, row, scaled, subtract

PERIODS = np.dtype(
    [
        ("lengths", *VECTOR),  # of a translation along x, y and z; 0 on an axis that has none
        ("low", *VECTOR),  # the corners of a box round the given domain
        ("high", *VECTOR),
        ("axis", *VECTOR),  # of a rotation, at length one
        ("centre", *VECTOR),
        ("angle", np.float64),  # in radians; 0 for a translation
    ],
    align=True,
)
NOT_PERIODIC = np.zeros(0, PERIODS)
"""A field's `periods` are either this, or one record."""

_MOST_PERIODS = 1e15  # further away, a point has no digits left for its place in the domain


class Folded(NamedTuple):
    """A point, taken back to the given domain."""

    place: Place
    position: Vector
    angle: float  # by which its copy is turned


@helper
def fold(grid: Grid, periods: Record, x: Vector, hint: int) -> Folded:
    """Find the copy that holds `x`. The one that puts it nearest the host cell `hint` is tried first."""
    near = lerp(get(periods.low), get(periods.high), 0.5)
    if hint > NOWHERE:
        corners = grid.cells[hint].corners
        near = lerp(row(grid.points, corners[0]), row(grid.points, corners[6]), 0.5)
    if periods.angle:
        return _turn_back(grid, periods, x, hint, near)
    return _shift_back(grid, periods, x, hint, near)


@helper(inline=True)
def turned(vector: Vector, axis: Vector, angle: float) -> Vector:
    """A vector turned about a unit axis, by Rodrigues' formula."""
    cosine = math.cos(angle)
    result = add_scaled(scaled(vector, cosine), cross(axis, vector), math.sin(angle))
    return add_scaled(result, axis, dot(axis, vector) * (1.0 - cosine))


@helper
def _try(grid: Grid, x: Vector, hint: int, angle: float) -> Folded:
    return Folded(locate(grid, x, hint), x, angle)


@helper(inline=True)
def _turn_back(grid: Grid, periods: Record, x: Vector, hint: int, near: Vector) -> Folded:
    axis, centre = get(periods.axis), get(periods.centre)
    offset = subtract(x, centre)
    start = subtract(near, centre)
    between = math.atan2(dot(axis, cross(start, offset)), dot(start, offset) - dot(axis, start) * dot(axis, offset))
    nearest = np.rint(between / periods.angle)
    found = _try(grid, add(centre, turned(offset, axis, -nearest * periods.angle)), hint, nearest * periods.angle)
    for tries in range(1, round(2 * math.pi / periods.angle)):  # the copies on both sides, in turn
        if found.place.host_cell != NOWHERE:
            break
        away = (tries + 1) // 2
        angle = (nearest + (away if tries & 1 else -away)) * periods.angle
        found = _try(grid, add(centre, turned(offset, axis, -angle)), NOWHERE, angle)
    return found


@helper(inline=True)
def _shift_back(grid: Grid, periods: Record, x: Vector, hint: int, near: Vector) -> Folded:
    a, b, c = get(periods.lengths)
    nearest = _nearest(x[0], near[0], a), _nearest(x[1], near[1], b), _nearest(x[2], near[2], c)
    found = _try(grid, nearest, hint, 0.0)
    if found.place.host_cell != NOWHERE:
        return found
    # The faces need not be flat, so the box may be several periods long.
    for i in _shifts_into_box(periods, 0, nearest[0]):
        for j in _shifts_into_box(periods, 1, nearest[1]):
            for k in _shifts_into_box(periods, 2, nearest[2]):
                if i or j or k:
                    found = _try(grid, add(nearest, (i * a, j * b, k * c)), NOWHERE, 0.0)
                    if found.place.host_cell != NOWHERE:
                        return found
    return found


@helper(inline=True)
def _nearest(coordinate: float, near: float, period: float) -> float:
    """The coordinate, shifted by whole periods to be nearest `near`."""
    if period == 0.0:
        return coordinate
    count: float = np.rint((coordinate - near) / period)
    return coordinate - period * count if abs(count) < _MOST_PERIODS else np.nan


@helper(inline=True)
def _shifts_into_box(periods: Record, axis: int, coordinate: float) -> range:
    period = periods.lengths[axis]
    if period == 0.0 or not abs(coordinate) < np.inf:
        return range(0, 1)
    first = math.ceil((periods.low[axis] - coordinate) / period)
    return range(first, math.floor((periods.high[axis] - coordinate) / period) + 1)

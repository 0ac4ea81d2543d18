"""How the flow spins about evenly spaced lines: Stream Tracer's vorticity, angular velocity, rotation and normals."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.flow.even_streamlines import EvenLines
from strandline.core.flow.field import Field, Stencils, VectorField, stencils_at
from strandline.core.flow.sampling.cells import HEXAHEDRON, TETRAHEDRON
from strandline.core.flow.sampling.locate import NOWHERE, Grid
from strandline.core.flow.spacing.copies import moved, turned_with
from strandline.core.flow.spacing.wall_steps import facet_of, weights_in
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    lerp,
    row,
    scaled,
    set_row,
    subtract,
    unit,
)
from strandline.core.threads import run_chunks

_LINES_AT_A_TIME = 1024


class Twist(NamedTuple):
    """Arrays to fill, with a row for each of the lines' n points."""

    vorticity: np.ndarray  # (n, 3)
    angular_velocity: np.ndarray  # (n,): the part of the vorticity along the line
    rotation: np.ndarray  # (n,): the integral of that over time, from the seed
    normals: np.ndarray  # (n, 3): carried along the line, and turned about it by the rotation


class Sampled(NamedTuple):
    """How to interpolate the data's arrays at some points of the lines."""

    stencils: Stencils
    angles: np.ndarray | None  # of the copies of a periodic domain that they lie in, if those are turned


def sample_points(field: VectorField, lines: EvenLines, start: int, stop: int, twist: Twist) -> Sampled:
    """Locate a run of the lines' points, and fill in their vorticity. On a wall, that is the part along its normal."""
    vorticity = twist.vorticity[start:stop]
    hosts = lines.hosts[start:stop]
    if len(lines.domain.triangles):
        count = len(hosts)
        stencils = Stencils(hosts, np.zeros(count, np.int64), np.zeros((count, 8), np.int64), np.zeros((count, 8)))
        _on_wall(lines, start, stencils, twist)
        turns = field.compiled.periods["angle"]
        return Sampled(stencils, lines.copies[start:stop, 0] * turns if turns.any() else None)
    positions, angles = field.folded(lines.points[start:stop], hosts)
    stencils = stencils_at(field.locator, positions, hosts)
    _curl(field.compiled, stencils, vorticity)
    if angles is not None:
        vorticity[:] = field.turned(vorticity, angles)
    return Sampled(stencils, angles)


def turn_along(lines: EvenLines, twist: Twist) -> None:
    """Fill in the rest of `twist`, once all points are sampled. On a wall, the normals are the wall's."""
    if not len(lines.domain.triangles):
        run_chunks(lambda start, stop: _turn_along(lines, start, stop, twist), len(lines.seeds), _LINES_AT_A_TIME)


@kernel
def _on_wall(lines: EvenLines, start: int, stencils: Stencils, twist: Twist) -> None:
    field = lines.domain.field
    for own in range(len(stencils.weights)):
        i = start + own
        copy = row(lines.copies, i)
        facet = facet_of(lines.domain, lines.hosts[i])
        weights = weights_in(facet, moved(field.periods, row(lines.points, i), scaled(copy, -1.0)))
        curl = (0.0, 0.0, 0.0)
        for corner in range(8):  # the spare corners have no weight, but must not bring in a value that is not finite
            stencils.point_ids[own, corner] = lines.domain.triangles[lines.hosts[i]].corners[min(corner, 2)]
        for corner in range(3):
            stencils.weights[own, corner] = weights[corner]
            curl = add(curl, cross(facet.slopes[corner], row(field.vectors, stencils.point_ids[own, corner])))
        normal = turned_with(field.periods, facet.normal, copy)
        set_row(twist.normals, i, normal)
        set_row(twist.vorticity, i, scaled(normal, dot(curl, facet.normal) * field.unit))
        twist.angular_velocity[i] = twist.rotation[i] = 0.0


@kernel
def _curl(field: Field, stencils: Stencils, vorticity: np.ndarray) -> None:
    grid = field.grid
    for i in range(len(vorticity)):
        host, ids, w = stencils.host_cells[i], stencils.point_ids[i], stencils.weights[i]
        if host == NOWHERE:
            set_row(vorticity, i, (0.0, 0.0, 0.0))
            continue
        local = w[1] + w[2] + w[5] + w[6], w[2] + w[3] + w[6] + w[7], w[4] + w[5] + w[6] + w[7]
        shape = HEXAHEDRON if host < NOWHERE else grid.cells[host].shape
        if host < NOWHERE:
            of_r, of_s, of_t = _gradients_in_lattice(grid, -2 - host, stencils.cell_ids[i])
        else:
            a, b, c = _derivatives(grid.points, ids, shape, local)
            c = add(c, grid.thickness)
            volume = dot(a, cross(b, c))
            inverse = 1.0 / volume if volume else 0.0
            of_r, of_s, of_t = scaled(cross(b, c), inverse), scaled(cross(c, a), inverse), scaled(cross(a, b), inverse)
        by_r, by_s, by_t = _derivatives(field.vectors, ids, shape, local)
        set_row(vorticity, i, scaled(add(add(cross(of_r, by_r), cross(of_s, by_s)), cross(of_t, by_t)), field.unit))


@helper(inline=True)
def _derivatives(values: np.ndarray, ids: np.ndarray, shape: int, local: Vector) -> tuple[Vector, Vector, Vector]:
    """How (points, 3) values change with each of a cell's own coordinates."""
    r, s, t = local
    v0, v1, v3, v4 = row(values, ids[0]), row(values, ids[1]), row(values, ids[3]), row(values, ids[4])
    low_r, low_s, up = subtract(v1, v0), subtract(v3, v0), subtract(v4, v0)
    if shape == TETRAHEDRON:
        return low_r, low_s, up
    v7 = row(values, ids[7])
    high_r, high_s = subtract(row(values, ids[5]), v4), subtract(v7, v4)
    low_both = high_both = (0.0, 0.0, 0.0)
    if shape == HEXAHEDRON:
        low_both = subtract(subtract(row(values, ids[2]), v3), low_r)
        high_both = subtract(subtract(row(values, ids[6]), v7), high_r)
    both = lerp(low_both, high_both, t)
    up = add_scaled(add_scaled(up, subtract(high_r, low_r), r), subtract(high_s, low_s), s)
    return (
        add_scaled(lerp(low_r, high_r, t), both, s),
        add_scaled(lerp(low_s, high_s, t), both, r),
        add_scaled(up, subtract(high_both, low_both), r * s),
    )


@helper(inline=True)
def _gradients_in_lattice(grid: Grid, index: int, cell_id: int) -> tuple[Vector, Vector, Vector]:
    """The gradients of a cell's own coordinates."""
    lattice = grid.lattices[index]
    x, y, z = get(lattice.to_x), get(lattice.to_y), get(lattice.to_z)
    if lattice.first_ticks[0] < 0:
        return x, y, z
    rest, i = divmod(cell_id - lattice.first_cell, max(lattice.counts[0] - 1, 1))
    k, j = divmod(rest, max(lattice.counts[1] - 1, 1))
    return (
        scaled(x, _per_width(grid.ticks, lattice.first_ticks[0] + i, lattice.counts[0])),
        scaled(y, _per_width(grid.ticks, lattice.first_ticks[1] + j, lattice.counts[1])),
        scaled(z, _per_width(grid.ticks, lattice.first_ticks[2] + k, lattice.counts[2])),
    )


@helper(inline=True)
def _per_width(ticks: np.ndarray, tick: int, count: int) -> float:
    return 1.0 / (ticks[tick + 1] - ticks[tick]) if count > 1 else 0.0


@kernel
def _turn_along(lines: EvenLines, start: int, stop: int, twist: Twist) -> None:
    rate, rotation = twist.angular_velocity, twist.rotation
    for line in range(start, stop):
        first, end = lines.offsets[line], lines.offsets[line + 1]
        total = 0.0
        for i in range(first, end):
            rate[i] = dot(row(twist.vorticity, i), row(lines.directions, i))
            if i > first:
                total += 0.5 * (rate[i - 1] + rate[i]) * (lines.times[i] - lines.times[i - 1])
            rotation[i] = total
        at_seed = rotation[lines.seeds[line]]
        carried = lines.domain.normal
        for i in range(first, end):
            rotation[i] -= at_seed
            direction = row(lines.directions, i)
            carried = add_scaled(carried, direction, -dot(carried, direction))
            if dot(carried, carried) < 0.01:
                carried = cross(direction, (1.0, 0.0, 0.0) if abs(direction[0]) < 0.7 else (0.0, 1.0, 0.0))
            carried = unit(carried)
            turned = add_scaled(
                scaled(carried, math.cos(rotation[i])), cross(direction, carried), math.sin(rotation[i])
            )
            set_row(twist.normals, i, turned)

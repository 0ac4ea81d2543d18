"""Images and rectilinear grids inside kernels, where a point's cell is found one axis at a time."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.sampling.demand import demand
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record
from strandline.core.kernels.vectors import Vector, dot, scaled

LATTICE = np.dtype(
    [
        ("origin", *VECTOR),
        ("to_x", *VECTOR),  # the rows of the matrix that takes an offset from the origin to the lattice's own axes
        ("to_y", *VECTOR),
        ("to_z", *VECTOR),
        ("counts", np.int64, 3),  # points along each axis
        ("strides", np.int64, 3),  # in point ids; 0 along a flat axis
        ("first_ticks", np.int64, 3),  # where each axis starts in Grid.ticks, or -1 if its ticks are 0, 1, 2, ...
        ("first_point", np.int64),
        ("first_cell", np.int64),
        ("first_tile", np.int64),  # in a tiled grid: where its bricks start in Grid.tiles; `strides` are then a brick's
        ("bricks", np.int64, 3),  # along each axis
        ("brick_bits", np.int64),  # a brick is 2 to this power cells wide
    ],
    align=True,
)


@helper
def corner_in_brick(tiles: np.ndarray, fetch: int, lattice: Record, i: int, j: int, k: int) -> int:
    """The id of the lowest point of a tiled lattice's cell, or -1 if its brick cannot be fetched."""
    bits = lattice.brick_bits
    tile = lattice.first_tile + (i >> bits) + lattice.bricks[0] * ((j >> bits) + lattice.bricks[1] * (k >> bits))
    if not tiles[tile, 1]:
        demand(fetch, tile, -1)
    mask = (1 << bits) - 1
    within = (i & mask) * lattice.strides[0] + (j & mask) * lattice.strides[1] + (k & mask) * lattice.strides[2]
    return int(tiles[tile, 0] + within) if tiles[tile, 1] else -1


@helper(inline=True)
def along_axis(ticks: np.ndarray, lattice: Record, axis: int, coordinate: float, slack: float) -> tuple[int, float]:
    """The cell's index, or -1 outside, and the fraction of the way across it."""
    last, first = lattice.counts[axis] - 2, lattice.first_ticks[axis]
    if last < 0:
        return 0, 0.0
    if first < 0:
        if not -slack <= coordinate <= last + 1 + slack:
            return -1, 0.0
        low = min(int(coordinate), last)
        return low, coordinate - low
    low = 0
    span = last + 1
    while span > 1:
        half = span >> 1
        low += half if ticks[first + low + half] <= coordinate else 0
        span -= half
    fraction = (coordinate - ticks[first + low]) / (ticks[first + low + 1] - ticks[first + low])
    index = low if -slack <= fraction <= 1.0 + slack else -1
    return index, fraction


@helper
def gradient(ticks: np.ndarray, lattice: Record, axis: int, to_axis: Vector, offset: Vector) -> Vector:
    """How the fraction of the way across a lattice's cell changes in space, at `offset` from its origin."""
    if lattice.first_ticks[axis] < 0 or lattice.counts[axis] < 2:
        return to_axis
    tick = lattice.first_ticks[axis] + along_axis(ticks, lattice, axis, dot(to_axis, offset), np.inf)[0]
    return scaled(to_axis, 1.0 / (ticks[tick + 1] - ticks[tick]))

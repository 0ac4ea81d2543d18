"""Sorts capsules into bins of space, so that those near a place can be tested sixteen at a time.

Bins are hashed, so a wall or a thin pipe costs no memory for the empty space round it. A bin is a chain of blocks, and
a block has a lane for each capsule. Lengths are float32, in separations from the origin.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.lanes import SINGLE_LANES, Lanes, at_most, load, maximum, singles
from strandline.core.kernels.vectors import Vector, add, dot, scaled, subtract, unit

RADIUS = 0.54
"""How far a capsule reaches from its middle: half a separation, and some room for the step that closes an orbit."""

BLOCK = np.dtype([("owners", np.int32, SINGLE_LANES), ("filled", np.int32), ("next", np.int32)])
"""Block 0 is empty, and ends every chain."""

_WIDTH = 2.0  # of a bin
_MIDDLE, _HALF, _STRAY, _ROWS = 0, 3, 6, 7  # the rows of a block's lanes


class Capsule(NamedTuple):
    """What some segments lie in."""

    middle: Vector  # of their chord
    half: Vector  # from there to its end
    stray: float  # how far they are from the chord at most


class Bins(NamedTuple):
    """Capsules are taken out in the opposite order to that in which they came."""

    lanes: np.ndarray  # float32 (blocks, _ROWS, SINGLE_LANES)
    blocks: np.ndarray  # BLOCK
    used: np.ndarray  # (1,): the number of blocks
    heads: np.ndarray  # int32, a power of two: the latest block of each bin
    strides: tuple[int, int]  # of bins along y and z, in `heads`
    slack: float  # what rounding to float32 can move a capsule by


def empty_bins(sides: np.ndarray, capsules: int) -> Bins:
    """Room for about this many capsules, in a box with these (3,) `sides`."""
    across, along = (int(min(side / _WIDTH, 1e6)) + 3 | 1 for side in sides[:2])
    room = capsules // 4 + 64
    heads = np.zeros(1 << (2 * room).bit_length(), np.int32)
    lanes = np.zeros((room, _ROWS, SINGLE_LANES), np.float32)
    slack = 1e-4 + 1e-6 * float(np.linalg.norm(sides))
    return Bins(lanes, np.zeros(room, BLOCK), np.ones(1, np.int64), heads, (across, across * along), slack)


@helper(inline=True)
def bin_of(x: Vector) -> tuple[int, int, int]:
    return math.floor(x[0] / _WIDTH), math.floor(x[1] / _WIDTH), math.floor(x[2] / _WIDTH)


@helper(inline=True)
def slot_of(bins: Bins, i: int, j: int, k: int) -> int:
    """Where a bin is in `heads`."""
    return (i + j * bins.strides[0] + k * bins.strides[1]) & (len(bins.heads) - 1)


@helper(inline=True)
def push(bins: Bins, slot: int, capsule: Capsule, owner: int) -> None:
    """Add a capsule to the bin of its middle. There must be a block to spare."""
    number = np.int64(bins.heads[slot])
    if number == 0 or bins.blocks[number].filled == SINGLE_LANES:
        bins.blocks[bins.used[0]].next = number
        number = bins.heads[slot] = bins.used[0]
        bins.blocks[number].filled = 0
        bins.used[0] += 1
    block = bins.blocks[number]
    lane = block.filled
    for axis in range(3):
        bins.lanes[number, _MIDDLE + axis, lane] = capsule.middle[axis]
        bins.lanes[number, _HALF + axis, lane] = capsule.half[axis]
    bins.lanes[number, _STRAY, lane] = capsule.stray
    block.owners[lane] = owner
    block.filled += 1


@helper(inline=True)
def pop(bins: Bins, slot: int) -> None:
    """Take out the capsule that came last, which is in this slot."""
    block = bins.blocks[bins.heads[slot]]
    block.filled -= 1
    if block.filled == 0:
        bins.heads[slot] = block.next
        bins.used[0] -= 1


@helper(inline=True)
def has_middle_near(bins: Bins, x: Vector, radius: float) -> bool:
    """Whether the middle of any capsule is within `radius` of a point."""
    i, j, k = bin_of(x)
    if _has_middle_in(bins, slot_of(bins, i, j, k), x, radius):  # the likeliest
        return True
    low, high = bin_of(subtract(x, (radius, radius, radius))), bin_of(add(x, (radius, radius, radius)))
    for k in range(low[2], high[2] + 1):
        for j in range(low[1], high[1] + 1):
            for i in range(low[0], high[0] + 1):
                if _has_middle_in(bins, slot_of(bins, i, j, k), x, radius):
                    return True
    return False


@helper(inline=True)
def close_capsules(bins: Bins, block: int, capsule: Capsule, gap: float) -> int:
    """The mask of the lanes of a block whose capsules may come within `gap` of this one."""
    between = subtract(_vectors(bins, block, _MIDDLE), _spread(capsule.middle))
    reach = gap + 2 * RADIUS + bins.slack
    mask = at_most(dot(between, between), singles(reach * reach)) & _filled(bins, block)
    if mask == 0:
        return mask
    # The others lie beside it if a slab along its chord, `gap` thick, fits between.
    along = _spread(unit(capsule.half))
    across = subtract(between, scaled(along, dot(between, along)))
    width = dot(across, across)
    lean = dot(_vectors(bins, block, _HALF), across)
    zero = singles(0.0)
    room = maximum(width - maximum(lean, zero - lean), zero)
    needed = singles(gap + capsule.stray + bins.slack) + _row(bins, block, _STRAY)
    return mask & at_most(room * room, needed * needed * width)


@helper(inline=True)
def _has_middle_in(bins: Bins, slot: int, x: Vector, radius: float) -> bool:
    block = bins.heads[np.uint64(slot)]
    while True:
        between = subtract(_vectors(bins, block, _MIDDLE), _spread(x))
        if at_most(dot(between, between), singles(radius * radius)) & _filled(bins, block):
            return True
        block = bins.blocks[np.uint32(block)].next
        if block == 0:
            return False


@helper(inline=True)
def _filled(bins: Bins, block: int) -> int:
    return int((1 << bins.blocks[np.uint32(block)].filled) - 1)


@helper(inline=True)
def _row(bins: Bins, block: int, number: int) -> Lanes:
    return load(bins.lanes, (block * _ROWS + number) * SINGLE_LANES)


@helper(inline=True)
def _vectors(bins: Bins, block: int, first: int) -> Lanes:
    return _row(bins, block, first), _row(bins, block, first + 1), _row(bins, block, first + 2)


@helper(inline=True)
def _spread(x: Vector) -> Lanes:
    return singles(x[0]), singles(x[1]), singles(x[2])

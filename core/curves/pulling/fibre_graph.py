"""The neighbour graph of fibre contraction: which samples of different fibres pull at each other.

Two samples are neighbours if they are near, if their fibres are parallel there whatever the sign, and if they are
mutually nearest: one is abreast of the other to within half a step, and that one of it to within a step and a half.

Samples are sorted by position and direction into blocks of 16, the lanes of one SIMD vector. A block lists each
sample that is a neighbour of any of its lanes once, with a bit per lane. That takes under two bytes per directed
edge, and a sweep reads the list in order and writes only to its own block, so threads need no locks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.median_split import median_split_order
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import SINGLE_LANES as LANES
from strandline.core.kernels.lanes import Lanes, at_most, load, maximum, minimum, root, singles, store, where_set
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

BYTES_PER_ENTRY = 6
_BLOCKS_PER_PART = 512
_SAMPLED_BLOCKS = 400
_MIN_SAMPLED_BLOCKS = 16
_ROWS = 7
"""A block has three rows for positions, three for directions, and one for fibre ids."""
_STACK_SIZE = 64
_FIRST_CAPACITY = 1 << 22
"""A part's list starts with room for this many entries, and doubles when it is full."""
_EXACT_IN_FLOAT32 = 1 << 24


class SampleBlocks(NamedTuple):
    """Sample `order[i]` of the fibres is lane i % 16 of block i // 16. Lengths are in units of the largest scale."""

    order: np.ndarray  # int32
    own_blocks: int  # the first so many hold this rank's samples. The halo only pulls, so its blocks get no lists
    values: np.ndarray  # (blocks, 7, 16) float32: position, direction and fibre; NaN in spare lanes
    boxes: np.ndarray  # (nodes, 2, 6) float32: the `box_tree` of the blocks' positions and directions
    cosine: float
    step: float


class Part(NamedTuple):
    """The lists of a run of blocks. Block `first + i` has the entries from `starts[i]` to `stops[i]`."""

    first: int
    starts: np.ndarray
    stops: np.ndarray
    others: np.ndarray  # uint32: a sample, in sorted order
    lanes: np.ndarray  # uint16: the lanes whose neighbour it is


def sort_samples(
    positions: np.ndarray, tangents: np.ndarray, fibres: np.ndarray, own_count: int, step: float, angle: float
) -> SampleBlocks:
    """Sort samples into blocks by their (n, 3) positions and tangents. `fibres` is the (n,) id of each one's fibre.

    `positions` and `step` are in units of the largest scale, and `angle` is in radians. The samples after the first
    `own_count` are the halo.
    """
    leading = np.take_along_axis(tangents, np.abs(tangents).argmax(axis=1)[:, None], axis=1)
    tangents = tangents * np.sign(leading)
    # In these units, the largest angle between neighbours is as long as the largest distance.
    chord = max(2 * math.sin(angle / 2), 0.02)
    keys = np.hstack([positions, tangents / chord])
    order = np.append(median_split_order(keys[:own_count], LANES), median_split_order(keys[own_count:], LANES))
    order[own_count:] += own_count
    del keys

    blocks = -(-len(order) // LANES)
    values = np.full((blocks * LANES, _ROWS), np.nan, np.float32)
    values[: len(order), :3] = positions[order]
    values[: len(order), 3:6] = tangents[order]
    values[: len(order), 6] = fibres[order] % _EXACT_IN_FLOAT32
    values[: len(order)][leading[order, 0] == 0, :6] = np.nan  # a fibre without length has no direction to share
    values = np.ascontiguousarray(values.reshape(blocks, LANES, _ROWS).transpose(0, 2, 1))

    lows = np.fmin.reduce(values[:, :6], axis=2)
    highs = np.fmax.reduce(values[:, :6], axis=2)
    boxes = box_tree(lows, highs)
    # A little slack, so that exactly parallel fibres pass at an angle of zero.
    return SampleBlocks(order, -(-own_count // LANES), values, boxes, math.cos(angle) - 3e-7, step)


def estimate_entries(samples: SampleBlocks, enough: float) -> float:
    """Estimate the graph's number of entries from some of its blocks. Stop early once it is far above `enough`."""
    blocks = samples.own_blocks
    chosen = np.random.default_rng(0).permutation(blocks)[:_SAMPLED_BLOCKS]
    stack = np.empty(_STACK_SIZE, np.int64)
    total = 0
    done = 0
    for done, block in enumerate(chosen.tolist(), 1):
        total += _list_block(samples, block, np.empty(0, np.uint32), np.empty(0, np.uint16), stack)
        if done >= _MIN_SAMPLED_BLOCKS and total * blocks / done > 4 * enough:
            break
    return total * blocks / max(done, 1)


def build_graph(samples: SampleBlocks, progress: Progress) -> list[Part]:
    """List the neighbours of every block, at the largest scale."""

    def build(first: int, stop: int) -> Part:
        offsets = np.zeros(stop - first + 1, np.int64)
        stack = np.empty(_STACK_SIZE, np.int64)
        others = np.empty(_FIRST_CAPACITY, np.uint32)
        lanes = np.empty(_FIRST_CAPACITY, np.uint16)
        done = 0
        while True:
            done = _list_blocks(samples, first, done, offsets, others, lanes, stack)
            if done == stop - first:
                break
            others = np.resize(others, 2 * len(others))
            lanes = np.resize(lanes, 2 * len(lanes))
        used = offsets[-1]
        return Part(first, offsets[:-1].copy(), offsets[1:].copy(), others[:used].copy(), lanes[:used].copy())

    return run_chunks(build, samples.own_blocks, _BLOCKS_PER_PART, progress)


@kernel
def _list_blocks(
    samples: SampleBlocks,
    first: int,
    done: int,
    offsets: np.ndarray,
    others: np.ndarray,
    lanes: np.ndarray,
    stack: np.ndarray,
) -> int:
    """List blocks until the arrays are full, and say how many are done."""
    for i in range(done, len(offsets) - 1):
        offsets[i + 1] = offsets[i] + _neighbours(samples, first + i, others[offsets[i] :], lanes[offsets[i] :], stack)
        if offsets[i + 1] + LANES > len(others):
            return i
    return len(offsets) - 1


@kernel
def _list_block(samples: SampleBlocks, block: int, others: np.ndarray, lanes: np.ndarray, stack: np.ndarray) -> int:
    return _neighbours(samples, block, others, lanes, stack)


@helper
def _neighbours(samples: SampleBlocks, block: int, others: np.ndarray, lanes: np.ndarray, stack: np.ndarray) -> int:
    """Count a block's entries, and write as many as there is room for."""
    values = samples.values
    leaves = len(samples.boxes) // 2
    at = block * _ROWS * LANES
    x, y, z = load(values, at), load(values, at + LANES), load(values, at + 2 * LANES)
    tx, ty, tz = load(values, at + 3 * LANES), load(values, at + 4 * LANES), load(values, at + 5 * LANES)
    fibres = load(values, at + 6 * LANES)
    zero = singles(0.0)
    count = 0
    stack[0] = 1
    depth = 1
    while depth:
        depth -= 1
        node = stack[depth]
        if not _may_meet(samples, node, (x, y, z), (tx, ty, tz)):
            continue
        if node < leaves:
            stack[depth] = 2 * node + 1
            stack[depth + 1] = 2 * node
            depth += 2
            continue
        other = values[node - leaves]
        for lane in range(LANES):
            dx, dy, dz = singles(other[0, lane]) - x, singles(other[1, lane]) - y, singles(other[2, lane]) - z
            ux, uy, uz = singles(other[3, lane]), singles(other[4, lane]), singles(other[5, lane])
            cosine = tx * ux + ty * uy + tz * uz
            # How far the samples are from being abreast, along this fibre and along the other.
            here = dx * tx + dy * ty + dz * tz
            there = dx * ux + dy * uy + dz * uz
            here = here * here
            there = there * there
            apart = singles(other[6, lane]) - fibres
            mask = (
                at_most(dx * dx + dy * dy + dz * dz, singles(1.0))
                & at_most(singles(samples.cosine), maximum(cosine, zero - cosine))
                & at_most(minimum(here, there), singles((0.5 * samples.step) ** 2))
                & at_most(maximum(here, there), singles((1.5 * samples.step) ** 2))
                & at_most(singles(0.5), apart * apart)
            )
            if count < len(others):
                others[np.uint64(count)] = (node - leaves) * LANES + lane
                lanes[np.uint64(count)] = mask
            count += mask != 0
    return count


@helper(inline=True)
def _may_meet(samples: SampleBlocks, node: int, position: Lanes, direction: Lanes) -> bool:
    """Say whether any lane is near enough to a node's box, in position and in direction with either sign."""
    box = samples.boxes[node]
    apart = along = against = zero = singles(0.0)
    for axis in range(3):
        gap = maximum(maximum(singles(box[0, axis]) - position[axis], position[axis] - singles(box[1, axis])), zero)
        apart = apart + gap * gap
        low, high = singles(box[0, axis + 3]), singles(box[1, axis + 3])
        gap = maximum(maximum(low - direction[axis], direction[axis] - high), zero)
        along = along + gap * gap
        gap = maximum(maximum(low + direction[axis], zero - direction[axis] - high), zero)
        against = against + gap * gap
    chord = singles(2.0 * (1.0 - samples.cosine) + 1e-5)
    # An empty node runs from inf to -inf, and meets nothing. Spare lanes are NaN, for which the gaps above are zero.
    real = at_most(position[0], singles(np.inf)) if box[0, 0] <= box[1, 0] else 0
    return bool(real & at_most(apart, singles(1.00001)) & at_most(minimum(along, against), chord))


@helper(inline=True)
def _block_positions(positions: np.ndarray, block: int, scratch: np.ndarray) -> tuple[Lanes, Lanes, Lanes]:
    for lane in range(LANES):
        for axis in range(3):
            scratch[axis, lane] = positions[np.uint64(block * LANES + lane), axis]
    return load(scratch, 0), load(scratch, LANES), load(scratch, 2 * LANES)


@helper(inline=True)
def _offsets_to(positions: np.ndarray, other: int, block: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    return (
        singles(positions[other, 0]) - block[0],
        singles(positions[other, 1]) - block[1],
        singles(positions[other, 2]) - block[2],
    )


def new_scratch() -> np.ndarray:
    """Make one thread's scratch space for `narrow` and `pull`."""
    return np.empty((4, LANES), np.float32)


@kernel
def narrow(
    part: Part, original: np.ndarray, radius: float, order: np.ndarray, counts: np.ndarray, scratch: np.ndarray
) -> None:
    """Drop the edges longer than `radius`, in place, and count each sample's neighbours.

    original: (blocks * 16, 3) sorted positions before contraction. scratch: from `new_scratch`.
    """
    for i in range(len(part.starts)):
        here = _block_positions(original, part.first + i, scratch)
        kept = np.uint64(part.starts[i])
        degrees = singles(0.0)
        for entry in range(np.uint64(part.starts[i]), np.uint64(part.stops[i])):
            dx, dy, dz = _offsets_to(original, part.others[entry], here)
            mask = part.lanes[entry] & at_most(dx * dx + dy * dy + dz * dz, singles(radius * radius))
            part.others[kept] = part.others[entry]
            part.lanes[kept] = mask
            kept += np.uint64(mask != 0)
            degrees = where_set(mask, degrees + singles(1.0), degrees)
        part.stops[i] = kept
        store(scratch, 0, degrees)
        for lane in range(min(LANES, len(order) - (part.first + i) * LANES)):
            counts[order[(part.first + i) * LANES + lane]] = scratch[0, lane]


@kernel
def pull(
    part: Part,
    current: np.ndarray,
    original: np.ndarray,
    fade: float,
    order: np.ndarray,
    pulls: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Write the mean offset from each sample to its neighbours into `pulls`, in the fibres' own order.

    With `fade` above zero, a neighbour's weight falls from 1 to 0 as its original distance rises to 1 / fade.
    """
    zero = singles(0.0)
    one = singles(1.0)
    for i in range(len(part.starts)):
        block = part.first + i
        entries = range(np.uint64(part.starts[i]), np.uint64(part.stops[i]))
        here = _block_positions(current, block, scratch)
        x = y = z = total = zero
        if fade == 0.0:
            for entry in entries:
                mask = part.lanes[entry]
                dx, dy, dz = _offsets_to(current, part.others[entry], here)
                x, y, z = where_set(mask, x + dx, x), where_set(mask, y + dy, y), where_set(mask, z + dz, z)
                total = where_set(mask, total + one, total)
        else:
            start = _block_positions(original, block, scratch)
            for entry in entries:
                dx, dy, dz = _offsets_to(original, part.others[entry], start)
                weight = maximum(one - root(dx * dx + dy * dy + dz * dz) * singles(fade), zero)
                weight = where_set(part.lanes[entry], weight, zero)
                dx, dy, dz = _offsets_to(current, part.others[entry], here)
                x, y, z = x + weight * dx, y + weight * dy, z + weight * dz
                total = total + weight
        total = maximum(total, singles(1e-3))  # neighbours at the very edge fade out, and do not jump in
        store(scratch, 0, x / total)
        store(scratch, LANES, y / total)
        store(scratch, 2 * LANES, z / total)
        for lane in range(min(LANES, len(order) - block * LANES)):
            for axis in range(3):
                pulls[np.uint32(order[block * LANES + lane]), axis] = scratch[axis, lane]

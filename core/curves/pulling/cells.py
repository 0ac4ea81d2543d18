"""Groups the samples of fibres by place and direction, and gives each group one weighted representative.

Directions fall into bins, whatever their sign, that are so narrow that any two in one bin are parallel. Each bin has
its own lattice of cells, turned to lie along it. A cell is about a step long, so it holds one sample of each fibre
that passes. The lattices are fixed in space, so a cell depends neither on other fibres nor on their order.

Lengths are in units of the largest scale.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.pulling.settings import STEP_SHARE
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.kernels.vectors import Vector, dot, row, scaled, set_row, subtract, unit
from strandline.core.threads import run_chunks

WIDTH = 1.0
"""A cell is this share of the scale wide."""
MIXED = -1
"""The fibre of a cell that holds samples of several."""

_BIN_SHARE = 0.7
"""A bin is this share of the largest angle wide, so its diagonal is within that angle."""
_MOST_BINS = 127
_CHUNK = 1 << 16
_EMPTY = -1
_SUMS = 8
"""A cell's row holds its count, its sums of positions and of directions, and its leader's key."""
_ASKEW = (0.5773, 0.3141, 0.7539)
"""A cell's leader is the sample that lies farthest back in this direction, to which no fibres are aligned."""


class Samples(NamedTuple):
    """Evenly sampled fibres."""

    positions: np.ndarray  # (n, 3) float32
    offsets: np.ndarray  # (fibres + 1,)

    def fibres_with(self, count: int) -> int:
        """Return how many fibres together hold about this many samples, and at least 1."""
        return max(1, count * (len(self.offsets) - 1) // max(1, len(self.positions)))


class Cells(NamedTuple):
    """The occupied cells, each as its representative."""

    places: np.ndarray  # (cells, 4) float32: the mean position, and the number of samples
    directions: np.ndarray  # (cells, 3) float32: the mean direction. Zero for a fibre without length
    fibres: np.ndarray  # (cells,) int32: the fibre of all its samples, or `MIXED`
    leaders: np.ndarray  # (cells,) int32: one of its samples


def cells_of_samples(samples: Samples, radius: float, angle: float) -> tuple[np.ndarray, int]:
    """Return the (n,) int32 cell of each sample for a scale of `radius`, and the number of cells."""
    bins = min(math.ceil(90 / max(_BIN_SHARE * angle, 0.1)) | 1, _MOST_BINS)  # odd, so the axes lie inside bins
    lattices = _lattices(bins, radius)
    keys = np.empty(len(samples.positions), np.uint64)

    def find_keys(start: int, stop: int) -> None:
        _find_keys(samples.positions, samples.offsets[start : stop + 1], lattices, bins, keys)

    run_chunks(find_keys, len(samples.offsets) - 1, samples.fibres_with(_CHUNK))
    ids = np.empty(len(keys), np.int32)
    known = np.empty(len(keys), np.uint64)  # only the part that is used takes memory
    done = count = 0
    size = 1 << max(10, len(keys).bit_length() - 1)
    while done < len(keys):
        done, count = _number(keys, done, count, np.full(size, _EMPTY, np.int64), known, ids)
        size *= 4
    return ids, count


def representatives_of(samples: Samples, ids: np.ndarray, count: int) -> Cells:
    """Average the samples of each cell. The sums are exact, so their order does not matter."""
    sums = np.zeros((count, _SUMS))
    cells = Cells(
        np.empty((count, 4), np.float32),
        np.empty((count, 3), np.float32),
        np.empty(count, np.int32),
        np.empty(count, np.int32),
    )
    _add_up(samples, ids, sums, cells)
    run_chunks(lambda start, stop: _average(sums, start, stop, cells), count, _CHUNK)
    return cells


def _lattices(bins: int, radius: float) -> np.ndarray:
    """Return (3 bins bins, 3, 4) matrices that take a position to its cell, for the bins on three faces of a cube."""
    slopes = np.tan(((np.arange(bins, dtype=np.int64) + 0.5) / bins - 0.5) * math.pi / 2)
    along = np.stack(np.broadcast_arrays(1.0, slopes[:, None], slopes), axis=-1).reshape(-1, 3)
    across = np.cross(along, (0.0, 1.0, 0.0))
    axes = np.stack([along, across, np.cross(along, across)], axis=1)
    sides = np.array([min(STEP_SHARE, 4 / 3 * radius), WIDTH * radius, WIDTH * radius], float)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True) * sides[:, None]
    axes = np.concatenate([np.roll(axes, face, axis=2) for face in range(3)])
    # Each lattice is shifted in its own way, so that no plane is a border in all.
    shifts = np.arange(1, len(axes) + 1, dtype=np.int64)[:, None] * np.sqrt([2.0, 3.0, 5.0]) % 1
    return np.concatenate([axes, shifts[:, :, None]], axis=2)


@helper(inline=True)
def chord_at(positions: np.ndarray, i: int, first: int, last: int) -> Vector:
    """Return the way from the sample before `i` to that after it, on the fibre from `first` to `last`."""
    return subtract(row(positions, min(i + 1, last)), row(positions, max(i - 1, first)))


@helper(inline=True)
def _on_cube(direction: Vector) -> tuple[int, Vector]:
    """Return the axis along which a direction is longest, and its coordinates from that one on."""
    x, y, z = direction
    if abs(x) >= max(abs(y), abs(z)):
        return 0, (x, y, z)
    if abs(y) >= abs(z):
        return 1, (y, z, x)
    return 2, (z, x, y)


@helper(inline=True)
def _bin(slope: float, bins: int) -> int:
    """Bins are about even in angle: the parabola is close to the arc tangent, in eighths of a turn."""
    return min(int((slope * (1.347 - 0.347 * abs(slope)) + 1) * 0.5 * bins), bins - 1)


@kernel
def _find_keys(positions: np.ndarray, offsets: np.ndarray, lattices: np.ndarray, bins: int, keys: np.ndarray) -> None:
    """Give each sample a hash of its bin and its cell. It has 64 bits, so no two cells share one in practice."""
    for fibre in range(len(offsets) - 1):
        first, last = offsets[fibre], offsets[fibre + 1] - 1
        for i in range(first, last + 1):
            face, (lead, second, third) = _on_cube(chord_at(positions, i, first, last))
            share = 1.0 / lead if lead != 0.0 else 0.0
            lattice = np.uint64((face * bins + _bin(second * share, bins)) * bins + _bin(third * share, bins))
            key = np.uint64(len(lattices)) if lead == 0.0 else lattice
            x, y, z = row(positions, i)
            for axis in range(3):
                matrix = lattices[lattice, axis]
                cell = np.int64(np.floor(matrix[0] * x + matrix[1] * y + matrix[2] * z + matrix[3]))
                key = (key ^ (key >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(cell)
            key = (key ^ (key >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
            keys[np.uint64(i)] = key ^ (key >> np.uint64(32))


@kernel
def _number(
    keys: np.ndarray, done: int, count: int, table: np.ndarray, known: np.ndarray, ids: np.ndarray
) -> tuple[int, int]:
    """Number the keys from `done` on as they first appear, until the hash table is too full. Return both counts.

    A slot holds the upper half of a key above its number, and a key's lower half says where it starts to look. So the
    search reads nothing else. `known` has the key of each number, to fill the next, larger table from.
    """
    mask = np.uint64(len(table) - 1)
    for number in range(count):
        prefetch(table, known[min(number + AHEAD, count - 1)] & mask)
        table[_slot(table, known[number])] = (_tag(known[number]) << 31) | number
    for i in range(done, len(keys)):
        if 8 * count > 5 * len(table):
            return i, count
        prefetch(table, keys[np.uint64(min(i + AHEAD, len(keys) - 1))] & mask)
        key = keys[np.uint64(i)]
        slot = _slot(table, key)
        is_new = table[slot] == _EMPTY
        number = count if is_new else table[slot] & 0x7FFFFFFF
        table[slot] = (_tag(key) << 31) | number
        known[np.uint64(count)] = key  # kept only if it is new, so that there is no branch
        ids[np.uint64(i)] = number
        count += is_new
    return len(keys), count


@helper(inline=True)
def _tag(key: np.uint64) -> int:
    return int(np.int64(key >> np.uint64(32)))


@helper(inline=True)
def _slot(table: np.ndarray, key: np.uint64) -> np.uint64:
    """Find the slot that holds a key, or the empty one for it."""
    mask = np.uint64(len(table) - 1)
    slot = key & mask
    while (table[slot] != _EMPTY) & (table[slot] >> 31 != _tag(key)):
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _add_up(samples: Samples, ids: np.ndarray, sums: np.ndarray, cells: Cells) -> None:
    positions, offsets = samples
    for fibre in range(len(offsets) - 1):
        first, last = offsets[fibre], offsets[fibre + 1] - 1
        for i in range(first, last + 1):
            coming = ids[np.uint64(min(i + AHEAD, len(ids) - 1))]
            prefetch(sums, _SUMS * coming)
            prefetch(sums, _SUMS * coming + _SUMS - 1)
            prefetch(cells.fibres, coming)
            prefetch(cells.leaders, coming)
            cell = np.uint32(ids[np.uint64(i)])
            total = sums[cell]
            position = row(positions, i)
            direction = unit(chord_at(positions, i, first, last))
            sign = math.copysign(1.0, _on_cube(direction)[1][0])
            is_first = total[0] == 0
            total[0] += 1
            for axis in range(3):
                total[1 + axis] += position[axis]
                total[4 + axis] += np.float32(sign * direction[axis])
            cells.fibres[cell] = fibre if is_first | (cells.fibres[cell] == fibre) else MIXED
            key = dot(position, _ASKEW)
            leads = is_first | (key < total[7])
            total[7] = key if leads else total[7]
            cells.leaders[cell] = i if leads else cells.leaders[cell]


@kernel
def _average(sums: np.ndarray, start: int, stop: int, cells: Cells) -> None:
    for cell in range(start, stop):
        total = sums[cell]
        set_row(cells.places, cell, scaled((total[1], total[2], total[3]), 1 / total[0]))
        cells.places[cell, 3] = total[0]
        set_row(cells.directions, cell, unit((total[4], total[5], total[6])))

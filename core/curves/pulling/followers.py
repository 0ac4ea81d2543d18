"""Moves every sample after the representative of its cell, and keeps the result in half the memory of float32."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.pulling.cells import Samples, chord_at
from strandline.core.curves.pulling.fibre_moves import keep_length
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.kernels.vectors import add, add_scaled, dot, row, scaled, set_row, subtract
from strandline.core.threads import run_chunks

_NEAR, _FAR = math.exp(-0.5), math.exp(-2.0)
"""A Gaussian with a sigma of one sample. "All Fibers" too leaves a fibre the wiggles that are shorter than that."""
_LARGEST = 32767


class PackedMoves(NamedTuple):
    """One scale's result. Each number is its integer times the unit that its fibre has for it."""

    values: np.ndarray  # (samples, 4) int16: the displacement, and the number of neighbours
    units: np.ndarray  # (fibres, 2) float32: of displacements, and of neighbours

    def of_fibres(self, offsets: np.ndarray, start: int, stop: int) -> PackedMoves:
        """The part for the fibres from `start` to `stop`."""
        return PackedMoves(self.values[offsets[start] : offsets[stop]], self.units[start:stop])

    def unpacked(self, offsets: np.ndarray, fibres: np.ndarray) -> np.ndarray:
        """Return the (samples, 4) float32 values of some of its fibres, end to end."""
        result = np.empty((int((offsets[fibres + 1] - offsets[fibres]).sum()), 4), np.float32)
        _unpack(self, offsets, fibres, result)
        return result


def follow(samples: Samples, ids: np.ndarray, table: np.ndarray) -> PackedMoves:
    """Return the moves of all samples, from their cells `ids` and the table of `contract_cells`."""
    count = len(samples.offsets) - 1
    result = PackedMoves(np.empty((len(ids), 4), np.int16), np.zeros((count, 2), np.float32))

    def move(start: int, stop: int) -> None:
        offsets = samples.offsets[start : stop + 1]
        longest = int(np.diff(offsets).max())
        scratch = np.empty((3, longest + 4, 4), np.float32)
        places = np.arange(longest, dtype=np.int32)
        _follow(samples.positions, offsets, ids, table, scratch, places, result.values, result.units[start:stop])

    run_chunks(move, count, samples.fibres_with(1 << 16))
    return result


@kernel(fastmath=True)
def _follow(
    positions: np.ndarray,
    offsets: np.ndarray,
    ids: np.ndarray,
    table: np.ndarray,
    scratch: np.ndarray,
    places: np.ndarray,
    values: np.ndarray,
    units: np.ndarray,
) -> None:
    rough, moved, current = scratch[0], scratch[1], scratch[2]
    for fibre in range(len(offsets) - 1):
        first, last = offsets[fibre], offsets[fibre + 1] - 1
        size = last + 1 - first
        # In `rough`, the fibre has two empty rows at each end. The last column is 1, or 2 for a shared cell.
        for spare in (0, 1, size + 2, size + 3):
            rough[spare] = 0
        for i in range(first, last + 1):
            prefetch(table, 8 * ids[np.uint64(min(i + AHEAD, len(ids) - 1))])
            cell = table[np.uint32(ids[np.uint64(i)])]
            tangent = chord_at(positions, i, first, last)
            offset = subtract(row(positions, i), (cell[0], cell[1], cell[2]))
            across = add_scaled(offset, tangent, -dot(offset, tangent) / max(dot(tangent, tangent), 1e-30))
            set_row(rough, i - first + 2, add_scaled((cell[4], cell[5], cell[6]), across, -cell[7]))
            rough[np.uint64(i - first + 2), 3] = 1 + (cell[7] >= 0)
            moved[np.uint64(i - first), 3] = cell[3]
        for i in range(size):
            set_row(moved, i, _smoothed(rough, i, size))
            set_row(current, i, add(row(positions, first + i), row(moved, i)))
        keep_length(0, size - 1, positions[first:], places, moved, current)
        _pack(moved[:size], values[first:], units[fibre])


@helper(inline=True, fastmath=True)
def _smoothed(rough: np.ndarray, i: int, size: int) -> tuple[float, float, float]:
    """Even out the steps from cell to cell. A stretch that has its cells to itself has none."""
    at = np.uint64(i)
    is_shared = max(rough[at + np.uint64(1), 3], rough[at + np.uint64(2), 3], rough[at + np.uint64(3), 3]) > 1
    near = _NEAR if is_shared else 0.0
    far = _FAR if is_shared else 0.0
    total = add_scaled(row(rough, i + 2), add(row(rough, i + 1), row(rough, i + 3)), near)
    total = add_scaled(total, add(row(rough, i), row(rough, i + 4)), far)
    return scaled(total, 1 / (1 + near * ((i > 0) + (i + 1 < size)) + far * ((i > 1) + (i + 2 < size))))


@helper(inline=True, fastmath=True)
def _pack(moved: np.ndarray, values: np.ndarray, units: np.ndarray) -> None:
    farthest = most = np.float32(1e-20)
    for i in range(len(moved)):
        farthest = max(farthest, max(abs(moved[i, 0]), abs(moved[i, 1]), abs(moved[i, 2])))
        most = max(most, moved[i, 3])
    units[0] = farthest / _LARGEST
    units[1] = max(most / _LARGEST, 1.0)
    per_length, per_neighbour = np.float32(1) / units[0], np.float32(1) / units[1]
    for i in range(len(moved)):
        for axis in range(3):
            values[i, axis] = np.int32(np.rint(moved[i, axis] * per_length))
        values[i, 3] = np.int32(np.rint(moved[i, 3] * per_neighbour))


@kernel
def _unpack(moves: PackedMoves, offsets: np.ndarray, fibres: np.ndarray, result: np.ndarray) -> None:
    done = np.uint64(0)
    for place, fibre in enumerate(fibres):
        for line in range(4):
            prefetch(moves.values, 4 * offsets[fibres[min(place + 2, len(fibres) - 1)]] + 32 * line)
        length, neighbours = moves.units[fibre, 0], moves.units[fibre, 1]
        for i in range(np.uint64(offsets[fibre]), np.uint64(offsets[fibre + 1])):
            for axis in range(3):
                result[done, axis] = moves.values[i, axis] * length
            result[done, 3] = moves.values[i, 3] * neighbours
            done += np.uint64(1)

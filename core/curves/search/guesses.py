"""Guesses how far a search must look, from the length of curve round its point. A good guess saves a third of it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, row

_RADII_PER_CELL = 3.0
_PIECES_PER_SLOT = 8
_MARGIN = 1.2
"""A guess is wider than the expected distance by this factor, and by the spread of a count of k."""
_FARTHEST_CELL = 1e15


class Densities(NamedTuple):
    """The length of curve in each cell of a grid, in a hash table. Cells that share a slot only spoil a guess."""

    lengths: np.ndarray  # float32, a power of two of them
    cell: float


def densities_of(centres: np.ndarray, lengths: np.ndarray, radius: float) -> Densities:
    """Add up pieces, from their (n, 3) `centres` and (n,) `lengths`. `radius` is that of a typical search."""
    slots = np.zeros(1 << (len(lengths) // _PIECES_PER_SLOT).bit_length(), np.float32)
    densities = Densities(slots, max(_RADII_PER_CELL * radius, 1e-30))
    _add_up(centres, lengths, densities)
    return densities


@kernel
def _add_up(centres: np.ndarray, lengths: np.ndarray, densities: Densities) -> None:
    for piece in range(len(lengths)):
        densities.lengths[slot_at(densities, row(centres, piece))] += min(lengths[piece], 2 * densities.cell)


@helper(inline=True)
def slot_at(densities: Densities, point: Vector) -> int:
    mixed = np.uint64(0)
    for coordinate in point:
        cell = math.floor(max(min(coordinate / densities.cell, _FARTHEST_CELL), -_FARTHEST_CELL))
        mixed = (mixed + np.uint64(cell)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return int(np.int64(mixed & np.uint64(len(densities.lengths) - 1)))


@helper(inline=True)
def guessed_radius(densities: Densities, point: Vector, k: int) -> float:
    """Return a radius that most likely holds k curves, or infinity where the cell is too empty to tell."""
    length = max(densities.lengths[slot_at(densities, point)] / densities.cell, 1e-9)
    cells = math.sqrt(k / (math.pi * length))  # straight lines with a length density rho put rho pi r^2 within r
    return cells * densities.cell * (_MARGIN + 1 / math.sqrt(k)) if cells < 1.5 else np.inf

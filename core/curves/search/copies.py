"""Finds curves that repeat point for point, as seeds at one place or repeated tracking give them."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.lots import mixed_with
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, point_at


def copy_numbers(curves: CurveSet) -> np.ndarray:
    """Return, for each curve, how many earlier curves are known to equal it. A few copies may go unnoticed."""
    numbers = np.zeros(len(curves), np.int32)
    slots = np.full((2 << len(curves).bit_length(), 2), -1, np.int32)
    _number(curves.coordinates, curves.offsets, slots, numbers)
    return numbers


@kernel
def _number(points: Coordinates, offsets: np.ndarray, slots: np.ndarray, numbers: np.ndarray) -> None:
    """A slot of the hash table holds the latest curve that fell on it, and the other half of that one's hash."""
    for curve in range(len(numbers)):
        first, last = offsets[curve], offsets[curve + 1] - 1
        if last < first:
            continue
        mixed = np.uint64(last - first)
        for i in (first, (first + last) // 2, last):
            mixed = mixed_with(mixed, point_at(points, i))
        slot, check = mixed & np.uint64(len(slots) - 1), np.int32(mixed >> np.uint64(33))
        earlier = slots[slot, 0]
        if slots[slot, 1] == check and _are_equal(points, offsets, earlier, curve):
            numbers[curve] = numbers[earlier] + 1
        slots[slot, 0] = curve
        slots[slot, 1] = check


@helper(inline=True)
def _are_equal(points: Coordinates, offsets: np.ndarray, one: int, other: int) -> bool:
    size = offsets[one + 1] - offsets[one]
    if size != offsets[other + 1] - offsets[other]:
        return False
    i = 0
    while i < size and point_at(points, offsets[one] + i) == point_at(points, offsets[other] + i):
        i += 1
    return bool(i == size)

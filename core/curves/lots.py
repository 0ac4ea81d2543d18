"""A number that each curve draws by lot, from its ends alone. So a sample of curves does not depend on their order."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, add, point_at

_drawn: WeakKeyDictionary[CurveSet, np.ndarray] = WeakKeyDictionary()


def lots_of(curves: CurveSet) -> np.ndarray:
    """Return (curves,) float32 numbers that are spread evenly from 0 to 1. Do not change them."""
    if curves not in _drawn:
        _drawn[curves] = np.zeros(len(curves), np.float32)
        _draw(curves.coordinates, curves.offsets, _drawn[curves])
    return _drawn[curves]


@kernel
def _draw(points: Coordinates, offsets: np.ndarray, lots: np.ndarray) -> None:
    for curve in range(len(lots)):
        if offsets[curve] == offsets[curve + 1]:
            continue
        ends = add(point_at(points, offsets[curve]), point_at(points, offsets[curve + 1] - 1))
        lots[curve] = (mixed_with(np.uint64(0), ends) >> np.uint64(40)) / 2**24


@helper(inline=True)
def mixed_with(mixed: np.uint64, point: Vector) -> np.uint64:
    """Mix a point into a hash."""
    for coordinate in point:
        mixed = (mixed ^ np.float64(coordinate).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed ^= mixed >> np.uint64(29)
    return mixed

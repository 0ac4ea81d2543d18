"""The one model of curves: their points end to end, and where each curve starts."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_offsets, as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.indexing.runs import keep_items, take_runs
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, coordinates_of, norm, point_at, subtract

MAX_POINTS = 2**31 - 64
"""Indexes store point numbers in 32 bits."""


class CurveSet:
    """Polylines. Curve i is `points[offsets[i]:offsets[i + 1]]`, and may have one point or none.

    points: (n, 3), shared with the caller if float32 or float64, so it must not change afterwards.
    offsets: (curves + 1,) integers.

    Points that are not finite are left out. `kept` is then a mask over the caller's points, and otherwise None.
    """

    def __init__(self, points: ArrayLike, offsets: ArrayLike) -> None:
        self.points = as_points(points, keep_single=True)
        if len(self.points) > MAX_POINTS:
            raise InputError(f"there are {len(self.points):,} points, above the limit of {MAX_POINTS:,}. Use fewer.")
        self.offsets = as_offsets(offsets, len(self.points)).copy()
        self.kept = finite_rows(self.points)
        if self.kept is not None:
            self.points, self.offsets = self.points[self.kept], keep_items(self.offsets, self.kept)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def skipped(self) -> int:
        """How many points were left out."""
        return 0 if self.kept is None else len(self.kept) - len(self.points)

    @cached_property
    def coordinates(self) -> Coordinates:
        return coordinates_of(self.points)

    @cached_property
    def lengths(self) -> np.ndarray:
        """(curves,) the length of each curve."""
        lengths = np.zeros(len(self))
        filled = np.diff(self.offsets) > 0
        lengths[filled] = self.arc_lengths()[self.offsets[1:][filled] - 1]
        return lengths

    @cached_property
    def bounds(self) -> np.ndarray:
        """(2, 3) the lowest and the highest corner."""
        if len(self.points) == 0:
            return np.zeros((2, 3))
        return np.array([[extreme(column) for column in self.points.T] for extreme in (np.min, np.max)], np.float64)

    @property
    def size(self) -> float:
        """The longest side of the bounding box."""
        return float(np.ptp(self.bounds, axis=0).max())

    def arc_lengths(self) -> np.ndarray:
        """(n,) how far along its curve each point is."""
        arcs = np.zeros(len(self.points))
        _accumulate_lengths(self.coordinates, self.offsets, arcs)
        return arcs

    def chunk_size(self, points: int) -> int:
        """How many curves hold about this many points."""
        return max(1, points * len(self) // max(1, len(self.points)))

    def take(self, curves: np.ndarray) -> CurveSet:
        """The given curves, in that order."""
        samples, offsets = take_runs(self.offsets, curves)
        return CurveSet(self.points.take(samples, axis=0), offsets)


@kernel
def _accumulate_lengths(points: Coordinates, offsets: np.ndarray, arcs: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve] + 1, offsets[curve + 1]):
            arcs[i] = arcs[i - 1] + norm(subtract(point_at(points, i), point_at(points, i - 1)))

"""The one model of curves: their points end to end, and where each curve starts."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_offsets, as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.indexing.runs import keep_items, take_runs
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    coordinates_of,
    highest,
    lowest,
    norm,
    point_at,
    set_row,
    subtract,
)
from strandline.core.threads import run_chunks

MAX_POINTS = 2**31 - 64
"""Indexes store point numbers in 32 bits."""
_BATCH = 1024


class CurveSet:
    """A set of polylines. Curve i is `points[offsets[i]:offsets[i + 1]]`, and may have one point or none.

    points: (n, 3), shared with the caller if float32 or float64, so it must not change afterwards.
    offsets: (curves + 1,) integers.

    Points that are not finite are left out. `kept` is then an (n,) mask over the caller's points, and otherwise None.
    """

    def __init__(self, points: ArrayLike, offsets: ArrayLike) -> None:
        self.points = as_points(points, keep_single=True)
        if len(self.points) > MAX_POINTS:
            raise InputError(f"there are {len(self.points):,} points, above the limit of {MAX_POINTS:,}. Use fewer.")
        self.offsets = as_offsets(offsets, len(self.points)).copy()
        self.kept = finite_rows(self.points)
        if self.kept is not None:
            self.points = self.points[self.kept]
            self.offsets = keep_items(self.offsets, self.kept)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def skipped(self) -> int:
        """The number of points that were left out because they are not finite."""
        return 0 if self.kept is None else len(self.kept) - len(self.points)

    @cached_property
    def coordinates(self) -> Coordinates:
        """The (n, 3) points, wrapped so that one compiled kernel serves both float32 and float64."""
        return coordinates_of(self.points)

    @cached_property
    def lengths(self) -> np.ndarray:
        """The (curves,) lengths of the curves."""
        return self._measured(math.inf, 0.0)

    def lengths_without(self, leap: float, instead: float = 0.0) -> np.ndarray:
        """Return the (curves,) lengths, in which a segment that is longer than `leap` counts as `instead`."""
        return self.lengths if leap == math.inf else self._measured(leap, instead)

    def _measured(self, leap: float, instead: float) -> np.ndarray:
        lengths = np.empty(len(self))

        def measure(start: int, stop: int) -> None:
            offsets = self.offsets[start : stop + 1]
            _measure(self.coordinates, offsets, float(leap), float(instead), np.empty(_BATCH), lengths[start:stop])

        run_chunks(measure, len(self), self.chunk_size(1 << 19))
        return lengths

    @cached_property
    def bounds(self) -> np.ndarray:
        """The (2, 3) lowest and highest corners of the bounding box. Both are zero if there are no points."""
        if len(self.points) == 0:
            return np.zeros((2, 3))
        bounds = np.empty((2, 3))
        _enclose(self.coordinates, len(self.points), bounds)
        return bounds

    @property
    def size(self) -> float:
        """The length of the longest side of the bounding box."""
        return float(np.ptp(self.bounds, axis=0).max())

    def arc_lengths(self) -> np.ndarray:
        """Return the (n,) distances of the points from the start of their curves, measured along the curves."""
        arcs = np.zeros(len(self.points))
        _accumulate_lengths(self.coordinates, self.offsets, arcs)
        return arcs

    def chunk_size(self, points: int) -> int:
        """Return how many curves together hold about this many points, and at least 1."""
        return max(1, points * len(self) // max(1, len(self.points)))

    def take(self, curves: np.ndarray) -> CurveSet:
        """Return a new set of the curves with these (m,) ids, in that order."""
        samples, offsets = take_runs(self.offsets, curves)
        return CurveSet(self.points.take(samples, axis=0), offsets)


@kernel
def _accumulate_lengths(points: Coordinates, offsets: np.ndarray, arcs: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve] + 1, offsets[curve + 1]):
            arcs[i] = arcs[i - 1] + norm(subtract(point_at(points, i), point_at(points, i - 1)))


@kernel
def _measure(
    points: Coordinates, offsets: np.ndarray, leap: float, instead: float, steps: np.ndarray, lengths: np.ndarray
) -> None:
    """The steps are measured a batch at a time, across the curves' ends, so that LLVM vectorises that."""
    start = stop = 0
    for curve in range(len(lengths)):
        total = 0.0
        i, last = offsets[curve], offsets[curve + 1] - 1
        while i < last:
            if i >= stop:
                start, stop = i, min(i + len(steps), offsets[-1] - 1)
                if len(points.single):
                    _measure_steps(points.single[start:], stop - start, leap, instead, steps)
                else:
                    _measure_steps(points.double[start:], stop - start, leap, instead, steps)
            for j in range(i, min(last, stop)):
                total += steps[np.uint64(j - start)]
            i = min(last, stop)
        lengths[curve] = total


@helper(inline=True)
def _measure_steps(points: np.ndarray, size: int, leap: float, instead: float, steps: np.ndarray) -> None:
    flat = points.reshape(points.size)
    for i in range(size):
        length = norm(subtract(flat_point(flat, i + 1), flat_point(flat, i)))
        steps[i] = length if length <= leap else instead


@helper(inline=True)
def flat_point(flat: np.ndarray, i: int) -> Vector:
    """Read a point of a flattened (n, 3) array. Unlike `row`, it tells LLVM how far apart the points are."""
    return np.float64(flat[3 * i]), np.float64(flat[3 * i + 1]), np.float64(flat[3 * i + 2])


@kernel
def _enclose(points: Coordinates, count: int, bounds: np.ndarray) -> None:
    low = high = point_at(points, 0)
    for i in range(count):
        low, high = lowest(low, point_at(points, i)), highest(high, point_at(points, i))
    set_row(bounds, 0, low)
    set_row(bounds, 1, high)

"""Evenly sampled copies of curves, and the way back from them to the original points.

Each sample is where the curve first leaves the ball of one step round the sample before. That depends neither on
where the original vertices lie nor on how long a line dithers in one place. Curves are walked from their
lexicographically lower end, so it does not depend on the direction in which they are stored either.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    dot,
    lerp,
    norm,
    point_at,
    row,
    set_row,
    squared_distance,
    subtract,
    unit,
)
from strandline.core.threads import run_chunks


class Resampled(NamedTuple):
    """Evenly sampled curves, and where the original points lie on them."""

    curves: CurveSet  # float64; only the last step of a curve differs, by up to half a step
    step: float
    places: np.ndarray  # (original points,) where each lies among the samples, as a fractional index

    def carry_back(self, values: np.ndarray) -> np.ndarray:
        """Interpolate (samples,) or (samples, m) values at the original points, as float32."""
        columns = kernel_array(values.reshape(len(values), int(np.prod(values.shape[1:], dtype=np.int64))), np.float32)
        return interpolated(columns, self.places).reshape(len(self.places), *values.shape[1:])


def interpolated(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return the rows of (samples, m) float32 `values` at (n,) fractional indices, which must lie among them."""
    result = np.empty((len(places), values.shape[1]), np.float32)
    run_chunks(lambda a, b: _interpolate(values, places[a:b], result[a:b]), len(result), 1 << 18)
    return result


def tangents_of(even: CurveSet) -> np.ndarray:
    """Return the (samples, 3) float32 unit directions of resampled curves. They are zero on a curve without length."""
    tangents = np.empty((len(even.points), 3), np.float32)
    _tangents(even.points, even.offsets, tangents)
    return tangents


def sample_count(curves: CurveSet, step: float, leap: float = math.inf) -> float:
    """Return an upper bound on the number of samples that `resample` makes."""
    return float(curves.lengths_without(leap, 3 * step).sum()) / step + 3 * len(curves)


def resample(curves: CurveSet, step: float, leap: float = math.inf) -> Resampled:
    """Sample the curves at every `step`. Nothing limits the memory here, so check `sample_count` first.

    A segment that is longer than `leap` gets samples at its ends alone.
    """
    leap = max(leap, step)
    room = offsets_of((curves.lengths_without(leap, 3 * step) / step).astype(np.int64) + 3)
    samples = np.empty((room[-1], 3))
    counts = np.zeros(len(curves), np.int64)
    places = np.empty(len(curves.points))

    def walk(start: int, stop: int) -> None:
        part = slice(start, stop + 1)
        steps = float(step), float(leap)
        _walk(curves.coordinates, curves.offsets[part], *steps, room[part], samples, counts[start:stop], places)

    run_chunks(walk, len(curves), curves.chunk_size(1 << 17))
    offsets = offsets_of(counts)
    _close_gaps(curves.offsets, room, offsets, samples, places)
    return Resampled(CurveSet(samples[: offsets[-1]], offsets), step, places)


@kernel
def _walk(
    points: Coordinates,
    offsets: np.ndarray,
    step: float,
    leap: float,
    room: np.ndarray,
    samples: np.ndarray,
    counts: np.ndarray,
    places: np.ndarray,
) -> None:
    """Write each curve's samples from `room[curve]` on, their number to `counts`, and each point's place among them."""
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        if last < first:
            continue
        if _is_reversed(points, first, last):
            begin = last
            end = first
            way = -1
        else:
            begin = first
            end = last
            way = 1
        own = samples[room[curve] : room[curve + 1]]
        a = centre = point_at(points, begin)
        set_row(own, 0, centre)
        latest = 0
        places[begin] = 0.0
        for i in range(begin + way, end + way, way):
            b = point_at(points, i)
            if squared_distance(a, b) > leap * leap and latest < len(own) - 3:
                if a != centre:
                    latest += 1
                    set_row(own, latest, a)
                latest += 1
                a = centre = b
                set_row(own, latest, centre)
            while squared_distance(b, centre) >= step * step and latest < len(own) - 2:
                along = subtract(b, a)
                offset = subtract(a, centre)
                # Solve |offset + t along| = step, for the point where the segment leaves the ball.
                lead = dot(offset, along)
                squared_length = dot(along, along)
                discriminant = lead * lead + squared_length * (step * step - dot(offset, offset))
                t = (math.sqrt(max(discriminant, 0.0)) - lead) / squared_length
                a = centre = lerp(a, b, min(t, 1.0) if t >= 0.0 else 1.0)
                latest += 1
                set_row(own, latest, centre)
            a = b
            places[i] = latest + norm(subtract(b, centre)) / step

        # The end is always a sample. It replaces the one before if that is too close to give a direction.
        rest = places[end] - latest
        if rest > 0.0:
            final = latest + 1 if rest > 0.5 or latest == 0 else latest
            set_row(own, final, a)
            stretch = 1.0 / (places[end] - (final - 1))
            for i in range(first, last + 1):
                if places[i] > final - 1:
                    places[i] = final - 1 + (places[i] - (final - 1)) * stretch
            latest = final
        for i in range(first, last + 1):
            places[i] = min(places[i], latest)
        counts[curve] = latest + 1


@kernel
def _close_gaps(
    point_offsets: np.ndarray, room: np.ndarray, offsets: np.ndarray, samples: np.ndarray, places: np.ndarray
) -> None:
    """Move each curve's samples from its room to `offsets`, and count its places from there."""
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve + 1] - offsets[curve]):
            set_row(samples, offsets[curve] + i, row(samples, room[curve] + i))
        for i in range(point_offsets[curve], point_offsets[curve + 1]):
            places[np.uint64(i)] += offsets[curve]


@helper(inline=True)
def _is_reversed(points: Coordinates, first: int, last: int) -> bool:
    """Say whether a curve read backwards comes lexicographically before the curve as it is stored."""
    while first < last and point_at(points, first) == point_at(points, last):
        first, last = first + 1, last - 1
    return bool(point_at(points, last) < point_at(points, first))


@kernel
def _interpolate(values: np.ndarray, places: np.ndarray, result: np.ndarray) -> None:
    for i, place in enumerate(places):
        low = np.uint64(place)
        share = np.float32(place - low)
        high = low + np.uint64(share > 0)
        for column in range(values.shape[1]):
            result[i, column] = values[low, column] + share * (values[high, column] - values[low, column])


@kernel
def _tangents(points: np.ndarray, offsets: np.ndarray, tangents: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        for i in range(first, last + 1):
            set_row(tangents, i, unit(subtract(row(points, min(i + 1, last)), row(points, max(i - 1, first)))))

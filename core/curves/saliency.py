"""Point saliency, after Lu et al. 2021: how a curve differs, round each sample, from its k nearest curves."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.resampling import tangents_of
from strandline.core.curves.search.tally import Hits
from strandline.core.curves.sharing import Regrouped, concatenated, extent_of, halo_masks, send_curves
from strandline.core.indexing.runs import owners_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Vector,
    dot,
    lerp,
    norm,
    project_on_segment,
    row,
    scaled,
    squared_distance,
    subtract,
)
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks

REACH = 8
"""A window runs this many samples each way."""
_STRIDE = 4
_NEAREST = 0.25
"""Curves closer than this many steps count as this far apart."""
_SHAPE_WEIGHT = 2.0
"""The weight of shape against distance in the printed form."""


class _Samples(NamedTuple):
    points: np.ndarray
    offsets: np.ndarray
    tangents: np.ndarray
    bends: np.ndarray  # how far each sample's window turns
    step: float


def point_saliency(
    curves: CurveSet, step: float, k: int, printed: bool = False, progress: Progress = SILENT, team: Team = ALONE
) -> np.ndarray:
    """One value per point of curves that are sampled evenly at `step`.

    By default: the angle between a window and its neighbours' windows, per window length of distance between them.
    Nearer neighbours differ less in the same proportion, so this does not change with the density of the lines.
    With `printed`: the paper's 1 - exp(-mean distance), in the data's units.
    """
    regrouped = Regrouped(curves, team)
    values = np.zeros(len(regrouped.curves.points), np.float32)
    curves = regrouped.curves if team.size == 1 else _with_halo(regrouped.curves, step, k, team)
    index, k = CurveIndex(curves.points, curves.offsets), min(k, len(curves) - 1)
    samples = _Samples(
        curves.points, curves.offsets, tangents_of(curves), np.empty(len(curves.points), np.float32), step
    )
    _measure_bends(samples)

    def measure(start: int, stop: int) -> None:
        owners = np.searchsorted(curves.offsets, np.arange(start, stop), side="right") - 1
        _compare(samples, start, owners, index.nearest_hits(curves.points[start:stop], k, owners), printed, values)

    if k > 0:
        run_chunks(measure, len(values), max(16, min(2048, 100_000 // k)), progress)
    return regrouped.send_back(values)


def _with_halo(own: CurveSet, step: float, k: int, team: Team) -> CurveSet:
    """A member's curves, followed by those of the others that can be among the k nearest to one of its samples."""
    index, owners = CurveIndex(own.points, own.offsets), owners_of(own.offsets)
    is_probe = (np.arange(len(owners)) - own.offsets[owners]) % _STRIDE == 0
    probes, excluded = own.points[is_probe], owners[is_probe]
    farthest = run_chunks(lambda a, b: index.nearest(probes[a:b], k, excluded[a:b])[1][:, -1].copy(), len(probes), 1024)
    # The k-th nearest of its own bounds the true one. Samples lag their probe, and segments their samples, by steps.
    reach = np.concatenate([np.empty(0), *farthest])[np.cumsum(is_probe) - 1] + (_STRIDE + 1) * step
    masks = halo_masks(own.points, reach, extent_of(own, team).bounds, team)
    halo = send_curves(own, [np.unique(owners[mask]) for mask in masks], team)
    return concatenated([(own.points, np.diff(own.offsets)), *halo])


@kernel
def _measure_bends(samples: _Samples) -> None:
    for curve in range(len(samples.offsets) - 1):
        first, last = samples.offsets[curve], samples.offsets[curve + 1] - 1
        for i in range(first, last + 1):
            bend = 0.0
            for shift in range(-REACH, REACH + 1, _STRIDE):
                bend += squared_distance(
                    row(samples.tangents, min(max(i + shift, first), last)), row(samples.tangents, i)
                )
            samples.bends[i] = math.sqrt(bend)


@kernel(fastmath=True)
def _compare(samples: _Samples, start: int, owners: np.ndarray, hits: Hits, printed: bool, values: np.ndarray) -> None:
    for query, own in enumerate(owners):
        i = start + query
        difference = distance = count = 0.0
        for n in range(hits.curves.shape[1]):
            other, j = hits.curves[query, n], hits.segments[query, n]
            if other < 0:
                break
            count += 1.0
            apart = hits.distances[query, n]
            following = min(j + 1, samples.offsets[other + 1] - 1)
            t = project_on_segment(row(samples.points, i), row(samples.points, j), row(samples.points, following))[1]
            if t >= 1.0 and following < samples.offsets[other + 1] - 1:  # a joint ties its segments: take the later
                j, t = following, 0.0
            way = 1 if dot(row(samples.tangents, i), row(samples.tangents, j)) >= 0.0 else -1
            if printed:
                difference += apart + _SHAPE_WEIGHT * _window_gap(samples, own, i, other, j, t, way, apart)
                continue
            # Of two curves that differ, the one that bends is the feature, and the straight one its background.
            share = (samples.bends[i] + 0.05) / (samples.bends[i] + samples.bends[j] + 0.1)
            difference += 2.0 * share * _window_angle(samples, own, i, other, j, t, way)
            distance += max(apart, _NEAREST * samples.step)
        if count:
            values[i] = (
                -math.expm1(-difference / count) if printed else difference / distance * 2 * REACH * samples.step
            )


@helper(inline=True, fastmath=True)
def _between(array: np.ndarray, j: int, t: float) -> Vector:
    return lerp(row(array, j), row(array, j + 1), t)


@helper(inline=True, fastmath=True)
def _on_both(samples: _Samples, own: int, i: int, other: int, j: int) -> bool:
    offsets = samples.offsets
    return bool((offsets[own] <= i < offsets[own + 1]) and (offsets[other] <= j < offsets[other + 1] - 1))


@helper(inline=True, fastmath=True)
def _window_angle(samples: _Samples, own: int, i: int, other: int, j: int, t: float, way: int) -> float:
    """The root mean square difference of two windows' directions, over the offsets that both curves have."""
    total = count = 0.0
    for shift in range(-REACH, REACH + 1, _STRIDE):
        if _on_both(samples, own, i + shift, other, j + way * shift):
            theirs = scaled(_between(samples.tangents, j + way * shift, t), way)
            total, count = total + squared_distance(row(samples.tangents, i + shift), theirs), count + 1.0
    return math.sqrt(total / max(count, 1.0))


@helper(inline=True, fastmath=True)
def _window_gap(samples: _Samples, own: int, i: int, other: int, j: int, t: float, way: int, apart: float) -> float:
    """How much, on average, the distance between two windows differs from that at their middles."""
    total = count = 0.0
    for shift in range(-REACH, REACH + 1, _STRIDE):
        if _on_both(samples, own, i + shift, other, j + way * shift):
            gap = norm(subtract(row(samples.points, i + shift), _between(samples.points, j + way * shift, t)))
            total, count = total + abs(gap - apart), count + 1.0
    return total / max(count, 1.0)

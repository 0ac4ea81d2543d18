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
"""Within a window, only samples this far apart are compared."""
_PROBE_STRIDE = 12
"""How far a rank's halo must reach is measured at samples this far apart."""
_NEAREST = 0.25
"""Curves closer than this many steps count as this far apart. So in a crowd of them, any will do as neighbours."""
_SHAPE_WEIGHT = 2.0
"""The weight of shape against distance in the printed form."""
_MIN_BEND = 0.05
"""This is added to each bend, so that two straight curves share their difference equally."""


class _EvenCurves(NamedTuple):
    """Curves that are sampled evenly at `step`, with the direction and the bend at each sample."""

    points: np.ndarray
    offsets: np.ndarray
    tangents: np.ndarray
    bends: np.ndarray  # how far each sample's window turns
    step: float


def point_saliency(
    curves: CurveSet, step: float, k: int, printed: bool = False, progress: Progress = SILENT, team: Team = ALONE
) -> np.ndarray:
    """Return the (n,) float32 saliency of the points of curves that are sampled evenly at `step`.

    By default: the angle between a window and its neighbours' windows, per window length of distance between them.
    Nearer neighbours differ less in the same proportion, so this does not change with the density of the lines.
    With `printed`: the paper's 1 - exp(-mean distance), in the data's units.
    """
    regrouped = Regrouped(curves, team)
    values = np.zeros(len(regrouped.curves.points), np.float32)
    curves = regrouped.curves
    if team.size > 1:
        curves = _with_halo(curves, step, k, team)
    index = CurveIndex(curves.points, curves.offsets, enough=_NEAREST * step)
    k = min(k, len(curves) - 1)
    bends = np.empty(len(curves.points), np.float32)
    samples = _EvenCurves(curves.points, curves.offsets, tangents_of(curves), bends, step)
    _measure_bends(samples)

    def measure(start: int, stop: int) -> None:
        owners = np.searchsorted(curves.offsets, np.arange(start, stop, dtype=np.int64), side="right") - 1
        hits = index.nearest_hits(curves.points[start:stop], k, owners)
        _compare(samples, start, owners, hits, printed, values)

    if k > 0:
        chunk_size = max(16, min(2048, 100_000 // k))  # about 100,000 hits at a time
        run_chunks(measure, len(values), chunk_size, progress)
    return regrouped.send_back(values)


def _with_halo(own: CurveSet, step: float, k: int, team: Team) -> CurveSet:
    """Return this rank's curves, followed by the other ranks' that can be among the k nearest to one of its samples."""
    index = CurveIndex(own.points, own.offsets, enough=_NEAREST * step)
    owners = owners_of(own.offsets)
    is_probe = (np.arange(len(owners), dtype=np.int64) - own.offsets[owners]) % _PROBE_STRIDE == 0
    probes = own.points[is_probe]
    excluded = owners[is_probe]

    def kth_distances(start: int, stop: int) -> np.ndarray:
        _, distances = index.nearest(probes[start:stop], k, excluded[start:stop])
        return distances[:, -1].copy()

    # The k-th nearest among this rank's curves is at least as far as the k-th nearest among all. The margin allows
    # for the steps from a sample back to its probe, and from a segment to its samples.
    probe_reach = np.concatenate([np.empty(0), *run_chunks(kth_distances, len(probes), 1024)])
    probe_of_sample = np.cumsum(is_probe, dtype=np.int64) - 1
    reach = probe_reach[probe_of_sample] + (_PROBE_STRIDE + 1) * step
    masks = halo_masks(own.points, reach, extent_of(own, team).bounds, team)
    halo = send_curves(own, [np.unique(owners[mask]) for mask in masks], team)
    return concatenated([(own.points, np.diff(own.offsets)), *halo])


@kernel
def _measure_bends(samples: _EvenCurves) -> None:
    for curve in range(len(samples.offsets) - 1):
        first, last = samples.offsets[curve], samples.offsets[curve + 1] - 1
        for i in range(first, last + 1):
            bend = 0.0
            for shift in range(-REACH, REACH + 1, _STRIDE):
                near = min(max(i + shift, first), last)
                bend += squared_distance(row(samples.tangents, near), row(samples.tangents, i))
            samples.bends[i] = math.sqrt(bend)


@kernel(fastmath=True)
def _compare(
    samples: _EvenCurves, start: int, owners: np.ndarray, hits: Hits, printed: bool, values: np.ndarray
) -> None:
    """Write the saliency of the samples from `start` on, given the curve that owns each and its nearest curves."""
    for query, own in enumerate(owners):
        i = start + query
        difference = distance = count = 0.0
        for n in range(hits.curves.shape[1]):
            other = hits.curves[query, n]
            j = hits.segments[query, n]
            if other < 0:
                break
            count += 1.0
            apart = hits.distances[query, n]
            following = min(j + 1, samples.offsets[other + 1] - 1)
            t = project_on_segment(row(samples.points, i), row(samples.points, j), row(samples.points, following))[1]
            if t >= 1.0 and following < samples.offsets[other + 1] - 1:  # a joint ties its segments: take the later
                j = following
                t = 0.0
            way = 1 if dot(row(samples.tangents, i), row(samples.tangents, j)) >= 0.0 else -1
            if printed:
                difference += apart + _SHAPE_WEIGHT * _window_gap(samples, own, i, other, j, t, way, apart)
                continue
            # Of two curves that differ, the one that bends is the feature, and the straight one its background.
            share = (samples.bends[i] + _MIN_BEND) / (samples.bends[i] + samples.bends[j] + 2 * _MIN_BEND)
            difference += 2.0 * share * _window_angle(samples, own, i, other, j, t, way)
            distance += max(apart, _NEAREST * samples.step)
        if not count:
            continue
        if printed:
            values[i] = -math.expm1(-difference / count)
        else:
            values[i] = difference / distance * 2 * REACH * samples.step


@helper(inline=True, fastmath=True)
def _between(array: np.ndarray, j: int, t: float) -> Vector:
    return lerp(row(array, j), row(array, j + 1), t)


@helper(inline=True, fastmath=True)
def _on_both(samples: _EvenCurves, own: int, i: int, other: int, j: int) -> bool:
    """Say whether sample i is on the curve `own`, and segment j on the curve `other`."""
    offsets = samples.offsets
    return bool((offsets[own] <= i < offsets[own + 1]) and (offsets[other] <= j < offsets[other + 1] - 1))


@helper(inline=True, fastmath=True)
def _window_angle(samples: _EvenCurves, own: int, i: int, other: int, j: int, t: float, way: int) -> float:
    """Return the root mean square difference of two windows' directions, over the offsets that both curves have."""
    total = count = 0.0
    for shift in range(-REACH, REACH + 1, _STRIDE):
        if _on_both(samples, own, i + shift, other, j + way * shift):
            theirs = scaled(_between(samples.tangents, j + way * shift, t), way)
            total = total + squared_distance(row(samples.tangents, i + shift), theirs)
            count = count + 1.0
    return math.sqrt(total / max(count, 1.0))


@helper(inline=True, fastmath=True)
def _window_gap(samples: _EvenCurves, own: int, i: int, other: int, j: int, t: float, way: int, apart: float) -> float:
    """Return how much, on average, the distance between two windows differs from that at their middles."""
    total = count = 0.0
    for shift in range(-REACH, REACH + 1, _STRIDE):
        if _on_both(samples, own, i + shift, other, j + way * shift):
            gap = norm(subtract(row(samples.points, i + shift), _between(samples.points, j + way * shift, t)))
            total = total + abs(gap - apart)
            count = count + 1.0
    return total / max(count, 1.0)

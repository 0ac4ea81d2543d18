"""Speeds along curves: from vectors, from times, and the test of whether vectors run along the curves."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.team import Team

_PROBES = 2000
"""Vectors are judged on about this many segments, and on at least one of each curve."""
_LEAST_COSINE = 0.95
_FASTEST = float(np.finfo(np.float32).max)


def vector_lengths(vectors: np.ndarray) -> np.ndarray:
    """Return the (n,) float32 lengths of (n, 3) vectors. Those that are not finite have length 0."""
    with np.errstate(over="ignore", invalid="ignore"):
        return _as_speeds(np.sqrt(np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64)))


def speeds_from_times(curves: CurveSet, times: np.ndarray) -> np.ndarray:
    """Return the (n,) float32 speeds of points that are passed at these (n,) `times`. Where time stands it is 0."""
    sizes = np.diff(curves.offsets)
    own = np.arange(len(times), dtype=np.int64)
    before = np.maximum(own - 1, np.repeat(curves.offsets[:-1], sizes))
    after = np.minimum(own + 1, np.repeat(curves.offsets[1:] - 1, sizes))
    arcs = curves.arc_lengths()
    times = times.astype(np.float64)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        durations = np.abs(times[after] - times) + np.abs(times - times[before])
        return _as_speeds((arcs[after] - arcs[before]) / durations)


def probe_segments(curves: CurveSet, team: Team) -> np.ndarray:
    """Return the first points of a few segments, evenly spread over each curve, whichever rank holds it."""
    stride = max(1, team.total(len(curves.points)) // _PROBES)
    segments = np.maximum(np.diff(curves.offsets) - 1, 0)
    counts = -(-segments // stride)
    places = offsets_of(counts)
    owners = owners_of(places)
    along = np.arange(len(owners), dtype=np.int64) - places[owners]
    return np.asarray(curves.offsets[owners] + (2 * along + 1) * segments[owners] // (2 * counts[owners]))


def alignment(steps: np.ndarray, vectors: np.ndarray, team: Team) -> tuple[float, bool]:
    """Compare all ranks' (m, 3) `vectors` with the (m, 3) `steps` of the curves at the same places.

    Returns the share of the steps' length along which the vectors point, either way, and whether they are unit vectors.
    """
    vectors = vectors.astype(np.float64)
    with np.errstate(over="ignore", invalid="ignore"):
        step_lengths = np.linalg.norm(steps, axis=1)
        lengths = np.linalg.norm(vectors, axis=1)
        is_aligned = np.abs(np.einsum("ij,ij->i", steps, vectors)) > _LEAST_COSINE * step_lengths * lengths
    is_scaled = is_aligned & (np.abs(lengths - 1) > 0.01)
    sums = np.array([step_lengths[is_aligned].sum(), step_lengths.sum(), is_scaled.sum()], float)
    aligned, total, scaled = team.total(sums)
    return (float(aligned / total) if total else 0.0), not scaled


def _as_speeds(values: np.ndarray) -> np.ndarray:
    return np.where(values <= _FASTEST, values, 0).astype(np.float32)

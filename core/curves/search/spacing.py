"""How densely curves fill space, estimated from a sample."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.curves.curve_set import CurveSet

_SAMPLES = 8192
_PROBES = 32
_NEIGHBOURS = 8


def typical_distances(curves: CurveSet, k: int) -> tuple[float, float]:
    """Estimate how far a point is from its k-th nearest curve, and from the next point. Both are 0 without length.

    Straight lines with a length density rho put rho pi r^2 curves within r of a point. The density is
    measured round a few probes, from sampled segments that each stand for their share of all segments.
    """
    count = len(curves.points)
    if count < 2:
        return 0.0, 0.0
    starts = np.random.default_rng(0).permutation(_spread(count - 1))
    next_curve_starts = curves.offsets[np.searchsorted(curves.offsets, starts, side="right")]
    starts = starts[next_curve_starts != starts + 1]  # no segment starts at the last point of a curve
    samples = curves.points[starts].astype(np.float64)
    steps = np.linalg.norm(curves.points[starts + 1] - samples, axis=1)
    if not steps.any():
        return 0.0, 0.0
    shares = steps * max(1.0, (count - 1) / _SAMPLES)
    kth = min(_NEIGHBOURS, len(samples) - 1)
    columns = np.ascontiguousarray(samples.T)
    estimates = []
    for probe in samples[steps > 0][:_PROBES]:
        squared_distances = np.square(columns - probe[:, None]).sum(axis=0)
        near = np.argpartition(squared_distances, kth)[: kth + 1]
        radius = math.sqrt(squared_distances[near[-1]])
        length = shares[near].sum()
        estimates.append(radius * math.sqrt(4 / 3 * k * radius / length) if length > 0 else 0.0)
    return float(np.median(estimates)), float(np.median(steps))


def _spread(count: int) -> np.ndarray:
    """Pick up to `_SAMPLES` numbers below `count`: at random, since an even stride can fall in step with curves."""
    if count <= _SAMPLES:
        return np.arange(count, dtype=np.int64)
    return np.random.default_rng(0).integers(count, size=_SAMPLES)

"""The local fit: match, weigh and step, until the points stand still."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from strandline.core.points.registration.motions import moved_by, rms, scale_of
from strandline.core.points.registration.overlap import SLACK, noise_limit, shortest, tightened, weights_within
from strandline.core.points.registration.steps import plane_step, point_step
from strandline.core.points.registration.targets import Matches, Target
from strandline.core.progress import SILENT, Progress

SLOW = 0.9
"""Planes take over once a point-to-point step leaves more than this share of the error."""
PATIENCE = 6
SMALL_STEP = 0.05
"""After `PATIENCE` steps that do not lower the error, a step below this share of it counts as standing still."""
_LOST_IN_NOISE = 0.01
"""Where the overlap is estimated, so does a step on planes below this share of the gaps."""
_STEPS_AHEAD = 6.0
_MOST_SCALING = 2.0
"""A fit scales by no more than this from its start. Shrunk to a point, anything would fit."""


@dataclass
class Descent:
    """One fit on its way from a start."""

    target: Target
    transform: np.ndarray
    wants_planes: bool = True
    outlier_fraction: float | None = None  # None finds the overlap
    scales: bool = False
    on_planes: bool = True  # otherwise it starts on points, which is safer from afar
    reach: float = 0.0  # pairs up to this long count, whatever the noise. It shrinks as the steps do.
    crosses_border: bool = False  # whether they count even if they lie past the target's border
    iterations: int = 0
    is_at_rest: bool = False

    def __post_init__(self) -> None:
        self._first_scale = scale_of(self.transform)

    def run(self, points: np.ndarray, tolerance: float, most_iterations: int, progress: Progress = SILENT) -> None:
        """Step until `points` stand still, or there have been `most_iterations` steps since the start."""
        size = rms(points - points.mean(axis=0)) * scale_of(self.transform)
        still = tolerance * size + self.target.rounding
        least = math.inf
        stale = 0
        self.is_at_rest = False
        while self.iterations < most_iterations and not self.is_at_rest:
            progress(self.iterations / most_iterations)
            self.iterations += 1
            moved = moved_by(self.transform, points)
            matches = self.target.match(moved)
            weights = self._weigh(matches, size)
            kept = weights > 0
            error = rms(matches.distances[kept])
            self.on_planes = self.wants_planes and (self.on_planes or error > SLOW * least)
            # Steps on planes need not lower the error, and can circle among a few sets of pairs for ever.
            stale = stale + 1 if self.on_planes and error >= least else 0
            least = min(least, error)
            step = self._step(moved, matches, weights)
            self.transform = step @ self.transform
            shift = rms((moved_by(step, moved) - moved)[kept])
            is_still = shift <= still or (stale >= PATIENCE and shift < SMALL_STEP * error)
            if self.on_planes and self.outlier_fraction is None:
                is_still = is_still or shift < _LOST_IN_NOISE * rms(matches.gaps[kept])
            if is_still and self.wants_planes and not self.on_planes and error > still:
                self.on_planes = True
            elif is_still and self.reach and error > still:
                self.reach = 0.0
            elif is_still:
                self.is_at_rest = True
            elif self.on_planes or not self.wants_planes:
                self.reach = min(self.reach, max(self.reach / 2, _STEPS_AHEAD * shift))

    def _weigh(self, matches: Matches, size: float) -> np.ndarray:
        if self.outlier_fraction is not None:
            return shortest(matches.distances, self.outlier_fraction).astype(float)
        rounding = self.target.rounding
        limit = noise_limit(matches, SLACK * min(size, self.target.size) + rounding)
        if self.reach > limit:
            return weights_within(matches, self.reach, self.crosses_border)
        self.reach = 0.0
        return weights_within(matches, tightened(matches, limit, rounding))

    def _step(self, moved: np.ndarray, matches: Matches, weights: np.ndarray) -> np.ndarray:
        scaling = scale_of(self.transform) / self._first_scale
        scales = self.scales and 1 / _MOST_SCALING < scaling < _MOST_SCALING
        if self.on_planes:
            return plane_step(moved, matches, weights, scales)
        return point_step(moved, matches.goals, weights, scales and not self.wants_planes)

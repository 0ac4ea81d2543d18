"""Judges one pose: whether the source lies close on the target, and whether the target holds it there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.points.index import PointIndex
from strandline.core.points.registration.motions import cross_matrix, motion, moved_by, rms, rotation_by, scale_of
from strandline.core.points.registration.overlap import SLACK, noise_limit
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.steps import RIGID, equations_of
from strandline.core.points.registration.targets import Matches, Target, parts_across

_PROBES = 1500
_NOISES = 1.6
"""Gaps up to this many times the noise are noise."""
_FORM_ERROR = 0.015
"""Smooth gaps up to this share of the size are the part's own deviation, if nearly all of either side is matched.
With less overlap, a wrong pose could do as well, and they must be within `SLACK`."""
_MOST_NOISE = 0.08
"""Noise is at most this share of the size. Fewer than `_AMPLE_PAIRS` tell it less well from a misfit, and get less."""
_AMPLE_PAIRS = 1000
_LEAST_OVERLAP = 0.12
_FEWEST_PAIRS = 12
NEAR_MISS = 3.0
"""Gaps between one and this many limits are near misses. Surfaces that cross or graze have many."""
_LEAST_CONTRAST = 0.7
_WHOLE = 0.8
_FEW_STRAYS = 0.003
_NUDGE = 0.3
_LEAST_RISE = 0.004
"""A pose is held if its freest motion, by `_NUDGE` of the size, opens the gaps by `_LEAST_RISE` of the size."""
_FIRM = 0.05
"""Where there is no noise to tilt the normals, a motion is surely held if this share of its square is along them."""


class Verdict(NamedTuple):
    """How good a pose is. Lengths are in the target's units."""

    limit: float  # the longest gap that counts as a counterpart
    reach: float  # the same, but no longer than a close fit could have
    gap: float  # the RMS of the gaps within the limit
    noise: float  # how much of that the data's own noise explains
    overlap: float  # the share of the judged points that have a counterpart
    is_enough: bool  # whether those are enough to rely on
    is_close: bool  # whether they also lie on the target
    slides: bool  # whether they would lie there as well after some motion
    is_whole: bool  # whether nearly every point that is not past the target's border has a counterpart
    is_tight: bool  # whether the gaps are so small that no other pose is likely to close them further
    has_strays: bool = False  # whether some points lie far off the target, and its border does not explain that

    @property
    def is_good(self) -> bool:
        return self.is_close and not self.slides


def judge(source: Source, target: Target, transform: np.ndarray, scales: bool) -> Verdict:
    """Judge the source under `transform`. With `scales`, its size must be held too."""
    moved = moved_by(transform, source.near(target, transform, _PROBES))
    matches = target.match(moved)
    slack = SLACK * min(source.size * scale_of(transform), target.size) + target.rounding
    limit = noise_limit(matches, slack)
    is_paired = matches.gaps <= limit
    points = moved[is_paired]
    pairs = Matches(*(each[is_paired] for each in matches))
    count = len(points)
    size = rms(points - points.mean(axis=0))
    gap = rms(pairs.gaps)
    overlap = count / len(moved)
    is_copy = source.count >= 0.95 * target.point_count > 0 and rms(matches.distances) <= 1e-3 * slack + target.rounding
    if is_copy:  # each point holds its own place, even in a plane
        return Verdict(limit, limit, gap, 0.0, 1.0, True, True, False, True, True)

    over_target = matches.gaps[~matches.is_beyond | is_paired]
    contrast = count / int(np.count_nonzero(over_target <= NEAR_MISS * limit))
    is_whole = count >= _WHOLE * len(over_target)
    noise = max(_noise_of(points, pairs), target.roughness)
    most_noise = _MOST_NOISE * size * math.sqrt(min(count / _AMPLE_PAIRS, 1.0))
    is_tight = gap <= max(min(_NOISES * noise, most_noise), slack if is_whole else slack / 10)
    covers_target = size >= 0.9 * target.size and overlap >= 0.4 and contrast >= 0.85
    is_form_error = gap <= _FORM_ERROR * size and (overlap >= _WHOLE or covers_target)
    is_enough = overlap >= _LEAST_OVERLAP and count >= min(_FEWEST_PAIRS, len(moved))
    if source.is_larger(target, transform):
        is_enough = is_enough and size >= 0.4 * target.size
    is_close = is_enough and contrast >= _LEAST_CONTRAST and (is_tight or is_form_error)
    least_rise = max(_LEAST_RISE * size, gap / 2, 0.0 if target.is_filled else target.roughness, target.rounding)
    slides = is_close and _rise(points, pairs, target, scales, gap <= slack / 100) <= least_rise
    if target.is_filled and gap > 0.3 * target.roughness:  # among points that fill a volume, any pose is that close
        is_tight = False
    reach = limit if is_close else min(limit, max(slack, min(3 * noise, 3 * _FORM_ERROR * size)))
    is_far = matches.gaps > NEAR_MISS * limit
    has_strays = np.mean(is_far & ~matches.is_beyond) > max(_FEW_STRAYS, np.mean(is_far & matches.is_beyond))
    return Verdict(limit, reach, gap, noise, overlap, is_enough, is_close, slides, is_whole, is_tight, bool(has_strays))


def share_matched(matches: Matches, verdict: Verdict) -> float:
    """Return the share of the points with a counterpart. In a close fit, those in a cloud's small holes count too."""
    is_matched = matches.gaps <= verdict.reach
    if verdict.is_close and is_matched.any():
        distances = matches.distances[is_matched]
        place = int(0.99 * len(distances))
        is_matched |= matches.distances <= np.partition(distances, place)[place]
    return float(is_matched.mean())


def _noise_of(points: np.ndarray, pairs: Matches) -> float:
    """Estimate the noise by how neighbours' gaps differ. Those of a wrong pose are wide, but change smoothly."""
    if len(points) < _FEWEST_PAIRS:
        return 0.0
    offsets = parts_across(points - pairs.goals, pairs.directions, pairs.kinds)
    feet = points - offsets
    others = PointIndex(feet, "KD-Tree").neighbours(feet, 2)[0][:, 1]
    differences = np.linalg.norm(offsets - offsets[others], axis=1)
    return float(np.quantile(differences, 0.75)) / (1.15 * math.sqrt(2))  # as for a normal distribution


def _rise(points: np.ndarray, pairs: Matches, target: Target, scales: bool, is_exact: bool) -> float:
    """Nudge the points both ways along their freest motion, and return the lesser growth of their gaps.

    Trying it tells a round or flat target from its facets and its noise, which its normals alone do not.
    """
    to_surface, to_points, centre, size = equations_of(points, pairs, np.ones(len(points)))
    count = RIGID + scales
    # In these coordinates, every motion of length one moves the points equally far.
    whitening = np.linalg.inv(np.linalg.cholesky(to_points[:count, :count] + 1e-6 * np.eye(count))).T
    strengths, motions = np.linalg.eigh(whitening.T @ to_surface[:count, :count] @ whitening)
    if is_exact and strengths[0] > _FIRM:
        return _NUDGE * size * math.sqrt(strengths[0])
    freest = whitening @ motions[:, 0]
    freest *= _NUDGE / max(1.0, _NUDGE * math.hypot(*freest[:3]))
    before = parts_across(points - pairs.goals, pairs.directions, pairs.kinds)
    rises = []
    for change in (freest, -freest):
        nudge = _screw(change, centre, size)
        moved = moved_by(nudge, points)
        matches = target.match(moved)
        # Across the surface as it was, so that sliding off the end of a face is not taken for resistance.
        directions = pairs.directions @ nudge[:3, :3].T / scale_of(nudge)
        after = parts_across(moved - matches.goals, directions, pairs.kinds)
        kept = ~matches.is_beyond
        rises.append(math.sqrt(max(rms(after[kept]) ** 2 - rms(before[kept]) ** 2, 0.0)))
    return min(rises)


def _screw(change: np.ndarray, centre: np.ndarray, size: float) -> np.ndarray:
    """Follow a small motion along its curve, so that a turn about any axis keeps to that axis."""
    growth = change[RIGID] if len(change) > RIGID else 0.0
    rate = cross_matrix(change[:3]) + growth * np.eye(3)
    shift = term = change[3:RIGID] * size
    for order in range(2, 12):
        term = rate @ term / order
        shift = shift + term
    return motion(rotation_by(change[:3]) * math.exp(growth), centre, centre + shift)

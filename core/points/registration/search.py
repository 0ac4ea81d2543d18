"""The wide search: starts from which the source may fit, whatever its pose is now."""

from __future__ import annotations

import math
from itertools import permutations, product

import numpy as np

from strandline.core.points.registration.motions import apart, bulk_of, motion, moved_by
from strandline.core.points.registration.overlap import weights_within
from strandline.core.points.registration.samples import Samples, samples_of
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.steps import plane_step
from strandline.core.points.registration.targets import Target
from strandline.core.points.registration.voting import voted_poses
from strandline.core.progress import Progress

_FEWEST_SAMPLES = 12
_MOST_SCENE_SAMPLES = 40_000
_SIDE = 3.5
"""A surface has about the area of a square whose side is this many times its size."""
_MOST_UNLIKE = 50.0
"""If the sizes differ by more than this, the smaller would get too few samples to be recognised."""
_TARGET_POINTS = (40_000, 600_000)
_VOTERS = (1 / 4, 1 / 12, 2500)
"""The share of the scene's samples that vote if it is as large as the model, the least share, and the most voters."""
_VOTED_POSES = 150
_MOST_VOTED = 12
_TRIED_POSES = 28
_SCORE_LIMITS = (0.25, 0.04)
"""The gaps, in spacings, by which poses are then ranked. The second finds a small overlap among loose large ones."""
_KEPT_POSES = 6
_RIVAL = 0.6
"""A start is kept if it scores this share of the best one."""
_PROBES = 200
_STEP_LIMITS = (2.0, 1.5, 1.0, 0.6, 0.3)
"""The longest pairs, in spacings, of the few steps that a pose gets before it is scored."""


def wide_starts(
    source: Source, target: Target, scale: float, detail: int, scales: bool, progress: Progress
) -> list[np.ndarray]:
    """Return a few different (4, 4) starts, the most promising first, for the source at `scale` times its size.

    The smaller of the two is described by about `detail` samples. With `scales`, the starts may stray from that scale.
    """
    size = source.size * scale
    if not min(size, target.size) > max(1e3 * target.rounding, max(size, target.size) / _MOST_UNLIKE):
        return []
    to_origin = motion(scale * np.eye(3), source.centre, np.zeros(3))
    points = moved_by(to_origin, source.pool)
    goals = target.sample(int(np.clip(_TARGET_POINTS[0] * min(target.size / size, 10) ** 2, *_TARGET_POINTS)))
    is_model = size <= target.size
    model, scene, spacing = _sampled(*((points, goals) if is_model else (goals, points)), detail)
    progress(0.2)
    poses = _aligned_axes(points, goals)
    probes = points[:_PROBES]
    if min(len(model.points), len(scene.points)) >= _FEWEST_SAMPLES:
        count = len(scene.points)
        voters = min(max(_VOTERS[0] * len(model.points), _VOTERS[1] * count), _VOTERS[2])
        voted = voted_poses(model, scene, spacing, math.ceil(voters), progress.stage(0.2, 0.7))
        voted = voted[_different(voted, model.points, 2 * spacing, _VOTED_POSES)]
        poses = np.concatenate([voted if is_model else np.linalg.inv(voted), poses])
        probes = (model if is_model else scene).points
    best = _screened(poses, probes, target, spacing, scales, progress.stage(0.7, 1.0))
    return [pose @ to_origin for pose in best]


def _sampled(model: np.ndarray, scene: np.ndarray, detail: int) -> tuple[Samples, Samples, float]:
    """Sample both at the spacing that gives the model about `detail` samples, unless the scene would get too many."""
    finest = _SIDE * bulk_of(scene)[1] / math.sqrt(_MOST_SCENE_SAMPLES)
    spacing = max(_SIDE * bulk_of(model)[1] / math.sqrt(detail), finest)
    samples = samples_of(model, spacing)
    for _ in range(4):
        excess = len(samples.points) / min(detail, len(model) / 2)
        if 0.7 < excess < 1.4 or len(model) < 2 * _FEWEST_SAMPLES:
            break
        spacing = max(spacing * math.sqrt(max(excess, 0.3)), finest)
        samples = samples_of(model, spacing)
    others = samples_of(scene, spacing)
    while len(others.points) > 1.5 * _MOST_SCENE_SAMPLES:
        spacing *= math.sqrt(len(others.points) / _MOST_SCENE_SAMPLES)
        others = samples_of(scene, spacing)
        samples = samples_of(model, spacing)
    return Samples(*(each[: 2 * detail] for each in samples)), others, spacing


def _aligned_axes(points: np.ndarray, goals: np.ndarray) -> np.ndarray:
    """Return the 24 motions that lay principal axes on each other. They need no surface, but a nearly whole overlap."""
    centres = [each.mean(axis=0) for each in (points, goals)]
    axes = []
    for each, centre in zip((points, goals), centres, strict=True):
        offsets = (each - centre) / np.abs(each - centre).max()
        axes.append(np.linalg.eigh(np.einsum("ij,ik->jk", offsets, offsets))[1])
    orders = product(permutations(range(3)), product((1, -1), repeat=3))
    turns = [(axes[1][:, order] * signs) @ axes[0].T for order, signs in orders]
    return np.array([motion(turn, *centres) for turn in turns if np.linalg.det(turn) > 0], float)


def _different(poses: np.ndarray, points: np.ndarray, least: float, most: int) -> list[int]:
    """Return the numbers of up to `most` poses that each take `points` at least `least` from those before it."""
    places = np.einsum("ijk,lk->ilj", poses[:, :3, :3], points[:16]) + poses[:, None, :3, 3]
    is_open = np.ones(len(poses), bool)
    chosen: list[int] = []
    while is_open.any() and len(chosen) < most:
        chosen.append(int(is_open.argmax()))
        is_open &= ((places - places[chosen[-1]]) ** 2).sum(axis=2).mean(axis=1) > least * least
    return chosen


def _screened(
    poses: np.ndarray, points: np.ndarray, target: Target, spacing: float, scales: bool, progress: Progress
) -> list[np.ndarray]:
    """Give the likeliest poses a few steps, and return the different ones that then lay most points on the target."""

    def score(pose: np.ndarray, limit: float, count: int) -> float:
        probes, share = _near(points, pose, target, spacing, count)
        gaps = target.match(moved_by(pose, probes)).gaps
        return share * float(np.mean(1 - np.minimum(gaps / limit, 1.0) ** 2))

    first_scores = []
    for done, pose in enumerate(poses):
        progress(0.3 * done / len(poses))
        first_scores.append(score(pose, spacing, _PROBES // 2))
    # A small overlap scores low until it fits, so the poses with most votes are tried anyway.
    first_scores[:_MOST_VOTED] = [2.0] * _MOST_VOTED
    stepped: list[np.ndarray] = []
    for number in np.argsort(np.negative(first_scores), kind="stable")[:_TRIED_POSES]:
        progress(0.3 + 0.7 * len(stepped) / _TRIED_POSES)
        pose = poses[number]
        probes = _near(points, pose, target, spacing, _PROBES)[0]
        for limit in _STEP_LIMITS:
            moved = moved_by(pose, probes)
            matches = target.match(moved)
            pose = plane_step(moved, matches, weights_within(matches, limit * spacing), scales) @ pose
        stepped.append(pose)
    kept: list[np.ndarray] = []
    for share in _SCORE_LIMITS:
        scores = [score(pose, share * spacing, 2 * _PROBES) for pose in stepped]
        room = len(kept) + _KEPT_POSES
        for number in np.argsort(np.negative(scores), kind="stable"):
            is_new = all(apart(stepped[number], other, points[:_PROBES]) > spacing for other in kept)
            if is_new and scores[number] >= _RIVAL * max(scores) and len(kept) < room:
                kept.append(stepped[number])
    return kept


def _near(points: np.ndarray, pose: np.ndarray, target: Target, margin: float, count: int) -> tuple[np.ndarray, float]:
    """Return up to `count` of the points that a pose takes into the target's box, and the share that it takes there."""
    moved = moved_by(pose, points)
    inside = np.flatnonzero(((moved > target.low - 2 * margin) & (moved < target.high + 2 * margin)).all(axis=1))
    return points[inside[:count]] if len(inside) else points[:1], len(inside) / len(points)

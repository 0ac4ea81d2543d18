"""The textbook fit that older states use: from one start, to the target's points, and with no verdict."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.points.index import PointIndex
from strandline.core.points.registration.descent import PATIENCE, SLOW, SMALL_STEP
from strandline.core.points.registration.motions import motion, moved_by, rms, rotation_by
from strandline.core.points.registration.overlap import shortest
from strandline.core.points.registration.steps import FREE_TO_SLIDE, point_step
from strandline.core.progress import Progress

_NORMAL_NEIGHBOURS = 12


class _Pairs(NamedTuple):
    moved: np.ndarray
    matches: np.ndarray  # ids in the target
    error: float


class PlainFit:
    """One fit on its way. Saved states rely on each of its steps."""

    def __init__(self, index: PointIndex, wants_planes: bool, outlier_fraction: float) -> None:
        self.transform = np.eye(4)
        self.iterations = 0
        self._index = index
        self._wants_planes = wants_planes
        self._outlier_fraction = outlier_fraction
        self._on_planes = False
        self._normals = np.empty_like(index.points)
        self._has_normal = np.zeros(len(index), bool)

    def choose_start(self, start: str, points: np.ndarray, centroid: np.ndarray) -> None:
        """Match the centroids, or stay. "Automatic" matches them if that halves the error of `points`."""
        centred = motion(np.eye(3), centroid, self._index.points.mean(axis=0))
        if start == "Automatic":
            is_better = 2 * self._pair(points, centred).error < self._pair(points, self.transform).error
            start = "Matched Centroids" if is_better else "Current Position"
        if start == "Matched Centroids":
            self.transform = centred

    def run(self, points: np.ndarray, tolerance: float, most_iterations: int, progress: Progress) -> bool:
        """Step until the points stand still, and say whether they did."""
        largest_coordinate = np.abs(self._index.tree.nodes[-1, :6, 0]).max()
        still = tolerance * rms(points - points.mean(axis=0)) + 1e-14 * largest_coordinate
        least = math.inf
        stale = 0
        while self.iterations < most_iterations:
            progress(self.iterations / most_iterations)
            self.iterations += 1
            moved, matches, error = self._pair(points, self.transform)
            if self._wants_planes and error > SLOW * least:
                self._on_planes = True
            goals = self._index.points.take(matches, axis=0)
            step = _plane_step(moved, goals, self._normals_at(matches)) if self._on_planes else None
            stale = stale + 1 if step is not None and error >= least else 0
            least = min(least, error)
            if step is None:
                step = point_step(moved, goals, np.ones(len(moved)), False)
            self.transform = step @ self.transform
            shift = rms(moved_by(step, moved) - moved)
            if shift <= still and self._wants_planes and not self._on_planes and error > still:
                self._on_planes = True
            elif shift <= still or (stale >= PATIENCE and shift < SMALL_STEP * error):
                return True
        return False

    def _pair(self, points: np.ndarray, transform: np.ndarray) -> _Pairs:
        moved = moved_by(transform, points)
        matches, distances = self._index.nearest(moved)
        kept = shortest(distances, self._outlier_fraction)
        return _Pairs(moved[kept], matches[kept], rms(distances[kept]))

    def _normals_at(self, ids: np.ndarray) -> np.ndarray:
        """Return the directions in which the target is thinnest round these points. Each is found only once."""
        new = np.unique(ids[~self._has_normal[ids]])
        if len(new):
            neighbours, _ = self._index.neighbours(self._index.points[new], _NORMAL_NEIGHBOURS)
            patches = self._index.points[neighbours]
            patches -= patches.mean(axis=1, keepdims=True)
            self._normals[new] = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)[1][:, :, 0]
            self._has_normal[new] = True
        return self._normals.take(ids, axis=0)


def _plane_step(points: np.ndarray, goals: np.ndarray, normals: np.ndarray) -> np.ndarray | None:
    """Find one Gauss-Newton step towards the goals' tangent planes, or None if they do not determine it."""
    centre = points.mean(axis=0)
    size = rms(points - centre) or 1.0
    slopes = np.hstack([np.cross((points - centre) / size, normals), normals])
    system = slopes.T @ slopes
    strengths = np.linalg.eigvalsh(system)
    if strengths[0] <= FREE_TO_SLIDE * strengths[-1]:
        return None
    change = np.linalg.solve(system, slopes.T @ np.einsum("ij,ij->i", goals - points, normals))
    return motion(rotation_by(change[:3] / size), centre, centre + change[3:])

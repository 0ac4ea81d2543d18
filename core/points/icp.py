"""Rigid registration by iterative closest points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, check_choice
from strandline.core.errors import InputError
from strandline.core.points.index import PointIndex
from strandline.core.progress import SILENT, Progress

METRICS = ("Point To Plane", "Point To Point")
STARTS = ("Automatic", "Current Position", "Matched Centroids")
_NORMAL_NEIGHBOURS = 12
_SLOW = 0.9
"""Planes take over once a point-to-point step leaves more than this share of the error."""
_FREE_TO_SLIDE = 1e-4
"""Below this ratio of eigenvalues, the planes do not hold every motion, as on a flat or a round target."""
_PATIENCE = 6
_SMALL_STEP = 0.05
"""After `_PATIENCE` steps that do not lower the error, a step below this share of it counts as standing still."""
_COARSE_POINTS = 1000
_COARSE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class IcpSettings:
    """The scalar settings of a registration.

    metric: what each step minimises, one of `METRICS`.
    maximum_iterations: the number of steps after which it stops, converged or not.
    tolerance: the step that counts as standing still, as a share of the source's size.
    outlier_fraction: the share of the pairs, the longest, that each step ignores.
    start: where the source is at first, one of `STARTS`.
    maximum_points: how many points of the source are matched, or 0 for all.
    """

    metric: str = "Point To Plane"
    maximum_iterations: int = 100
    tolerance: float = 1e-6
    outlier_fraction: float = 0.0
    start: str = "Automatic"
    maximum_points: int = 20_000

    def __post_init__(self) -> None:
        check_choice("the metric", self.metric, METRICS)
        check_choice("the start", self.start, STARTS)
        if not 0 <= self.outlier_fraction < 1:
            raise InputError(f"the outlier fraction is {self.outlier_fraction}. Set it to at least 0 and below 1.")
        if not all(value >= 0 for value in (self.maximum_iterations, self.tolerance, self.maximum_points)):
            raise InputError("the tolerance and the maximum iterations and points must not be negative.")


class Registration(NamedTuple):
    """The result of `register`."""

    transform: np.ndarray  # (4, 4), a rotation and then a translation
    rms_error: float  # over all of the source but its outliers
    distances: np.ndarray  # (n,) from each moved point to the nearest point of the target
    iterations: int
    converged: bool


class _Pairs(NamedTuple):
    moved: np.ndarray
    matches: np.ndarray  # ids in the target
    error: float


def register(
    source: ArrayLike, target: ArrayLike | PointIndex, settings: IcpSettings | None = None, progress: Progress = SILENT
) -> Registration:
    """Find the rigid motion that takes the (n, 3) `source` onto the nearest of the (m, 3) `target` points.

    `target` may also be an index of those points. The result has the (4, 4) `transform`, the (n,) `distances` that are
    left, their `rms_error`, the number of `iterations`, and whether they `converged`.
    """
    settings = settings or IcpSettings()
    points = as_finite_points(source, "source")
    index = target if isinstance(target, PointIndex) else PointIndex(target)
    if not len(points) or not len(index):
        raise InputError("registration needs at least one point in both the source and the target.")
    count = min(settings.maximum_points or len(points), len(points))
    sample = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    fit = _Fit(index, settings, progress)
    fit.choose_start(sample[:_COARSE_POINTS], index.points.mean(axis=0) - points.mean(axis=0))
    if count > 2 * _COARSE_POINTS:  # most of the way needs few points
        tolerance = max(settings.tolerance, _COARSE_TOLERANCE)
        fit.iterate(sample[:_COARSE_POINTS], tolerance, settings.maximum_iterations // 2)
    converged = fit.iterate(sample, settings.tolerance, settings.maximum_iterations)
    distances = index.nearest(moved_by(fit.transform, points))[1]
    return Registration(fit.transform, _rms(distances[fit.inliers(distances)]), distances, fit.iterations, converged)


def moved_by(transform: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Apply a (4, 4) rigid `transform` to (n, 3) `points`."""
    return np.asarray(points @ transform[:3, :3].T + transform[:3, 3])


class _Fit:
    """The state of one registration."""

    def __init__(self, index: PointIndex, settings: IcpSettings, progress: Progress) -> None:
        self.index = index
        self.settings = settings
        self.progress = progress
        self.transform = np.eye(4)
        self.iterations = 0
        self.on_planes = False
        self._normals = np.empty_like(index.points)
        self._has_normal = np.zeros(len(index), bool)

    def choose_start(self, points: np.ndarray, to_centroid: np.ndarray) -> None:
        """Start with the source moved by `to_centroid`, or where it is, as the settings say.

        "Automatic" moves it only if that halves the error, since it would displace a source that is a part of the
        target.
        """
        centred = np.eye(4)
        start = self.settings.start
        centred[:3, 3] = to_centroid
        if start == "Matched Centroids":
            self.transform = centred
        elif start == "Automatic":
            centred_error = self._pair(points, centred).error
            if 2 * centred_error < self._pair(points, self.transform).error:
                self.transform = centred

    def iterate(self, points: np.ndarray, tolerance: float, max_iterations: int) -> bool:
        """Step until the points stand still, and say whether they did."""
        size = _rms(np.linalg.norm(points - points.mean(axis=0), axis=1))
        largest_coordinate = np.abs(self.index.tree.nodes[-1, :6, 0]).max()
        still = tolerance * size + 1e-14 * largest_coordinate
        wants_planes = self.settings.metric == "Point To Plane"
        least = math.inf
        stale = 0
        while self.iterations < max_iterations:
            self.progress(self.iterations / self.settings.maximum_iterations)
            self.iterations += 1
            moved, matches, error = self._pair(points, self.transform)
            if wants_planes and error > _SLOW * least:
                self.on_planes = True
            goals = self.index.points.take(matches, axis=0)
            step = None
            if self.on_planes:
                step = _plane_step(moved, goals, self._normals_at(matches))
            # Steps on planes need not lower the error, and can circle among a few sets of pairs for ever.
            if step is not None and error >= least:
                stale += 1
            else:
                stale = 0
            least = min(least, error)
            if step is None:
                step = _point_step(moved, goals)
            self.transform = step @ self.transform
            shift = _rms(np.linalg.norm(moved_by(step, moved) - moved, axis=1))
            if shift <= still and wants_planes and not self.on_planes and error > still:
                self.on_planes = True
            elif shift <= still or (stale >= _PATIENCE and shift < _SMALL_STEP * error):
                return True
        return False

    def inliers(self, distances: np.ndarray) -> np.ndarray | slice:
        """Return an index that picks all the pairs except the longest, which the settings call outliers."""
        keep = math.ceil(len(distances) * (1 - self.settings.outlier_fraction))
        if keep == len(distances):
            return slice(None)
        return np.sort(np.argpartition(distances, keep - 1)[:keep])

    def _pair(self, points: np.ndarray, transform: np.ndarray) -> _Pairs:
        moved = moved_by(transform, points)
        matches, distances = self.index.nearest(moved)
        kept = self.inliers(distances)
        return _Pairs(moved[kept], matches[kept], _rms(distances[kept]))

    def _normals_at(self, ids: np.ndarray) -> np.ndarray:
        """Return the directions in which the target is thinnest round these points. Each is found only once."""
        new = np.unique(ids[~self._has_normal[ids]])
        if len(new):
            neighbours, _ = self.index.neighbours(self.index.points[new], _NORMAL_NEIGHBOURS)
            patches = self.index.points[neighbours]
            patches -= patches.mean(axis=1, keepdims=True)
            self._normals[new] = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)[1][:, :, 0]
            self._has_normal[new] = True
        return self._normals.take(ids, axis=0)


def _point_step(points: np.ndarray, goals: np.ndarray) -> np.ndarray:
    """Find the least-squares motion (Kabsch). Where a reflection would fit best, its weakest axis is turned back."""
    centre = points.mean(axis=0)
    goal = goals.mean(axis=0)
    spread = (goals - goals[0]).T @ (points - centre)
    # A trace of the identity picks the smallest rotation where the pairs leave it open, as on a line.
    left, _, right = np.linalg.svd(spread / (np.abs(spread).max() or 1.0) + 1e-12 * np.eye(3))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    return _motion(left @ right, centre, goal)


def _plane_step(points: np.ndarray, goals: np.ndarray, normals: np.ndarray) -> np.ndarray | None:
    """Find one Gauss-Newton step towards the goals' tangent planes, or None if they do not determine it."""
    from scipy.spatial.transform import Rotation

    centre = points.mean(axis=0)
    size = _rms(np.linalg.norm(points - centre, axis=1)) or 1.0
    slopes = np.hstack([np.cross((points - centre) / size, normals), normals])
    system = slopes.T @ slopes
    strengths = np.linalg.eigvalsh(system)
    if strengths[0] <= _FREE_TO_SLIDE * strengths[-1]:
        return None
    motion = np.linalg.solve(system, slopes.T @ np.einsum("ij,ij->i", goals - points, normals))
    return _motion(Rotation.from_rotvec(motion[:3] / size).as_matrix(), centre, centre + motion[3:])


def _motion(rotation: np.ndarray, centre: np.ndarray, goal: np.ndarray) -> np.ndarray:
    """Rotate about `centre`, and move it to `goal`."""
    transform = np.eye(4)
    transform[:3, :3] = rotation
    transform[:3, 3] = goal - rotation @ centre
    return transform


def _rms(values: np.ndarray) -> float:
    return math.sqrt(np.mean(values * values))

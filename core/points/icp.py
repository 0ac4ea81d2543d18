"""Registration by iterative closest points, from any pose, with a verdict on the result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, check_choice
from strandline.core.errors import InputError
from strandline.core.points.distances import GeometryIndex
from strandline.core.points.index import PointIndex
from strandline.core.points.registration import problems
from strandline.core.points.registration.contest import Contest, Entry
from strandline.core.points.registration.descent import Descent
from strandline.core.points.registration.motions import moved_by, rms, scale_of
from strandline.core.points.registration.overhang import LEAST_OVERHANG, overhang_of
from strandline.core.points.registration.overlap import shortest, tightened
from strandline.core.points.registration.plain import PlainFit
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.starts import other_unit, search_widely, try_near_starts
from strandline.core.points.registration.table import on_table
from strandline.core.points.registration.targets import CloudTarget, ShapeTarget, Target
from strandline.core.points.registration.verdict import Verdict, judge, share_matched
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import Shape

METRICS = ("Point To Plane", "Point To Point")
METHODS = ("Robust", "Plain")
STARTS = ("Automatic", "Current Position", "Matched Centroids", "Any Pose")
_COARSE_POINTS = 1000
_COARSE_TOLERANCE = 1e-4
_MOST_COARSE_ITERATIONS = 200
_FEWEST_OFF_TABLE = 200


@dataclass(frozen=True)
class IcpSettings:
    """The scalar settings of a registration.

    metric: what each step minimises, one of `METRICS`.
    maximum_iterations: the number of steps from a start after which it stops, converged or not.
    tolerance: the step that counts as standing still, as a share of the source's size.
    outlier_fraction: the share of the pairs, the longest, that each step ignores. None finds the overlap.
    start: where the source is at first, one of `STARTS`.
    maximum_points: how many points of the source are matched, or 0 for all.
    allow_scaling: whether to fit one scale as well.
    method: one of `METHODS`. "Plain" fits from one start to the target's points, and does not judge the result.
    """

    metric: str = "Point To Plane"
    maximum_iterations: int = 100
    tolerance: float = 1e-6
    outlier_fraction: float | None = None
    start: str = "Automatic"
    maximum_points: int = 20_000
    allow_scaling: bool = False
    method: str = "Robust"

    def __post_init__(self) -> None:
        check_choice("the metric", self.metric, METRICS)
        check_choice("the start", self.start, STARTS)
        check_choice("the method", self.method, METHODS)
        if self.method == "Plain" and (self.allow_scaling or self.start == "Any Pose"):
            raise InputError("the Plain method can neither scale nor start from any pose. Set Method to Robust.")
        if self.outlier_fraction is not None and not 0 <= self.outlier_fraction < 1:
            raise InputError(f"the outlier fraction is {self.outlier_fraction}. Set it to at least 0 and below 1.")
        if not all(value >= 0 for value in (self.maximum_iterations, self.tolerance, self.maximum_points)):
            raise InputError("the tolerance and the maximum iterations and points must not be negative.")


class _Fit(NamedTuple):
    transform: np.ndarray  # (4, 4): a rotation, a scale if that is allowed, and then a translation
    rms_error: float  # over the pairs that the fit uses: all but the outliers
    distances: np.ndarray  # (n,) from each moved point to the target
    iterations: int
    converged: bool  # whether the fit came to rest, is close, and is the only such fit


class Registration(_Fit):
    """The result of `register`. It unpacks into its first five fields, and has the others by name alone."""

    overlap: float = 0.0  # the share of the source that found a counterpart
    scale: float = 1.0
    problem: str = ""  # why it has not converged, and the cure


def register(
    source: ArrayLike,
    target: ArrayLike | PointIndex | Shape | GeometryIndex,
    settings: IcpSettings | None = None,
    progress: Progress = SILENT,
) -> Registration:
    """Find the motion that takes the (n, 3) `source` onto `target`: (m, 3) points, a `Shape`, or an index of either.

    The result has the (4, 4) `transform` and its `scale`, the (n,) `distances` that are left, the `overlap` and its
    `rms_error`, the number of `iterations`, and whether they `converged` on a good fit. If not, `problem` says why.
    """
    settings = settings or IcpSettings()
    points = as_finite_points(source, "source")
    goal = _target_of(target, settings.method == "Plain", progress.stage(0.0, 0.1))
    if not len(points) or goal is None:
        raise InputError("registration needs at least one point in both the source and the target.")
    if settings.method == "Plain" and isinstance(goal, CloudTarget):
        return _register_plainly(points, goal, settings, progress.stage(0.1, 1.0))
    job = _Job(Source(points, settings.maximum_points or len(points)), goal, settings)
    descent, verdict, problem = job.fit(progress.stage(0.1, 0.7))
    if (part := job.without_table(descent, verdict)) is not None:
        descent, verdict, problem = part.fit(progress.stage(0.7, 0.9))
    matches = goal.match(moved_by(descent.transform, points), progress.stage(0.9, 1.0))
    overlap = share_matched(matches, verdict)
    if settings.outlier_fraction is None:
        counted = matches.gaps <= tightened(matches, verdict.limit, goal.rounding)
    else:
        counted = shortest(matches.distances, settings.outlier_fraction)
        overlap = min(overlap, counted.mean())
    error = rms(matches.distances[counted])
    result = Registration(descent.transform, error, matches.distances, descent.iterations, not problem)
    result.overlap = float(overlap)
    result.scale = scale_of(descent.transform) if settings.allow_scaling else 1.0
    result.problem = problem
    return result


def _register_plainly(points: np.ndarray, goal: CloudTarget, settings: IcpSettings, progress: Progress) -> Registration:
    count = min(settings.maximum_points or len(points), len(points))
    sample = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    outliers = settings.outlier_fraction or 0.0
    fit = PlainFit(goal.index, settings.metric == "Point To Plane", outliers)
    fit.choose_start(settings.start, sample[:_COARSE_POINTS], points.mean(axis=0))
    if count > 2 * _COARSE_POINTS:  # most of the way needs few points
        tolerance = max(settings.tolerance, _COARSE_TOLERANCE)
        fit.run(sample[:_COARSE_POINTS], tolerance, settings.maximum_iterations // 2, progress.stage(0.0, 0.2))
    is_at_rest = fit.run(sample, settings.tolerance, settings.maximum_iterations, progress.stage(0.2, 0.9))
    matches = goal.match(moved_by(fit.transform, points), progress.stage(0.9, 1.0))
    error = rms(matches.distances[shortest(matches.distances, outliers)])
    result = Registration(fit.transform, error, matches.distances, fit.iterations, is_at_rest)
    result.overlap = share_matched(matches, judge(Source(sample, count), goal, fit.transform, False))
    result.problem = "" if is_at_rest else problems.of_iterations(fit.iterations, error)
    return result


def _target_of(
    given: ArrayLike | PointIndex | Shape | GeometryIndex, by_points: bool, progress: Progress
) -> Target | None:
    """Return None for an empty one."""
    if isinstance(given, Shape | GeometryIndex):
        shape = given if isinstance(given, Shape) else given.shape
        if not shape.is_points and not by_points:
            return ShapeTarget(GeometryIndex(given) if isinstance(given, Shape) else given, progress)
        given = shape.corners[:, 0] if shape.is_points else np.unique(shape.corners.reshape(-1, 3), axis=0)
    index = given if isinstance(given, PointIndex) else PointIndex(given, "KD-Tree")
    return CloudTarget(index) if len(index) else None


class _Job:
    """One registration: starts are tried on a few points, and the best is finished on all that are to be matched."""

    def __init__(self, source: Source, target: Target, settings: IcpSettings, share: float = 1.0) -> None:
        self.source = source
        self.target = target
        self.settings = settings
        self._share = share  # of the whole input that is in `source`
        self._count = min(settings.maximum_points or source.count, source.count)
        self._is_thinned = self._count > 2 * _COARSE_POINTS
        self._heartbeat = SILENT

    def fit(self, progress: Progress) -> tuple[Descent, Verdict, str]:
        """Return the best fit, how good it is, and what is wrong with it, if anything."""
        settings = self.settings
        self._heartbeat = progress.stage(0.0, 0.0)
        contest = Contest(self.source, self.target, self._settle)
        is_settled = try_near_starts(contest, settings.start, self._new_descent, settings.allow_scaling)
        checks_units = not is_settled and not settings.allow_scaling
        if checks_units and (unit := other_unit(contest, self._new_descent, False, self._heartbeat)):
            return self._unmoved(unit)
        searches = settings.start == "Any Pose" or (settings.start == "Automatic" and not is_settled)
        self._heartbeat = SILENT
        if searches:
            search_widely(contest, self._new_descent, settings.allow_scaling, progress.stage(0.0, 0.5, "Searching"))
        best, has_rival = contest.winner()
        checks_units = checks_units and not best.is_convincing
        if checks_units and (unit := other_unit(contest, self._new_descent, True, progress.stage(0.5, 0.6))):
            return self._unmoved(unit)
        verdict = self._finish(best, progress.stage(0.6, 1.0))
        problem = problems.of_fit(self.source, best.descent, verdict, searches, has_rival)
        if not problem and settings.outlier_fraction is None:
            overhang = overhang_of(self.source, self.target, best.transform, verdict)
            problem = problems.of_overhang(overhang * self._share) if overhang >= LEAST_OVERHANG else ""
        return best.descent, verdict, problem

    def without_table(self, descent: Descent, verdict: Verdict) -> _Job | None:
        """Return the same job without the table that a fit has it stand on, or None if there is none.

        A table favours poses that slide the part's hidden underside over it, so the rest is to be fitted anew.
        """
        may_have_table = self.target.is_closed and verdict.is_close and verdict.overlap < 1 - LEAST_OVERHANG
        if not may_have_table or self.settings.outlier_fraction is not None:
            return None
        pool = self.source.pool
        is_table = on_table(moved_by(descent.transform, pool), self.target, verdict.limit)
        if not is_table.any() or np.count_nonzero(~is_table) < _FEWEST_OFF_TABLE:
            return None
        return _Job(Source(pool[~is_table], self._count), self.target, self.settings, float(np.mean(~is_table)))

    def _finish(self, best: Entry, progress: Progress) -> Verdict:
        settings, descent = self.settings, best.descent
        wants_planes = settings.metric == "Point To Plane"
        if not self._is_thinned and descent.is_at_rest and descent.wants_planes == wants_planes:
            return best.verdict
        descent.wants_planes = wants_planes
        descent.run(self._points(descent, self._count), settings.tolerance, settings.maximum_iterations, progress)
        return judge(self.source, self.target, descent.transform, settings.allow_scaling)

    def _unmoved(self, unit: float) -> tuple[Descent, Verdict, str]:
        descent = self._new_descent(np.eye(4))
        return descent, judge(self.source, self.target, descent.transform, False), problems.of_units(unit)

    def _new_descent(self, transform: np.ndarray) -> Descent:
        settings = self.settings
        wants_planes = settings.metric == "Point To Plane"
        return Descent(self.target, transform, wants_planes, settings.outlier_fraction, settings.allow_scaling)

    def _settle(self, descent: Descent) -> None:
        settings = self.settings
        points = self._points(descent, _COARSE_POINTS if self._is_thinned else self._count)
        tolerance = max(settings.tolerance, _COARSE_TOLERANCE) if self._is_thinned else settings.tolerance
        most = min(settings.maximum_iterations - settings.maximum_iterations // 3, _MOST_COARSE_ITERATIONS)
        descent.run(points, tolerance, most, self._heartbeat)

    def _points(self, descent: Descent, count: int) -> np.ndarray:
        """An outlier fraction is a share of the whole source."""
        if descent.outlier_fraction is None:
            return self.source.near(self.target, descent.transform, count)
        return self.source.pool[:count]

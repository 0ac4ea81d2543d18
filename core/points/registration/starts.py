"""Which starts a registration tries, and in what order: the near ones, the wide search, and other sizes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from strandline.core.points.registration.contest import Contest, Entry
from strandline.core.points.registration.descent import Descent
from strandline.core.points.registration.motions import motion, moved_by, rms
from strandline.core.points.registration.search import wide_starts
from strandline.core.points.registration.verdict import judge
from strandline.core.progress import Progress

_DETAILS = (450, 1100)
"""How many samples describe the shape in the first wide search, and in the second if that fails."""
_UNITS = (1000.0, 25.4, 10.0, 100.0, 1e6, 1000 / 25.4, 2.54, 304.8, 1 / 0.3048, 12.0)
"""The ratios among micrometres, millimetres, centimetres, metres, inches and feet."""
_PART_SIZES = (0.4, 1.6)
"""The sizes, against the target's, at which the source is tried in other units."""
_SCALE_LADDER = (1.0, 0.87, 0.76, 1.15, 0.66, 0.57, 1.32, 0.5)
"""Those at which it is tried if any scale is allowed. Voting tolerates half a rung."""
_AMPLE_OVERLAP = 0.4
_FEWEST_POINTS = 4

NewDescent = Callable[[np.ndarray], Descent]


def try_near_starts(contest: Contest, start: str, new_descent: NewDescent, scales: bool) -> bool:
    """Fit from where the source is, from matched centroids, or from both. Returns whether that settles it.

    Stray points may be clutter, but also the one feature of a nearly symmetric part that lies the wrong way round.
    """
    for transform in _near_starts(contest, start, scales):
        for descent in _ways_down(contest, new_descent, transform):
            entry = contest.enter(descent)
            if entry.is_convincing:
                return entry.is_near and not (entry.verdict.has_strays and start == "Automatic")
    return False


def search_widely(contest: Contest, new_descent: NewDescent, scales: bool, progress: Progress) -> None:
    """Fit from the starts that a search finds, until one convinces or the search is spent."""
    if contest.source.count < _FEWEST_POINTS or not contest.source.size or not contest.target.size:
        return
    rounds = [(1.0, detail) for detail in _DETAILS]
    if scales:
        ratio = contest.target.size / contest.source.size
        guesses = [1.0] if 0.9 < ratio < 1.5 else []
        guesses += [ratio, *_likely_units(ratio)[:2], *(ratio * rung for rung in _SCALE_LADDER[1:]), 1.0]
        rounds = [(scale, _DETAILS[0]) for scale in dict.fromkeys(guesses)]
    for done, (scale, detail) in enumerate(rounds):
        stage = progress.stage(done / len(rounds), (done + 1) / len(rounds))
        _search_at(contest, new_descent, scale, detail, scales, stage)
        best = contest.winner()[0]
        if best.is_convincing or (best.verdict.is_close and best.verdict.overlap >= _AMPLE_OVERLAP and not scales):
            return


def other_unit(contest: Contest, new_descent: NewDescent, is_last_resort: bool, progress: Progress) -> float | None:
    """Return the ratio of two units by which the source would have to be scaled to fit better, if there is one.

    Unless it `is_last_resort`, this is a quick look from near starts, which gives only what is beyond doubt.
    """
    source, target = contest.source, contest.target
    if source.count < _FEWEST_POINTS or not source.size or not target.size:
        return None
    units = _likely_units(target.size / source.size)[:3]
    if not units or _proves_scale(contest, best := contest.winner()[0]):
        return None
    for done, unit in enumerate(units):
        trial = contest.anew()
        for goal in (source.centre * unit, target.centre):
            trial.enter(new_descent(motion(unit * np.eye(3), source.centre, goal)))
        if is_last_resort and not trial.winner()[0].is_convincing:
            stage = progress.stage(done / len(units), (done + 1) / len(units))
            _search_at(trial, new_descent, unit, _DETAILS[0], False, stage)
        scaled = trial.winner()[0]
        if not scaled.verdict.is_close or not scaled.verdict.is_whole:
            continue
        if _proves_scale(contest, scaled):
            return unit
        if is_last_resort and (not best.verdict.is_close or all(e is scaled for e in contest.best_of([best, scaled]))):
            return unit
    return None


def _proves_scale(contest: Contest, entry: Entry) -> bool:
    """Say whether a fit is good at its size alone. A corner of a box fits at any."""
    is_good = entry.verdict.is_good and entry.verdict.is_tight
    return is_good and judge(contest.source, contest.target, entry.transform, scales=True).is_good


def _search_at(
    contest: Contest, new_descent: NewDescent, scale: float, detail: int, scales: bool, progress: Progress
) -> None:
    for start in wide_starts(contest.source, contest.target, scale, detail, scales, progress):
        progress(1.0)
        descent = new_descent(start)
        descent.wants_planes = True  # whatever the metric, since they get there in far fewer steps
        contest.enter(descent)


def _likely_units(ratio: float) -> list[float]:
    """Return the factors that would give the source a size that is plausible, the nearest to `ratio` first."""
    factors = [*_UNITS, *(1 / unit for unit in _UNITS)]
    likely = [factor for factor in factors if _PART_SIZES[0] < factor / ratio < _PART_SIZES[1]]
    return sorted(likely, key=lambda factor: abs(math.log(factor / ratio)))


def _near_starts(contest: Contest, start: str, scales: bool) -> list[np.ndarray]:
    source, target = contest.source, contest.target
    starts = [] if start == "Matched Centroids" else [np.eye(4)]
    if start != "Current Position":
        starts.append(motion(np.eye(3), source.pool.mean(axis=0), target.centroid))
    if len(starts) == 2:
        probes = source.pool[:200]
        here, there = (np.quantile(target.match(moved_by(each, probes)).distances, 0.25) for each in starts)
        if 2 * there < here:
            starts.reverse()
    if scales and source.size and target.size:
        ratio = target.size / source.size
        goal = source.centre if start == "Current Position" else target.centre
        resized = [motion(ratio * np.eye(3), source.centre, goal)]
        if start != "Matched Centroids":  # in other units, but in the same frame
            resized += [np.diag([unit, unit, unit, 1.0]) for unit in _likely_units(ratio)[:2]]
        starts = [*starts, *resized] if 0.67 < ratio < 1.5 else [*resized, *starts]
    return starts


def _ways_down(contest: Contest, new_descent: NewDescent, transform: np.ndarray) -> Iterator[Descent]:
    """Yield descents that trust the start less and less: at first they keep its closest pairs, most pairs, or all."""
    descent = new_descent(transform)
    if descent.outlier_fraction is not None:
        descent.on_planes = False
        yield descent
        return
    descent.wants_planes = True  # whatever the metric, since planes do not drag a good start along the surface
    yield replace(descent)
    probes = moved_by(transform, contest.source.near(contest.target, transform, 200))
    reach = 4 * rms(contest.target.match(probes).distances)
    yield replace(descent, reach=reach / 2)
    yield replace(descent, reach=reach, crosses_border=True, on_planes=False)

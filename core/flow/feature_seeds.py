"""Finds the seeds whose surfaces show a flow's features: vortices, recirculation, and the separation that feeds them.

Streamlines from all over the mesh tell where the flow winds. Lines across the flow at those places grow coarse trial
surfaces, which are ranked by how much winding flow they show that no better one shows already.
"""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed, alike_steps, survey_speeds
from strandline.core.flow.drawing import spread_evenly
from strandline.core.flow.edge_lengths import cell_rules
from strandline.core.flow.field import VectorField
from strandline.core.flow.front.first_front import local_edge_lengths
from strandline.core.flow.front.model import SurfaceRules
from strandline.core.flow.front.scouts import scout
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.seeds import across_flow, lengths, line_seed, unit_rows
from strandline.core.flow.several_surfaces import view_past
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, stream_surface
from strandline.core.flow.survey import moving_points, velocities_at
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks

_SCOUTS = 512
_SCOUTS_PER_SEED = 7
_SCOUT_STEPS = 80
_CENTRES = 12
_FEEDERS = 6
_ASKEW = np.array([0.53, 0.61, 0.59], float)
_FAST_QUANTILE = 0.9

# Lengths are shares of the scene: the data's diagonal, or less where that would be a far field to the cells.
_EDGES_IN_SCENE = 750
_SHORTEST, _LONGEST = 0.04, 0.2  # a seed; a shorter one would be hard to grab
_APART = 0.03  # surfaces that are nearer than this show the same
_COARSE_EDGES, _FINE_EDGES = 50, 120
_WIDTH_STEPS = 24
_TRIAL_POINTS = 6000

_FULL_WINDING = 3 * np.pi  # more earns nothing further
_WINDING_FLOOR = 0.01  # what straight flow gets, so that speed and size still count
_RECIRCULATION_BONUS = 3.0
_FULL_RETURN = 0.1  # in scenes
_ON_BOUNDARY = 0.2
_FULL_TRIANGLE = 0.6  # a mean triangle area, in squared edge lengths, that shows no sign of tearing or crumpling
_SAME_SHARE = 0.8  # a surface with this much of it near better ones is not distinct


class _Survey(NamedTuple):
    """What holds for the whole field."""

    field: VectorField
    rules: SurfaceRules  # of the scouts
    fast_speed: float
    top_speed: float
    main_direction: np.ndarray  # of the flow as a whole, at length one or zero


class _Trial(NamedTuple):
    seed: SuggestedSeed
    score: float
    points: np.ndarray  # some of its surface
    reach: float  # another surface that is nearer than this shows the same


def find_seeds(field: VectorField, progress: Progress = SILENT) -> list[SuggestedSeed]:
    """Seeds of distinct surfaces, the best first. There is at least one, and the same field always gives the same."""
    progress(0.0)
    field = field.scattered()
    points, speeds, noise = survey_speeds(field, moving_points(field))
    diagonal = field.locator.diagonal
    rules = cell_rules(field.locator, diagonal)._replace(length=diagonal, terminal_speed=noise)
    fast_speed = float(np.quantile(speeds[speeds > noise], _FAST_QUANTILE))
    main_direction = unit_rows(unit_rows(velocities_at(field, points[speeds > noise])).mean(axis=0))
    survey = _Survey(field, rules, fast_speed, float(speeds.max()), main_direction)
    shares = np.cumsum(np.sqrt(np.minimum(speeds / survey.fast_speed, 1.0)) * (speeds > noise), dtype=float)
    starts = points[np.unique(np.searchsorted(shares, (1.0 - spread_evenly(_SCOUTS)) * shares[-1]))]
    starts = field.in_batches(partial(_off_the_mesh, survey), starts)
    candidates = _lines_through(survey, _centres(survey, starts))
    trials = run_tasks(lambda each: _try_seed(survey, *each), candidates, progress.stage(0.1, 1.0))
    field.make_room()
    return _distinct([trial for trial in trials if trial is not None]) or [candidates[0][0]]


def _off_the_mesh(survey: _Survey, points: np.ndarray) -> np.ndarray:
    """Points moved a little into the fluid. A streamline that starts on a plane of symmetry would never leave it."""
    field = survey.field
    offsets = 0.25 * local_edge_lengths(field, points, survey.rules)[:, None] * _ASKEW
    moved = points.copy()
    for signs in product((-1.0, 1.0), repeat=3):
        tried = field.locator.onto_plane(points + offsets * signs)
        is_moving = lengths(field.probe(tried)[0]) > survey.rules.terminal_speed
        moved[is_moving] = tried[is_moving]
    return moved


def _scenes(survey: _Survey, points: np.ndarray) -> np.ndarray:
    edges = survey.field.in_batches(lambda some: local_edge_lengths(survey.field, some, survey.rules), points)
    return np.minimum(_EDGES_IN_SCENE * edges, survey.field.locator.diagonal)


def _paths(survey: _Survey, starts: np.ndarray) -> np.ndarray:
    back, forth = (scout(survey.field, starts, sense, survey.rules, _SCOUT_STEPS, True).paths for sense in (-1.0, 1.0))
    return np.concatenate([back[:, :0:-1], forth], axis=1)


def _interest(survey: _Survey, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How much the streamline through each of (n, 3) points shows, and its (n, m, 3) path.

    Its winding is the length of the sum of its turns as vectors, so that wiggles cancel and loops add up.
    It recirculates as far as it goes both with the main flow and against it.
    """
    paths = survey.field.in_batches(partial(_paths, survey), starts)
    headings = unit_rows(np.diff(paths, axis=1))
    winding = lengths(np.cross(headings[:, :-1], headings[:, 1:]).sum(axis=1))
    scenes = _scenes(survey, starts)
    extents = np.minimum(lengths(np.ptp(paths, axis=1)) / scenes, 0.5)
    onward = np.diff(paths @ survey.main_direction, axis=1)
    undone = np.minimum(onward.clip(min=0.0).sum(axis=1), -onward.clip(max=0.0).sum(axis=1))
    recirculation = 1.0 + _RECIRCULATION_BONUS * np.minimum(undone / (_FULL_RETURN * scenes), 1.0)
    speeds = np.nan_to_num(lengths(velocities_at(survey.field, starts)), posinf=0.0)
    swirl = _WINDING_FLOOR + np.minimum(winding / _FULL_WINDING, 1.0) ** 1.5
    return swirl * recirculation * np.sqrt(extents) * np.minimum(speeds / survey.fast_speed, 1.0) ** 0.25, paths


def _centres(survey: _Survey, starts: np.ndarray) -> np.ndarray:
    """The best of `starts`. One that lies beside the path of a better one counts for less.

    The first few are joined by a point upstream, where a seed can be wider and show the sheet that feeds the feature.
    """
    interest, paths = _interest(survey, starts)
    apart = _APART * _scenes(survey, starts)
    chosen = []
    for _ in range(min(_CENTRES, len(starts))):
        best = int(np.argmax(interest))
        chosen.append(best)
        interest[lengths(starts[:, None] - paths[best, ::2]).min(axis=1) < apart] *= 0.5
        interest[best] = -np.inf
    fed = chosen[:_FEEDERS]
    steps_back = np.diff(paths[fed, : _SCOUT_STEPS + 1], axis=1).any(axis=2).sum(axis=1)
    feeders = paths[fed, _SCOUT_STEPS - 2 * steps_back // 3]
    is_moving = lengths(survey.field.probe(feeders)[0]) > survey.rules.terminal_speed
    return np.concatenate([starts[chosen], feeders[is_moving]])


def _lines_through(survey: _Survey, centres: np.ndarray) -> list[tuple[SuggestedSeed, float]]:
    """Lines across the flow through each centre, as far as the flow is alike, with the size of their scenes."""
    field = survey.field
    normal = field.locator.normal
    flows = unit_rows(field.probe(centres)[0])
    scenes = _scenes(survey, centres)
    steps = 0.5 * _LONGEST * scenes / _WIDTH_STEPS
    ways_across = across_flow(field, centres, 0.25 * steps[:, None])
    lines = []
    for headings in ways_across if normal is None else ways_across[:1]:
        for centre, flow, heading, step, scene in zip(centres, flows, headings, steps, scenes, strict=True):
            start, end = _ends(field, centre, flow, step * heading)
            axis = flow if normal is None else normal
            lines.append((SuggestedSeed(start, end, axis, survey.rules.terminal_speed, survey.top_speed), scene))
    return lines


def _ends(field: VectorField, centre: np.ndarray, flow: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The (2, 3) ends of a seed. One that is too short grows toward the side that has more room."""
    sides = np.array([-1.0, 1.0], float)
    reaches = np.array([alike_steps(field, centre, flow, side * step) for side in sides], float)
    missing = 2 * _WIDTH_STEPS * _SHORTEST / _LONGEST - reaches.sum()
    if missing > 0:
        further = (reaches[:, None] + np.linspace(0, missing, 8)) * sides[:, None]
        is_moving = unit_rows(field.probe(centre + further.reshape(-1, 1) * step)[0]).any(axis=1).reshape(2, -1)
        room = is_moving.cumprod(axis=1, dtype=np.int64).sum(axis=1) ** 2 + 1e-3
        reaches += missing * room / room.sum()
    return np.asarray(centre + (sides * reaches)[:, None] * step)


def _try_seed(survey: _Survey, seed: SuggestedSeed, scene: float) -> _Trial | None:
    """Grow a small surface from a seed, and score it: high for winding flow over a large area that does not crumple."""
    options = SurfaceOptions(
        length=2 * scene,
        edge_length=min(scene / _COARSE_EDGES, max(seed.radius / 2, scene / _FINE_EDGES)),
        refinement=2,
        most_points=_TRIAL_POINTS,
        terminal_speed=seed.terminal_speed,
        triangulate=True,
    )
    survey.field.make_room()
    try:
        surface = stream_surface(survey.field, [line_seed(seed.start, seed.end)], options)
    except InputError:
        return None
    areas = _areas(surface) / surface.rules.edge_length**2
    smoothness = min(areas.mean(), _FULL_TRIANGLE)
    size = (areas.sum() * (surface.rules.edge_length / scene) ** 2) ** 0.4
    starts = np.linspace(seed.start, seed.end, 2 * _SCOUTS_PER_SEED + 1)[1::2]
    interest = (_interest(survey, starts)[0] * _clearance(survey, seed, starts)).mean()
    return _Trial(seed, float(interest * size * smoothness), surface.points, min(_APART * scene, 0.5 * seed.radius))


def _clearance(survey: _Survey, seed: SuggestedSeed, points: np.ndarray) -> np.ndarray:
    """1 at each point of a seed, but less where its surface starts flat against the boundary and would only coat it."""
    facing = unit_rows(np.cross(seed.axis, seed.end - seed.start))
    offsets = 0.25 * local_edge_lengths(survey.field, points, survey.rules)[:, None] * facing
    front, back = (survey.field.probe(points + side * offsets)[1] != NOWHERE for side in (-1, 1))
    return np.where((front & back) | (survey.field.locator.normal is not None), 1.0, _ON_BOUNDARY)


def _areas(surface: Surface) -> np.ndarray:
    """Twice the area of each triangle."""
    a, b, c = surface.points[surface.cells[:, :3]].transpose(1, 0, 2)
    return lengths(np.cross(b - a, c - a))


def _distinct(trials: list[_Trial]) -> list[SuggestedSeed]:
    """The seeds in order of what their surfaces add to those before them, without those that add little.

    One that would wrap a better one up and hide it comes later.
    """
    from scipy.spatial import KDTree

    samples = [trial.points[:: len(trial.points) // 200 + 1] for trial in trials]
    is_new = [np.ones(len(sample), bool) for sample in samples]
    in_view = np.ones(len(trials))
    seeds = []
    left = list(range(len(trials)))
    while left:
        best = max(left, key=lambda i: trials[i].score * is_new[i].mean() ** 2 * in_view[i] ** 4)
        seeds.append(trials[best].seed)
        left.remove(best)
        shown = KDTree(trials[best].points)
        for i in left:
            in_view[i] = min(in_view[i], view_past(trials[i].points, samples[best]))
            is_new[i] &= np.isinf(shown.query(samples[i], distance_upper_bound=trials[i].reach)[0])
        left = [i for i in left if is_new[i].mean() > 1 - _SAME_SHARE]
    return seeds

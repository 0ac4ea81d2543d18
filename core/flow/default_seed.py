"""Chooses one seed in fast flow, for the defaults "From Box", and has what `feature_seeds.py` shares with that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.drawing import spread_evenly
from strandline.core.flow.field import VectorField
from strandline.core.flow.seeds import across_flow, lengths, line_seed, unit_rows
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, stream_surface
from strandline.core.flow.survey import SURVEYED_POINTS, velocities_at
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks

_CENTRES = 16
_WIDTH_STEPS = 24
_WIDEST = 0.12  # half the seed's length, in diagonals
_TRIAL_POINTS = 6000
_MIN_STEPS = 0.25  # half the shortest seed, in steps
_ALIKE_COSINE = 0.7  # a seed ends where the flow has turned this far from that at its centre
_ALIKE_SPEED = 0.35  # or where it has slowed to this share
_COARSE_EDGES, _FINE_EDGES = 50, 120  # how many edges of a trial surface make a diagonal

# A field is noisy if its median speed is tiny beside that of its fast flow, and its slow flow is incoherent.
_FAST_QUANTILE = 0.995
_QUIET = 0.005  # in fast speeds: the median speed of a noisy field, at most
_NOISE = 0.03  # in fast speeds: what the noise stays below
_NEARBY_PER_DIAGONAL = 50  # coherence is measured over this part of the diagonal
_COHERENT = 0.5  # the mean cosine between directions that far apart

# The score of a trial surface is a product. The floors keep a factor above zero, so that the others still count.
_TURNING_FLOOR = 0.005  # what uniform flow gets
_ENOUGH_TURNING = 0.1  # more earns nothing further
_TURNING_POWER = 3  # a high power, since a surface in the free stream says little
_BENDING_FLOOR = 0.02  # what a plane gets
_FULL_TRIANGLE = 0.6  # a mean triangle area, in squared edge lengths, that shows no sign of tearing or crumpling
_SMOOTHNESS_POWER = 2
_ENDLESS_PENALTY = 0.5  # for a surface that used up its budget


class SuggestedSeed(NamedTuple):
    """A line across the flow, and the circle that it is a diameter of."""

    start: np.ndarray
    end: np.ndarray
    axis: np.ndarray  # of the circle: the flow's direction, or the normal of planar data
    terminal_speed: float = 0.0  # below which the field is noise
    top_speed: float = 0.0

    @property
    def centre(self) -> np.ndarray:
        return 0.5 * (self.start + self.end)

    @property
    def radius(self) -> float:
        return 0.5 * float(lengths(self.end - self.start))


def suggest_seed(field: VectorField, progress: Progress = SILENT) -> SuggestedSeed:
    """A seed in fast, coherent flow whose surface is large and curved. The same field always gives the same seed."""
    progress(0.0)
    candidates = _candidates(field)
    scores = run_tasks(lambda candidate: _try_seed(field, candidate), candidates, progress)
    return candidates[int(np.argmax(scores))]


def survey_speeds(field: VectorField, points: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray, float]:
    """Some of the data's own points at which the fluid moves, their speeds, and the speed below which it is noise.

    Unless the `points` are given, they are chosen by their ids.
    """
    if points is None:
        vectors = field.compiled.vectors
        with np.errstate(invalid="ignore"):
            moving = np.flatnonzero(np.abs(vectors[:, 0]) + np.abs(vectors[:, 1]) + np.abs(vectors[:, 2]) > 0)
        spread = spread_evenly(min(SURVEYED_POINTS, len(moving)))
        points = field.locator.points_at(moving[(spread * len(moving)).astype(np.int64)])
    speeds = np.nan_to_num(lengths(velocities_at(field, points)), posinf=0.0)
    if not speeds.any():
        raise InputError(
            "the vectors are zero or NaN everywhere, so the fluid is still. "
            "Choose other Vectors, or start at a time when the fluid moves."
        )
    return points, speeds, _noise_level(field, points, speeds)


def _candidates(field: VectorField) -> list[SuggestedSeed]:
    """Lines through some of the data's own points, favouring fast ones."""
    locator = field.locator
    points, speeds, noise = survey_speeds(field)
    shares = np.cumsum((speeds / speeds.max()) ** 2, dtype=float)
    even_shares = (np.arange(_CENTRES, dtype=np.int64) + 0.5) / _CENTRES * shares[-1]
    centres = points[np.unique(np.searchsorted(shares, even_shares))]
    flows = field.probe(centres)[0]
    flows /= lengths(flows)[:, None]
    step = _WIDEST * locator.diagonal / _WIDTH_STEPS
    binormals, normals = across_flow(field, centres, step)
    ways_across = [binormals]
    if locator.normal is None:  # a plane has only one direction across the flow
        ways_across.append(normals)
    candidates = []
    for headings in ways_across:
        for centre, flow, heading in zip(centres, flows, headings, strict=True):
            start, end = (_reach(field, centre, flow, side * step * heading) for side in (-1, 1))
            axis = flow if locator.normal is None else locator.normal
            candidates.append(SuggestedSeed(start, end, axis, noise, speeds.max()))
    return candidates


def may_be_noisy(vectors: np.ndarray) -> bool:
    """Whether a field with these (n, 3) vectors could have a noise level. This needs no kernel, so it is quick."""
    ids = (spread_evenly(min(SURVEYED_POINTS, len(vectors))) * len(vectors)).astype(np.int64)
    with np.errstate(all="ignore"):
        speeds = lengths(vectors[ids].astype(float))
    speeds = speeds[(speeds > 0) & (speeds < np.inf)]
    return bool(len(speeds) and np.median(speeds) < 2 * _QUIET * np.quantile(speeds, _FAST_QUANTILE))


def _noise_level(field: VectorField, points: np.ndarray, speeds: np.ndarray) -> float:
    """The speed that a scan's noise stays below, or 0 unless most of the field is both very slow and incoherent."""
    typical, fast = np.quantile(speeds, [0.5, _FAST_QUANTILE])
    if not typical < _QUIET * fast:
        return 0.0
    slow = points[speeds <= typical]
    offsets = unit_rows(field.locator.onto_plane(slow[::-1]) - slow) * field.locator.diagonal / _NEARBY_PER_DIAGONAL
    here, nearby = (unit_rows(velocities_at(field, where)) for where in (slow, slow + offsets))
    cosines = (here * nearby).sum(axis=1)[nearby.any(axis=1)]
    if len(cosines) and cosines.mean() < _COHERENT:
        return float(_NOISE * fast)
    return 0.0


def _reach(field: VectorField, centre: np.ndarray, flow: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The last of some steps from `centre` at which the flow is still much like that at the centre."""
    return centre + max(alike_steps(field, centre, flow, step), _MIN_STEPS) * step


def alike_steps(field: VectorField, centre: np.ndarray, flow: np.ndarray, step: np.ndarray) -> int:
    """For how many of up to 24 steps from `centre` the velocity is much like that there, whose direction is `flow`."""
    points = centre + np.arange(_WIDTH_STEPS + 1, dtype=np.int64)[:, None] * step
    velocities = np.nan_to_num(field.probe(points)[0], posinf=0.0, neginf=0.0)
    speeds = lengths(velocities)
    alike = (velocities @ flow > _ALIKE_COSINE * speeds) & (speeds > _ALIKE_SPEED * speeds[0])
    return int(np.cumprod(alike, dtype=np.int64).sum()) - 1


def _try_seed(field: VectorField, seed: SuggestedSeed) -> float:
    """Grow a small surface from a seed, and return its score."""
    diagonal = field.locator.diagonal
    edge_length = min(diagonal / _COARSE_EDGES, max(seed.radius / 2, diagonal / _FINE_EDGES))
    options = SurfaceOptions(
        length=field.locator.diagonal,
        edge_length=edge_length,
        refinement=2,
        most_points=_TRIAL_POINTS,
        terminal_speed=seed.terminal_speed,
        triangulate=True,
        defaults="From Box",
    )
    try:
        return _appeal(field, stream_surface(field, [line_seed(seed.start, seed.end)], options))
    except InputError:
        return 0.0


def _appeal(field: VectorField, surface: Surface) -> float:
    """Score a surface: high for fast, turning flow over a large, curved area; low if torn, crumpled or endless."""
    a, b, c = surface.points[surface.cells[:, :3]].transpose(1, 0, 2) / field.locator.diagonal
    areas = lengths(np.cross(b - a, c - a))
    corners = surface.cells[:, 0]
    velocities = field.probe(surface.points)[0]
    speeds = np.nan_to_num(lengths(velocities))[corners]
    size = np.sqrt(areas.sum()) * np.average(speeds, weights=areas)

    uniformity = lengths(unit_rows(velocities).mean(axis=0))  # 1 if the flow has one direction everywhere
    turning = min(1.0 + _TURNING_FLOOR - uniformity, _ENOUGH_TURNING) ** _TURNING_POWER

    facing = surface.normals[corners]
    flatness = np.linalg.eigvalsh((facing.T * (areas / areas.sum())) @ facing)[-1]  # 1 for a plane, 1/3 for a sphere
    bending = 1.0 + _BENDING_FLOOR - flatness

    triangle_area = areas.mean() / (surface.rules.edge_length / field.locator.diagonal) ** 2
    smoothness = min(triangle_area, _FULL_TRIANGLE) ** _SMOOTHNESS_POWER

    score = size * turning * bending * smoothness
    if surface.exhausted:
        score *= _ENDLESS_PENALTY
    return float(score)

"""Chooses a seed from the field alone, by growing small trial surfaces and keeping the one that shows the most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField
from strandline.core.flow.seeds import across_flow, lengths, line_seed, unit_rows
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, stream_surface
from strandline.core.threads import run_tasks

_SURVEYED_POINTS = 4096
_CENTRES = 16
_WIDTH_STEPS = 24
_WIDEST = 0.12  # half the seed's length, in diagonals
_TRIAL_POINTS = 6000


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


def suggest_seed(field: VectorField) -> SuggestedSeed:
    """A seed in fast, coherent flow whose surface is large and curved. The same field always gives the same seed."""
    candidates = _candidates(field)
    scores = run_tasks(lambda candidate: _try_seed(field, candidate), candidates)
    return candidates[int(np.argmax(scores))]


def _candidates(field: VectorField) -> list[SuggestedSeed]:
    """Lines through some of the data's own points, which crowd where a mesh was refined, favouring fast ones."""
    locator, vectors = field.locator, field.compiled.vectors
    with np.errstate(invalid="ignore"):
        moving = np.flatnonzero(np.abs(vectors[:, 0]) + np.abs(vectors[:, 1]) + np.abs(vectors[:, 2]) > 0)
    spread = np.arange(_SURVEYED_POINTS) * (np.sqrt(5.0) - 1.0) / 2.0 % 1.0
    points = locator.points_at(moving[(spread[: len(moving)] * len(moving)).astype(int)])
    speeds = np.nan_to_num(lengths(field.probe(points)[0]), posinf=0.0)
    if not speeds.any():
        raise InputError("the vectors are zero or NaN everywhere, so the fluid is still. Choose other Vectors.")
    noise = _noise_level(field, points, speeds)
    shares = np.cumsum((speeds / speeds.max()) ** 2)
    centres = points[np.unique(np.searchsorted(shares, (np.arange(_CENTRES) + 0.5) / _CENTRES * shares[-1]))]
    flows = field.probe(centres)[0]
    flows /= lengths(flows)[:, None]
    step = _WIDEST * locator.diagonal / _WIDTH_STEPS
    candidates = []
    for headings in across_flow(field, centres, step)[: 2 if locator.normal is None else 1]:
        for centre, flow, heading in zip(centres, flows, headings, strict=True):
            start, end = (_reach(field, centre, flow, side * step * heading) for side in (-1, 1))
            candidates.append(
                SuggestedSeed(start, end, flow if locator.normal is None else locator.normal, noise, speeds.max())
            )
    return candidates


def _noise_level(field: VectorField, points: np.ndarray, speeds: np.ndarray) -> float:
    """The speed that a scan's noise stays below, or 0 unless most of the field is both very slow and incoherent."""
    typical, fast = np.quantile(speeds, [0.5, 0.995])
    slow = points[speeds <= typical]
    offsets = unit_rows(field.locator.onto_plane(slow[::-1]) - slow) * field.locator.diagonal / 50
    here, nearby = (unit_rows(field.probe(where)[0]) for where in (slow, slow + offsets))
    cosines = (here * nearby).sum(axis=1)[nearby.any(axis=1)]
    return float(0.03 * fast) if typical < 0.005 * fast and len(cosines) and cosines.mean() < 0.5 else 0.0


def _reach(field: VectorField, centre: np.ndarray, flow: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The last of some steps from `centre` at which the flow is still much like that at the centre."""
    points = centre + np.arange(_WIDTH_STEPS + 1)[:, None] * step
    velocities = np.nan_to_num(field.probe(points)[0], posinf=0.0, neginf=0.0)
    speeds = lengths(velocities)
    alike = (velocities @ flow > 0.7 * speeds) & (speeds > 0.35 * speeds[0])
    return centre + max(np.cumprod(alike).sum() - 1, 0.25) * step


def _try_seed(field: VectorField, seed: SuggestedSeed) -> float:
    edge_length = min(field.locator.diagonal / 50, max(seed.radius / 2, field.locator.diagonal / 120))
    options = SurfaceOptions(
        length=field.locator.diagonal,
        edge_length=edge_length,
        refinement=2,
        most_points=_TRIAL_POINTS,
        terminal_speed=seed.terminal_speed,
        triangulate=True,
    )
    try:
        return _appeal(field, stream_surface(field, [line_seed(seed.start, seed.end)], options))
    except InputError:
        return 0.0


def _appeal(field: VectorField, surface: Surface) -> float:
    """More for fast, turning flow over a large, curved area. Less for a torn, crumpled or endless surface."""
    a, b, c = surface.points[surface.cells[:, :3]].transpose(1, 0, 2) / field.locator.diagonal
    areas = lengths(np.cross(b - a, c - a))
    corners = surface.cells[:, 0]
    velocities = field.probe(surface.points)[0]
    speeds = np.nan_to_num(lengths(velocities))[corners]
    turning = min(1.005 - lengths(unit_rows(velocities).mean(axis=0)), 0.1) ** 3  # free stream says little
    facing = surface.normals[corners]
    flatness = np.linalg.eigvalsh((facing.T * (areas / areas.sum())) @ facing)[-1]
    calm = areas.mean() / (surface.rules.edge_length / field.locator.diagonal) ** 2
    size = np.sqrt(areas.sum()) * np.average(speeds, weights=areas)
    return float(size * turning * (1.02 - flatness) * min(calm, 0.6) ** 2 * (0.5 if surface.exhausted else 1.0))

"""Stream surfaces whose fronts stay orthogonal to the flow, so that their cells are nearly squares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField
from strandline.core.flow.front.first_front import crossing_parts, first_fronts
from strandline.core.flow.front.march import Marched, march
from strandline.core.flow.front.mesh import finish_mesh
from strandline.core.flow.front.model import SurfaceRules
from strandline.core.flow.locator import Locator
from strandline.core.flow.seeds import Seed, Stretch, clip_seeds, lengths
from strandline.core.progress import SILENT, Progress

SENSES = {"FORWARD": (1.0,), "BACKWARD": (-1.0,), "BOTH": (1.0, -1.0)}
SOLVERS = ("Clamped Sweeps", "Least Norm")
LENGTH_PER_EXTENT = 2.0
"""The default length of a streamline, in longest sides of the data's box, unless the surface tangles before."""

_EDGES_ACROSS_SEED = 16
_EDGES_ALONG_DIAGONAL = (150, 600)
_SAMPLES_PER_EDGE = 8
_TRIAL_COARSENESS = 2.5
_TRIAL_POINTS = 6000
_TRIAL_POINTS_PER_SEED_POINT = 50
_UNTUNED_POINTS, _UNTUNED_POINTS_PER_SEED_POINT = 60_000, 500  # a surface with no length set tangles beyond these
_UNTANGLED_SHARE = 0.7  # of a tangled surface's points: those nearest the seed, which set the length instead
SEED_TOO_LONG = "the seed alone uses up Maximum Number Of Points. Raise that, or Edge Length."


@dataclass(frozen=True)
class SurfaceOptions:
    """How `stream_surface` makes its surface. A `length` or `edge_length` of 0 is derived from the data and the seed.

    - `direction`: "FORWARD", "BACKWARD" or "BOTH", along the flow from the seed.
    - `length`: the longest that a streamline may be, each way.
    - `edge_length`: the length of the mesh's edges where the surface is flat.
    - `refinement`: how many times shorter edges may become where the surface bends.
    - `most_points`: the surface stops growing at this number of points.
    - `solver`: "Clamped Sweeps" or "Least Norm", which chooses the steps that keep a front orthogonal.
    - `advance`: how far the least-norm solver moves a front in one step, in local edge lengths.
    - `terminal_speed`: a streamline ends where the flow is slower than this.
    - `triangulate`: whether to make only triangles, and no quads.
    """

    direction: str = "BOTH"
    length: float = 0.0
    edge_length: float = 0.0
    refinement: float = 4.0
    most_points: int = 500_000
    solver: str = "Clamped Sweeps"
    advance: float = 1.0
    terminal_speed: float = 0.0
    triangulate: bool = False

    def __post_init__(self) -> None:
        check_choice("direction", self.direction, SENSES)
        check_choice("solver", self.solver, SOLVERS)
        if not (0 <= self.length < math.inf and 0 <= self.edge_length < math.inf and 0 < self.advance < math.inf):
            raise InputError("length and edge_length must be finite and not negative, and advance positive.")
        if not (1 <= self.refinement <= 64 and 1 <= self.most_points <= 100_000_000):
            raise InputError("refinement must be from 1 to 64, and most_points from 1 to 100,000,000.")


class Surface(NamedTuple):
    """A stream, path or streak surface: a mesh of n points, and m quads and triangles.

    - `points`: (n, 3) positions.
    - `cells`: (m, 4) point ids; a triangle ends in -1.
    - `normals`: (n, 3) unit normals.
    - `records`: (n,) records, with each point's "position", "time", "arc" (the length from the seed), "parameter"
      (the place along the seed), "seed_id", "state" (why its streamline ends there), "host" (the locator's cell that
      holds it) and "slowness" (the inverse speed). `POINT`, in `front/model.py`, defines them.
    - `rules`: the lengths and limits that were used.
    - `exhausted`: the budget that ran out: "points", "work" or "".
    - `parallel_share`: the share of the seeds' length that was left out because it runs along the flow.
    """

    points: np.ndarray
    cells: np.ndarray
    normals: np.ndarray
    records: np.ndarray
    rules: SurfaceRules
    exhausted: str
    parallel_share: float


def stream_surface(
    field: VectorField, seeds: Sequence[Seed], options: SurfaceOptions | None = None, progress: Progress = SILENT
) -> Surface:
    """The surface that a steady flow sweeps out from `seeds`, with (n, 3) points and (m, 4) cells."""
    options = options or SurfaceOptions()
    fronts, seed_points, rules, parallel_share = start_fronts(field, seeds, options)
    # A coarse trial can miss a tangle of thin ribbons, so a surface with nothing set is checked once more.
    limit = options.most_points
    if not options.length and not options.edge_length:
        limit = min(limit, _UNTUNED_POINTS + _UNTUNED_POINTS_PER_SEED_POINT * len(seed_points))
    marched = march(field.compiled, fronts, seed_points, rules, limit, progress.stage(0.0, 0.8))
    if marched.exhausted and limit < options.most_points:
        rules = rules._replace(length=_length_before_tangle(marched, rules))
        marched = march(field.compiled, fronts, seed_points, rules, options.most_points, progress.stage(0.8, 0.95))
    surface = surface_of(marched, rules, options.triangulate)
    if len(surface.cells) == 0 and marched.exhausted:
        raise InputError(SEED_TOO_LONG)
    if len(surface.cells) == 0:
        raise InputError(
            "the streamlines end at the seed, so there is no surface. Move the seed, or check Integration Direction, "
            "Maximum Streamline Length and Terminal Speed."
        )
    return surface._replace(parallel_share=parallel_share)


def start_fronts(
    field: VectorField, seeds: Sequence[Seed], options: SurfaceOptions
) -> tuple[np.ndarray, np.ndarray, SurfaceRules, float]:
    """The first fronts, their points, the rules, and the share of the seeds that is parallel to the flow."""
    stretches, rules = _plan(field, seeds, options)
    crossing = [part for stretch in stretches for part in crossing_parts(stretch, rules)]
    if not crossing:
        raise InputError("the seed is parallel to the flow, or too short to sweep any area. Turn it across the flow.")
    if _length_of(crossing) / rules.edge_length > options.most_points:
        raise InputError(SEED_TOO_LONG)
    fronts, seed_points = first_fronts(field, crossing, rules, SENSES[options.direction])
    return fronts, seed_points, rules, 1.0 - _length_of(crossing) / _length_of(stretches)


def clip_finely(field: VectorField, seeds: Sequence[Seed], edge_length: float) -> list[Stretch]:
    """The parts of the seeds in moving fluid, sampled finely enough for an edge length, or for any default one."""
    diagonal = field.locator.diagonal
    longest, shortest = (diagonal / count for count in _EDGES_ALONG_DIAGONAL)
    if 0 < edge_length < 1e-9 * diagonal:
        raise InputError(f"Edge Length is too small for data that is {diagonal:.3g} across. Raise it.")
    return clip_seeds(field, seeds, min(edge_length or 2 * shortest, longest) / _SAMPLES_PER_EDGE)


def natural_edge_length(locator: Locator, seed_width: float) -> float:
    """The default edge length: a share of the seed's width, within limits set by the size of the data."""
    longest, shortest = (locator.diagonal / count for count in _EDGES_ALONG_DIAGONAL)
    return min(max(seed_width / _EDGES_ACROSS_SEED, shortest), longest)


def surface_of(marched: Marched, rules: SurfaceRules, triangulate: bool) -> Surface:
    """Finish the mesh that marching left behind."""
    positions = np.ascontiguousarray(marched.points["position"])
    mesh = finish_mesh(positions, marched.cells, triangulate)
    points = positions.take(mesh.point_ids, axis=0)
    records = marched.points.take(mesh.point_ids)
    return Surface(points, mesh.cells, mesh.normals, records, rules, marched.exhausted, 0.0)


def _plan(field: VectorField, seeds: Sequence[Seed], options: SurfaceOptions) -> tuple[list[Stretch], SurfaceRules]:
    """The parts of the seeds in moving fluid, and the rules with their lengths filled in."""
    edge_length = min(options.edge_length, field.locator.diagonal)
    stretches = clip_finely(field, seeds, edge_length)
    natural = natural_edge_length(field.locator, max(float(stretch.widths().sum()) for stretch in stretches))
    length = options.length or _untangled_length(field, stretches, natural, options)
    edge_length = edge_length or min(natural, max(length, natural / _SAMPLES_PER_EDGE))
    rules = SurfaceRules(
        edge_length=float(edge_length),
        finest=float(edge_length / options.refinement),
        length=float(length),
        least_norm=options.solver == "Least Norm",
        advance=float(options.advance),
        terminal_speed=float(options.terminal_speed),
    )
    return stretches, rules


def _untangled_length(
    field: VectorField, stretches: list[Stretch], edge_length: float, options: SurfaceOptions
) -> float:
    """The default length. In chaotic flow the area grows without bound, so a coarse trial finds where to stop."""
    length = LENGTH_PER_EXTENT * float((field.locator.high - field.locator.low).max())
    coarse = _TRIAL_COARSENESS * edge_length
    rules = SurfaceRules(coarse, coarse / 4, length, terminal_speed=float(options.terminal_speed))
    crossing = [part for stretch in stretches for part in crossing_parts(stretch, rules)]
    if not crossing:
        return length
    fronts, seed_points = first_fronts(field, crossing, rules, SENSES[options.direction])
    budget = _TRIAL_POINTS + _TRIAL_POINTS_PER_SEED_POINT * len(seed_points)
    trial = march(field.compiled, fronts, seed_points, rules, budget)
    if trial.exhausted:
        return _length_before_tangle(trial, rules)
    return length


def _length_before_tangle(trial: Marched, rules: SurfaceRules) -> float:
    return max(float(np.quantile(np.abs(trial.points["arc"]), _UNTANGLED_SHARE)), rules.edge_length)


def _length_of(stretches: Sequence[Stretch]) -> float:
    return sum(float(lengths(np.diff(stretch.points, axis=0)).sum()) for stretch in stretches)

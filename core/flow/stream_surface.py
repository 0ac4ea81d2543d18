"""Stream surfaces whose fronts stay orthogonal to the flow, so that their cells are nearly squares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError
from strandline.core.flow.default_length import (
    affordable_length,
    length_before_tangle,
    length_from_flow,
    untangled_length,
)
from strandline.core.flow.edge_lengths import (
    SAMPLES_PER_EDGE,
    cell_rules,
    clip_finely,
    fit_to_cells,
    length_of,
    natural_edge_length,
    width_of,
)
from strandline.core.flow.field import VectorField
from strandline.core.flow.front.closing import without_second_layer
from strandline.core.flow.front.first_front import crossing_parts, first_fronts
from strandline.core.flow.front.march import Marched, march
from strandline.core.flow.front.mesh import finish_mesh
from strandline.core.flow.front.model import AT_FULL_LENGTH, SurfaceRules
from strandline.core.flow.seeds import Seed, Stretch
from strandline.core.progress import SILENT, Progress

SENSES = {"FORWARD": (1.0,), "BACKWARD": (-1.0,), "BOTH": (1.0, -1.0)}
SOLVERS = ("Clamped Sweeps", "Least Norm")
DEFAULTS = ("From Flow", "From Box")

_UNTUNED_POINTS, _UNTUNED_POINTS_PER_SEED_POINT = 60_000, 500  # a surface with no length set tangles beyond these
_ROUGHNESS = 1.5e-3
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
    - `defaults`: with "From Flow", a derived edge length follows the cells, a derived length reaches the boundary, and
      a closed orbit closes once. With "From Box", both lengths are shares of the data's box.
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
    defaults: str = "From Flow"

    def __post_init__(self) -> None:
        check_choice("direction", self.direction, SENSES)
        check_choice("solver", self.solver, SOLVERS)
        check_choice("defaults", self.defaults, DEFAULTS)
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

    @property
    def is_cut_short(self) -> bool:
        """Whether a streamline ends only because it has its full length."""
        return bool((self.records["state"] == AT_FULL_LENGTH).any())


class _Plan(NamedTuple):
    stretches: list[Stretch]  # the parts of the seeds in moving fluid
    rules: SurfaceRules
    least_length: float  # of a derived length, what it takes to reach the boundary; 0 if it is not reached


def stream_surface(
    field: VectorField, seeds: Sequence[Seed], options: SurfaceOptions | None = None, progress: Progress = SILENT
) -> Surface:
    """The surface that a steady flow sweeps out from `seeds`, with (n, 3) points and (m, 4) cells."""
    options = options or SurfaceOptions()
    plan = _plan(field, seeds, options)
    fronts, seed_points, parallel_share = _first_fronts(field, plan, options)
    marched, rules = _march_untangled(field, plan, fronts, seed_points, options, progress)
    if rules.closes and options.direction == "BOTH":
        marched = marched._replace(cells=without_second_layer(marched.points, marched.cells))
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
    plan = _plan(field, seeds, options)
    fronts, seed_points, parallel_share = _first_fronts(field, plan, options)
    return fronts, seed_points, plan.rules._replace(closes=False), parallel_share


def surface_of(marched: Marched, rules: SurfaceRules, triangulate: bool) -> Surface:
    """Finish the mesh that marching left behind."""
    positions = np.ascontiguousarray(marched.points["position"])
    mesh = finish_mesh(positions, marched.cells, triangulate)
    points = positions.take(mesh.point_ids, axis=0)
    records = marched.points.take(mesh.point_ids)
    return Surface(points, mesh.cells, mesh.normals, records, rules, marched.exhausted, 0.0)


def _plan(field: VectorField, seeds: Sequence[Seed], options: SurfaceOptions) -> _Plan:
    edge_length = min(options.edge_length, field.locator.diagonal)
    is_from_flow = options.defaults == "From Flow"
    senses = SENSES[options.direction]
    if is_from_flow and not edge_length:
        stretches, rules = fit_to_cells(field, seeds, options.refinement)
    else:
        stretches = clip_finely(field, seeds, edge_length)
        width = width_of(stretches)
        natural = natural_edge_length(field.locator, width)
        rules = cell_rules(field.locator, width) if is_from_flow else SurfaceRules(natural, natural, math.inf)
    rules = rules._replace(terminal_speed=float(options.terminal_speed))
    if is_from_flow:
        rules = rules._replace(closes=True, roughness=_ROUGHNESS)
    length, least = options.length, 0.0
    if not length and is_from_flow:
        length, least = length_from_flow(field, stretches, rules, senses)
    elif not length:
        length = untangled_length(field, stretches, rules, senses)
    if edge_length or length < rules.edge_length:
        edge_length = edge_length or max(length, rules.edge_length / SAMPLES_PER_EDGE)
        rules = rules._replace(edge_length=float(edge_length), seed_edge=0.0)
    rules = rules._replace(
        finest=float(rules.edge_length / options.refinement),
        length=float(length),
        least_norm=options.solver == "Least Norm",
        advance=float(options.advance),
    )
    return _Plan(stretches, rules, least)


def _first_fronts(field: VectorField, plan: _Plan, options: SurfaceOptions) -> tuple[np.ndarray, np.ndarray, float]:
    stretches, rules, _ = plan
    crossing = [part for stretch in stretches for part in crossing_parts(stretch, rules)]
    if not crossing:
        raise InputError("the seed is parallel to the flow, or too short to sweep any area. Turn it across the flow.")
    if length_of(crossing) / rules.edge_length > options.most_points:
        raise InputError(SEED_TOO_LONG)
    fronts, seed_points = first_fronts(field, crossing, rules, SENSES[options.direction])
    return fronts, seed_points, 1.0 - length_of(crossing) / length_of(stretches)


def _march_untangled(
    field: VectorField,
    plan: _Plan,
    fronts: np.ndarray,
    seed_points: np.ndarray,
    options: SurfaceOptions,
    progress: Progress,
) -> tuple[Marched, SurfaceRules]:
    """March, and give the rules that were used. A derived length is checked once more if the surface grows large."""
    rules = plan.rules
    limit = options.most_points
    if not options.length and not options.edge_length:
        limit = min(limit, _UNTUNED_POINTS + _UNTUNED_POINTS_PER_SEED_POINT * len(seed_points))
    marched = march(field.compiled, fronts, seed_points, rules, limit, progress.stage(0.0, 0.5))
    if not marched.exhausted or limit == options.most_points:
        return marched, rules
    length = length_before_tangle(marched, rules.edge_length)  # a coarse trial can miss a tangle of thin ribbons
    if plan.least_length and marched.exhausted == "points":
        senses = SENSES[options.direction]
        length = affordable_length(field, plan.stretches, rules, senses, plan.least_length, options.most_points)
    rules = rules._replace(length=length)
    return march(field.compiled, fronts, seed_points, rules, options.most_points, progress.stage(0.5, 0.95)), rules

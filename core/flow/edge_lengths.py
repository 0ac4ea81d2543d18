"""The default edge length of a surface, and how finely its seed is sampled for that."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField
from strandline.core.flow.front.first_front import local_edge_lengths
from strandline.core.flow.front.model import SurfaceRules
from strandline.core.flow.front.sizing import CELLS_PER_EDGE
from strandline.core.flow.locator import Locator
from strandline.core.flow.seeds import Seed, Stretch, clip_seeds, lengths

SAMPLES_PER_EDGE = 8
_EDGES_ACROSS_SEED = 16
_EDGES_ALONG_DIAGONAL = (150, 150 * CELLS_PER_EDGE)
_MOST_FINE_SAMPLES = 100_000


def clip_finely(field: VectorField, seeds: Sequence[Seed], edge_length: float) -> list[Stretch]:
    """The parts of the seeds in moving fluid, sampled finely enough for an edge length, or for any from the box."""
    diagonal = field.locator.diagonal
    if 0 < edge_length < 1e-9 * diagonal:
        raise InputError(f"Edge Length is too small for data that is {diagonal:.3g} across. Raise it.")
    return clip_seeds(field, seeds, _spacing(field.locator, edge_length))


def natural_edge_length(locator: Locator, seed_width: float) -> float:
    """The edge length from the box: a share of the seed's width, within limits set by the size of the data."""
    longest, shortest = (locator.diagonal / count for count in _EDGES_ALONG_DIAGONAL)
    return min(max(seed_width / _EDGES_ACROSS_SEED, shortest), longest)


def width_of(stretches: Sequence[Stretch]) -> float:
    """The width across the flow of the widest stretch."""
    return max(float(stretch.widths().sum()) for stretch in stretches)


def length_of(stretches: Sequence[Stretch]) -> float:
    """The length of all stretches together."""
    return sum(float(lengths(np.diff(stretch.points, axis=0)).sum()) for stretch in stretches)


def cell_rules(locator: Locator, seed_width: float) -> SurfaceRules:
    """Rules without a length, in which edges are those from the box, but for where the cells are smaller."""
    edge_length = natural_edge_length(locator, seed_width)
    largest_cell = locator.diagonal / _EDGES_ALONG_DIAGONAL[1]
    seed_edge = min(seed_width / _EDGES_ACROSS_SEED, edge_length)
    return SurfaceRules(edge_length, edge_length, math.inf, seed_edge=seed_edge, largest_cell=largest_cell)


def fit_to_cells(field: VectorField, seeds: Sequence[Seed], refinement: float) -> tuple[list[Stretch], SurfaceRules]:
    """The parts of the seeds in moving fluid, and `cell_rules` whose `edge_length` is the typical one on them."""
    spacing = _spacing(field.locator, 0.0)
    sizes = [lengths(np.diff(seed.points, axis=0)).sum() for seed in seeds]
    if 0 < max(sizes, default=0.0) < spacing * _EDGES_ACROSS_SEED:  # it could pass a body between two samples
        spacing = max(max(sizes) / _EDGES_ACROSS_SEED, 1e-10 * field.locator.diagonal)
    stretches = clip_seeds(field, seeds, spacing)
    rules = cell_rules(field.locator, width_of(stretches))
    edges = local_edge_lengths(
        field, np.concatenate([stretch.points[:: SAMPLES_PER_EDGE // 2] for stretch in stretches]), rules
    )
    wanted = max(edges.min() / SAMPLES_PER_EDGE, sum(sizes) / _MOST_FINE_SAMPLES)
    if wanted < spacing / 4:
        stretches = clip_seeds(field, seeds, wanted)
    typical = float(np.median(edges))
    return stretches, rules._replace(edge_length=typical, finest=typical / refinement)


def _spacing(locator: Locator, edge_length: float) -> float:
    longest, shortest = (locator.diagonal / count for count in _EDGES_ALONG_DIAGONAL)
    return min(edge_length or 2 * shortest, longest) / SAMPLES_PER_EDGE

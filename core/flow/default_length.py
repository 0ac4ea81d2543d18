"""How far a stream surface goes when no length is set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import VectorField
from strandline.core.flow.front.first_front import crossing_parts, first_fronts
from strandline.core.flow.front.march import Marched, march
from strandline.core.flow.front.model import AT_BOUNDARY, CLOSED, SurfaceRules
from strandline.core.flow.front.scouts import scout
from strandline.core.flow.seeds import Stretch

LENGTH_PER_EXTENT = 2.0
"""The length of a streamline that stays in the data, in longest sides of its box, unless the surface tangles before."""

_SCOUTS = 12
_SCOUT_STEPS = 2000
_WAY_OUT = 3.5  # in longest sides: a scout that has not left the data or closed its orbit by then is trapped
_THROUGH_SHARE = 0.7  # with this share of the scouts out, the flow passes through the data
_DETOUR = 1.5  # how much longer than any scout's the way out may be for streamlines between them
_TRIAL_COARSENESS = 2.5
_TRIAL_POINTS = 6000
_TRIAL_POINTS_PER_SEED_POINT = 50
_POINTS_PER_TRIAL_POINT = 8
_EASY_SHARE = 0.3  # of the budget
_UNTANGLED_SHARE = 0.7  # of a tangled surface's points: those nearest the seed, which set the length instead


class DefaultLength(NamedTuple):
    length: float
    least: float  # what it takes to reach the boundary, in the directions that do; 0 if none does


def length_from_flow(
    field: VectorField, stretches: list[Stretch], rules: SurfaceRules, senses: Sequence[float]
) -> DefaultLength:
    """Enough to reach the boundary where the flow leads there. Where it is trapped, what stays legible."""
    samples = np.concatenate([stretch.points for stretch in stretches])
    starts = samples[((np.arange(_SCOUTS, dtype=np.int64) + 0.5) / _SCOUTS * len(samples)).astype(np.int64)]
    farthest = _WAY_OUT * _longest_side(field)
    least = 0.0
    passes_through = True
    for sense in senses:
        ends = scout(field, starts, sense, rules._replace(length=farthest), _SCOUT_STEPS).ends
        has_left = (ends["state"] == AT_BOUNDARY) | (ends["state"] == CLOSED)
        if has_left.mean() >= _THROUGH_SHARE:
            least = max(least, float(ends["arc"][has_left].max()) + rules.edge_length)
        else:
            passes_through = False
    if passes_through:
        return DefaultLength(_DETOUR * farthest, least)
    period = float(field.compiled.periods["lengths"].max(initial=0.0))  # a surface shows at least one whole copy
    return DefaultLength(max(untangled_length(field, stretches, rules, senses), _DETOUR * least, period), least)


def affordable_length(
    field: VectorField,
    stretches: list[Stretch],
    rules: SurfaceRules,
    senses: Sequence[float],
    least: float,
    most_points: int,
) -> float:
    """For a surface that grows large: its whole length if that fits in `most_points`, else `least` if that fits easily.

    Otherwise it tangles on its way out, and gets the length that stays legible.
    """
    trial = _trial(field, stretches, rules, senses, most_points // _POINTS_PER_TRIAL_POINT)
    if trial is None or not trial.exhausted:
        return rules.length
    if least < np.quantile(np.abs(trial.points["arc"]), _EASY_SHARE):
        return least
    return untangled_length(field, stretches, rules, senses)


def untangled_length(
    field: VectorField, stretches: list[Stretch], rules: SurfaceRules, senses: Sequence[float]
) -> float:
    """In chaotic flow the area grows without bound, so a coarse trial finds where to stop."""
    length = LENGTH_PER_EXTENT * _longest_side(field)
    trial = _trial(field, stretches, rules._replace(length=length), senses, _TRIAL_POINTS)
    if trial is not None and trial.exhausted:
        return length_before_tangle(trial, _TRIAL_COARSENESS * rules.edge_length)
    return length


def _trial(
    field: VectorField, stretches: list[Stretch], rules: SurfaceRules, senses: Sequence[float], points: int
) -> Marched | None:
    """A coarse version of a surface, with a budget of a little over `points`. None if its seed is too short for one."""
    coarse = _TRIAL_COARSENESS * rules.edge_length
    trial_rules = SurfaceRules(
        coarse,
        coarse / 4,
        rules.length,
        terminal_speed=rules.terminal_speed,
        seed_edge=rules.seed_edge,
        largest_cell=rules.largest_cell,
        coarseness=_TRIAL_COARSENESS,
        roughness=rules.roughness,
        closes=rules.closes,
    )
    crossing = [part for stretch in stretches for part in crossing_parts(stretch, trial_rules)]
    if not crossing:
        return None
    fronts, seed_points = first_fronts(field, crossing, trial_rules, senses)
    budget = points + _TRIAL_POINTS_PER_SEED_POINT * len(seed_points)
    return march(field.compiled, fronts, seed_points, trial_rules, budget)


def length_before_tangle(trial: Marched, edge_length: float) -> float:
    """The length within which a surface that has used up its budget has most of its points."""
    return max(float(np.quantile(np.abs(trial.points["arc"]), _UNTANGLED_SHARE)), edge_length)


def _longest_side(field: VectorField) -> float:
    """That of the data's box. A sector counts with the box of its copies."""
    side = float((field.locator.high - field.locator.low).max())
    periods = field.compiled.periods
    if len(periods) and periods["angle"][0]:
        offsets = np.array([field.locator.low, field.locator.high], float) - periods["centre"]
        return max(side, 2 * float(np.linalg.norm(np.cross(offsets, periods["axis"]), axis=1).max()))
    return side

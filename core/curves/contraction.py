"""Multi-scale fibre contraction, after Everts et al. 2015 and Lu et al. 2021.

At each scale, starting from the original fibres, every sample moves again and again half way to the mean of its
neighbours. The move is smoothed along the fibre, and only its part across the fibre is made.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from strandline.core.curves import fibre_graph
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import resample, sample_count, tangents_of
from strandline.core.curves.sharing import Regrouped, extent_of, halo_masks
from strandline.core.errors import InputError
from strandline.core.indexing.runs import owners_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add, add_scaled, dot, lerp, norm, row, set_row, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks, run_tasks

MAX_SCALES = 64
MAX_ITERATIONS = 1000

STEP_SHARE = 0.6
"""Fibres are resampled at this share of the largest scale."""
SMOOTHING = np.exp(-0.5 * (np.arange(-4, 5) / 2.0) ** 2)
"""A Gaussian with a sigma of two samples."""
MAX_STRETCH = 0.05
"""A fibre whose length has changed by more than this share is slid along its new path until it has not."""
_BYTES_PER_SAMPLE, _BYTES_PER_SAMPLE_AND_SCALE = 170, 16


@dataclass(frozen=True)
class ContractionSettings:
    maximum_scale: float
    scales: int = 5
    maximum_angle: float = 11.5  # degrees
    iterations: int = 20
    distance_weighting: bool = False

    def __post_init__(self) -> None:
        if not (1e-100 < self.maximum_scale < 1e100 and 0 <= self.maximum_angle <= 90):
            raise InputError("the maximum scale must be a length above 0, and the angle from 0 to 90 degrees.")
        if not (1 <= self.scales <= MAX_SCALES and 0 <= self.iterations <= MAX_ITERATIONS):
            raise InputError(f"there can be 1 to {MAX_SCALES} scales, and at most {MAX_ITERATIONS} iterations.")


class Contraction:
    """Computes every scale once, from one search. `at` then gives any scale between them.

    budget: the most bytes for each member of the team to use. More than that is refused before the graph is built.
    """

    def __init__(
        self,
        curves: CurveSet,
        settings: ContractionSettings,
        budget: float = 4e9,
        progress: Progress = SILENT,
        team: Team = ALONE,
    ) -> None:
        self.settings = settings
        step = STEP_SHARE * settings.maximum_scale
        per_sample = _BYTES_PER_SAMPLE + _BYTES_PER_SAMPLE_AND_SCALE * settings.scales
        needed = sample_count(curves, step) * per_sample
        if needed > min(budget, 2**31 * per_sample):
            raise InputError(
                f"resampling for a Maximum Scale of {settings.maximum_scale:g} needs {needed / 1e6:,.0f} MB, "
                f"and the Memory Budget is {budget / 1e6:,.0f} MB. Raise either, or use fewer fibres or scales."
            )
        self._even = resample(curves, step)
        regrouped = Regrouped(self._even.curves, team)
        self._results = list(
            map(regrouped.send_back, _contract(regrouped.curves, settings, per_sample, budget, progress, team))
        )

    def at(self, scale: float) -> tuple[np.ndarray, np.ndarray]:
        """The (n, 3) displacement of the original points, and (n,) how many neighbours they have."""
        if not 0 <= scale <= self.settings.maximum_scale:
            raise InputError(f"the scale must be from 0 to {self.settings.maximum_scale:g}, not {scale:g}.")
        place = scale / self.settings.maximum_scale * self.settings.scales
        upper = max(1, math.ceil(place))
        blend = self._results[upper - 1] * np.float32(place - upper + 1)
        if upper > 1:
            blend += self._results[upper - 2] * np.float32(upper - place)
        values = self._even.carry_back(blend)
        return values[:, :3] * np.float64(self.settings.maximum_scale).reshape(1, 1), (values[:, 3] + 0.5).astype(
            np.int32
        )


def _contract(
    fibres: CurveSet, settings: ContractionSettings, per_sample: int, budget: float, progress: Progress, team: Team
) -> np.ndarray:
    """By scale and sample: the displacement, in units of the largest scale, and the number of neighbours."""
    extent, unit, count = extent_of(fibres, team), settings.maximum_scale, len(fibres.points)
    if extent.size > 1e6 * unit:
        raise InputError(
            f"the fibres span {extent.size:g}, over a million times the Maximum Scale. Raise that, or clip them."
        )
    masks = halo_masks(fibres.points, unit, extent.bounds, team) if team.size > 1 else []
    lent = list(map(np.flatnonzero, masks))

    def with_halo(values: np.ndarray) -> np.ndarray:
        """Values of this member's samples, followed by those of the others' samples that are near them."""
        return np.concatenate([values, *team.exchange([values[each] for each in lent])]) if lent else values

    start = with_halo(((fibres.points - extent.bounds.mean(axis=0)) / unit).astype(np.float32))
    names = with_halo(owners_of(fibres.offsets) + team.count_before(len(fibres)))
    angle = math.radians(settings.maximum_angle)
    samples = fibre_graph.sort_samples(start, with_halo(tangents_of(fibres)), names, STEP_SHARE, angle)
    per_entry = fibre_graph.BYTES_PER_ENTRY
    needed = per_sample * len(start) + per_entry * fibre_graph.estimate_entries(samples, budget / per_entry)
    if needed > budget:
        raise InputError(
            f"the neighbour graph needs about {needed / 1e6:,.0f} MB, and the Memory Budget is {budget / 1e6:,.0f} MB. "
            "Lower Maximum Scale or Maximum Angle, use fewer fibres, or raise the budget."
        )
    parts = fibre_graph.build_graph(samples, progress.stage(0.05, 0.3, "Finding neighbours"))

    order = samples.order
    original = np.zeros((len(samples.values) * fibre_graph.LANES, 3), np.float32)
    original[: len(order)] = start[order]
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=order.dtype)
    current, pulls, counts = np.empty_like(original), np.empty_like(start), np.empty(len(start), np.float32)
    del samples, names

    def scratch() -> np.ndarray:
        return np.empty((4, fibre_graph.LANES), np.float32)

    def along_fibres(step: Callable[..., None], *arrays: np.ndarray) -> None:
        run_chunks(lambda a, b: step(fibres.offsets[a : b + 1], *arrays), len(fibres), fibres.chunk_size(1 << 15))

    def contract_at(radius: float, moved: np.ndarray, progress: Progress) -> None:
        fade = 1 / radius if settings.distance_weighting else 0.0
        run_tasks(lambda part: fibre_graph.narrow(part, original, radius, order, counts, scratch()), parts)
        moved[:, 3], current[:] = counts[:count], original
        for iteration in range(settings.iterations):
            progress(iteration / settings.iterations)
            run_tasks(lambda part: fibre_graph.pull(part, current, original, fade, order, pulls, scratch()), parts)
            along_fibres(_move, pulls, SMOOTHING, start, places, moved, current)
            if lent:
                current[places[count:]] = np.concatenate(team.exchange([current[places[each]] for each in lent]))
        along_fibres(_keep_lengths, start, places, moved, current)

    # From the largest scale down, since each graph is a part of the one before.
    results = np.zeros((settings.scales, count, 4), np.float32)
    iterating = progress.stage(0.3, 1.0, "Contracting")
    for done, scale in enumerate(range(settings.scales, 0, -1)):
        stage = iterating.stage(done / settings.scales, (done + 1) / settings.scales)
        contract_at(scale / settings.scales, results[scale - 1], stage)
    return results


@kernel(fastmath=True)
def _move(
    offsets: np.ndarray,
    pulls: np.ndarray,
    weights: np.ndarray,
    start: np.ndarray,
    places: np.ndarray,
    moved: np.ndarray,
    current: np.ndarray,
) -> None:
    reach = len(weights) // 2
    for fibre in range(len(offsets) - 1):
        first, end = offsets[fibre], offsets[fibre + 1]
        if first == end:
            continue
        behind = here = add(row(start, first), row(moved, first))
        for i in range(first, end):
            mean, total = (0.0, 0.0, 0.0), 0.0
            for near in range(max(i - reach, first), min(i + reach + 1, end)):
                weight = weights[np.uint64(near - i + reach)]
                mean, total = add_scaled(mean, row(pulls, near), weight), total + weight
            ahead = add(row(start, min(i + 1, end - 1)), row(moved, min(i + 1, end - 1)))
            tangent = subtract(ahead, behind)
            across = add_scaled(mean, tangent, -dot(mean, tangent) / max(dot(tangent, tangent), 1e-30))
            displacement = add_scaled(row(moved, i), across, 0.5 / total)
            set_row(moved, i, displacement)
            set_row(current, places[i], add(row(start, i), displacement))
            behind, here = here, ahead


@kernel
def _keep_lengths(
    offsets: np.ndarray, start: np.ndarray, places: np.ndarray, moved: np.ndarray, current: np.ndarray
) -> None:
    for fibre in range(len(offsets) - 1):
        first, last = offsets[fibre], offsets[fibre + 1] - 1
        before = after = 0.0
        for i in range(first, last):
            before += norm(subtract(row(start, i + 1), row(start, i)))
            after += _step(current, places, i)
        wanted = min(max(after, before * (1 - MAX_STRETCH)), before * (1 + MAX_STRETCH))
        if wanted == after or after == 0.0:
            continue
        arc, segment, passed = 0.0, first, 0.0  # `passed` is the arc length at which `segment` starts
        for i in range(first, last + 1):
            target = after / 2 + (arc - after / 2) * wanted / after
            while segment < last - 1 and passed + _step(current, places, segment) < target:
                segment, passed = segment + 1, passed + _step(current, places, segment)
            t = (target - passed) / max(_step(current, places, segment), 1e-6)  # beyond the ends, straight on
            slid = lerp(row(current, places[segment]), row(current, places[segment + 1]), t)
            set_row(moved, i, subtract(slid, row(start, i)))
            arc += _step(current, places, min(i, last - 1))


@helper(inline=True)
def _step(current: np.ndarray, places: np.ndarray, i: int) -> float:
    return norm(subtract(row(current, places[i + 1]), row(current, places[i])))

"""Multi-scale fibre contraction, after Everts et al. 2015 and Lu et al. 2021.

At each scale, starting from the original fibres, every sample moves again and again half way to the mean of its
neighbours. The move is smoothed along the fibre, and only its part across the fibre is made.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from strandline.core.curves import fibre_graph, fibre_moves
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import resample, sample_count, tangents_of
from strandline.core.curves.sharing import Halo, Regrouped, extent_of
from strandline.core.errors import InputError
from strandline.core.indexing.runs import owners_of
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks, run_tasks

MAX_SCALES = 64
MAX_ITERATIONS = 1000

STEP_SHARE = 0.6
"""Fibres are resampled at this share of the largest scale."""

_MAX_SAMPLES = 2**31
"""The graph numbers its samples in 32 bits."""
_MAX_SPAN = 1e6
"""Positions are float32, so the fibres may span at most this many times the largest scale."""
_BYTES_PER_SAMPLE = 170
_BYTES_PER_SAMPLE_AND_SCALE = 16
_CHUNK_POINTS = 1 << 15


@dataclass(frozen=True)
class ContractionSettings:
    """Says how far and how finely fibres are contracted. All fields are scalars.

    maximum_scale: the largest distance at which samples pull at each other, in the data's units.
    scales: how many evenly spaced scales up to that one are computed.
    maximum_angle: the largest angle between fibres that pull at each other, in degrees.
    iterations: how often the samples move at each scale.
    distance_weighting: whether a neighbour's pull fades to nothing as its distance nears the scale.
    """

    maximum_scale: float
    scales: int = 5
    maximum_angle: float = 11.5
    iterations: int = 20
    distance_weighting: bool = False

    def __post_init__(self) -> None:
        if not (1e-100 < self.maximum_scale < 1e100 and 0 <= self.maximum_angle <= 90):
            raise InputError("the maximum scale must be a length above 0, and the angle from 0 to 90 degrees.")
        if not (1 <= self.scales <= MAX_SCALES and 0 <= self.iterations <= MAX_ITERATIONS):
            raise InputError(f"there can be 1 to {MAX_SCALES} scales, and at most {MAX_ITERATIONS} iterations.")


class Contraction:
    """Contracts fibres at every scale of `settings`, from one search. `at` then gives any scale between them.

    curves: the fibres, with (n, 3) points. On several ranks, each passes its own.
    budget: the most bytes for each rank to use. More than that is refused before the graph is built.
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
        memory = _MemoryBudget(budget, settings)
        memory.check_resampling(sample_count(curves, step))
        self._even = resample(curves, step)
        regrouped = Regrouped(self._even.curves, team)
        by_scale = _Solver(regrouped.curves, settings, memory, progress, team).solve()
        self._results = [regrouped.send_back(result) for result in by_scale]

    def at(self, scale: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the (n, 3) float64 displacements of the original points, and their (n,) int32 numbers of neighbours.

        `scale` runs from 0 to the maximum scale. Between two computed scales, the results are interpolated.
        """
        if not 0 <= scale <= self.settings.maximum_scale:
            raise InputError(f"the scale must be from 0 to {self.settings.maximum_scale:g}, not {scale:g}.")
        place = scale / self.settings.maximum_scale * self.settings.scales
        upper = max(1, math.ceil(place))
        blend = self._results[upper - 1] * np.float32(place - upper + 1)
        if upper > 1:
            blend += self._results[upper - 2] * np.float32(upper - place)
        values = self._even.carry_back(blend)
        # The data's own units may be beyond the range of float32.
        displacements = np.multiply(values[:, :3], self.settings.maximum_scale, dtype=np.float64)
        neighbour_counts = (values[:, 3] + 0.5).astype(np.int32)
        return displacements, neighbour_counts


class _MemoryBudget:
    """Refuses each stage of a contraction that would take more than `limit` bytes, before it allocates them."""

    def __init__(self, limit: float, settings: ContractionSettings) -> None:
        self._limit = limit
        self._maximum_scale = settings.maximum_scale
        self._per_sample = _BYTES_PER_SAMPLE + _BYTES_PER_SAMPLE_AND_SCALE * settings.scales

    def check_resampling(self, count: float) -> None:
        needed = count * self._per_sample
        if needed > min(self._limit, _MAX_SAMPLES * self._per_sample):
            raise InputError(
                f"resampling for a Maximum Scale of {self._maximum_scale:g} needs {np.ceil(needed / 1e6):,.0f} MB, "
                f"and the Memory Budget is {self._limit / 1e6:,.0f} MB. Raise either, or use fewer fibres or scales."
            )

    def check_graph(self, samples: fibre_graph.SampleBlocks) -> None:
        per_entry = fibre_graph.BYTES_PER_ENTRY
        entries = fibre_graph.estimate_entries(samples, self._limit / per_entry)
        needed = self._per_sample * len(samples.order) + per_entry * entries
        if needed > self._limit:
            raise InputError(
                f"the neighbour graph needs about {np.ceil(needed / 1e6):,.0f} MB, "
                f"and the Memory Budget is {self._limit / 1e6:,.0f} MB. "
                "Lower Maximum Angle, use fewer fibres, or raise the budget."
            )


class _Solver:
    """Builds the neighbour graph of one rank's resampled fibres, and iterates on it.

    Lengths are in units of the largest scale. Samples are kept in two orders. In *fibre order*, this rank's samples
    run along their fibres, and its halo follows them. In *graph order*, all are sorted into the graph's blocks.
    Sample i of the fibre order is `_places[i]` of the graph order, and `_order` maps the other way.
    """

    def __init__(
        self, fibres: CurveSet, settings: ContractionSettings, memory: _MemoryBudget, progress: Progress, team: Team
    ) -> None:
        self._fibres = fibres
        self._settings = settings
        self._progress = progress
        unit = settings.maximum_scale
        extent = extent_of(fibres, team)
        if extent.size > _MAX_SPAN * unit:
            raise InputError(
                f"the fibres span {extent.size:g}, over a million times the Maximum Scale. Raise that, or clip them."
            )
        self._halo = Halo(fibres.points, unit, extent.bounds, team)

        # In fibre order.
        centre = extent.bounds.mean(axis=0)
        self._start = self._halo.appended_to(((fibres.points - centre) / unit).astype(np.float32))
        samples = self._sorted_samples(team)
        memory.check_graph(samples)
        self._graph = fibre_graph.build_graph(samples, progress.stage(0.05, 0.3, "Finding neighbours"))
        self._pulls = np.empty_like(self._start)
        self._neighbour_counts = np.empty(len(self._start), np.float32)

        self._order = samples.order
        self._places = np.empty_like(self._order)
        self._places[self._order] = np.arange(len(self._order), dtype=self._order.dtype)

        # In graph order, padded to whole blocks.
        self._original = np.zeros((len(samples.values) * fibre_graph.LANES, 3), np.float32)
        self._original[: len(self._order)] = self._start[self._order]
        self._current = np.empty_like(self._original)

    def solve(self) -> np.ndarray:
        """Return a (scales, samples, 4) array: each own sample's displacement, then its number of neighbours."""
        scales = self._settings.scales
        results = np.zeros((scales, len(self._fibres.points), 4), np.float32)
        progress = self._progress.stage(0.3, 1.0, "Contracting")
        # From the largest scale down, since each graph is a part of the one before.
        for done, scale in enumerate(range(scales, 0, -1)):
            stage = progress.stage(done / scales, (done + 1) / scales)
            self._contract(scale / scales, results[scale - 1], stage)
        return results

    def _sorted_samples(self, team: Team) -> fibre_graph.SampleBlocks:
        first_id = team.count_before(len(self._fibres))
        fibre_ids = self._halo.appended_to(owners_of(self._fibres.offsets) + first_id)
        tangents = self._halo.appended_to(tangents_of(self._fibres))
        angle = math.radians(self._settings.maximum_angle)
        return fibre_graph.sort_samples(self._start, tangents, fibre_ids, STEP_SHARE, angle)

    def _contract(self, radius: float, moved: np.ndarray, progress: Progress) -> None:
        """Fill `moved`, which is one scale of the result, starting from the original fibres."""
        self._narrow_graph(radius)
        moved[:, 3] = self._neighbour_counts[: len(moved)]
        self._current[:] = self._original
        positions = self._start, self._places, moved, self._current
        for iteration in range(self._settings.iterations):
            progress(iteration / self._settings.iterations)
            self._find_pulls(radius)
            self._along_fibres(fibre_moves.move, self._pulls, fibre_moves.SMOOTHING, *positions)
            self._halo.refresh(self._current, self._places)
        self._along_fibres(fibre_moves.keep_lengths, *positions)

    def _narrow_graph(self, radius: float) -> None:
        def narrow(part: fibre_graph.Part) -> None:
            scratch = fibre_graph.new_scratch()
            fibre_graph.narrow(part, self._original, radius, self._order, self._neighbour_counts, scratch)

        run_tasks(narrow, self._graph)

    def _find_pulls(self, radius: float) -> None:
        fade = 1 / radius if self._settings.distance_weighting else 0.0

        def pull(part: fibre_graph.Part) -> None:
            scratch = fibre_graph.new_scratch()
            fibre_graph.pull(part, self._current, self._original, fade, self._order, self._pulls, scratch)

        run_tasks(pull, self._graph)

    def _along_fibres(self, step: Callable[..., None], *arrays: np.ndarray) -> None:
        """Run a kernel of `fibre_moves` over all of this rank's fibres, on threads."""

        def run(start: int, stop: int) -> None:
            step(self._fibres.offsets[start : stop + 1], *arrays)

        run_chunks(run, len(self._fibres), self._fibres.chunk_size(_CHUNK_POINTS))

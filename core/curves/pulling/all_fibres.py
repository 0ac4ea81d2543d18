"""Contraction in which every sample pulls at each of its neighbours. Its graph grows with the square of the density."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.pulling import fibre_graph, fibre_moves
from strandline.core.curves.pulling.settings import FARTHEST, STEP_SHARE, ContractionSettings, check_memory
from strandline.core.curves.resampling import tangents_of
from strandline.core.curves.sharing import Halo, Regrouped
from strandline.core.indexing.runs import owners_of
from strandline.core.progress import Progress
from strandline.core.team import Team
from strandline.core.threads import run_chunks, run_tasks

BYTES_PER_SAMPLE = 170
BYTES_PER_SAMPLE_AND_SCALE = 16
_CHUNK_POINTS = 1 << 15


def contract_all(
    even: CurveSet, bounds: np.ndarray, settings: ContractionSettings, budget: float, progress: Progress, team: Team
) -> list[np.ndarray]:
    """Return, for each scale, a (samples, 4) array of displacements and numbers of neighbours. It is collective.

    even: this rank's resampled fibres. bounds: the (2, 3) corners of the bulk of all ranks' samples.
    """
    regrouped = Regrouped(even, team)
    by_scale = _Solver(regrouped.curves, bounds, settings, budget, progress, team).solve()
    return [regrouped.send_back(result) for result in by_scale]


class _Solver:
    """Builds the neighbour graph of one rank's resampled fibres, and iterates on it.

    Lengths are in units of the largest scale. Samples are kept in two orders. In *fibre order*, this rank's samples
    run along their fibres, and its halo follows them. In *graph order*, all are sorted into the graph's blocks.
    Sample i of the fibre order is `_places[i]` of the graph order, and `_order` maps the other way.
    """

    def __init__(
        self,
        fibres: CurveSet,
        bounds: np.ndarray,
        settings: ContractionSettings,
        budget: float,
        progress: Progress,
        team: Team,
    ) -> None:
        self._fibres = fibres
        self._settings = settings
        self._progress = progress
        unit = settings.maximum_scale
        self._halo = Halo(fibres.points, unit, bounds, team)

        # In fibre order.
        positions = ((fibres.points - bounds.mean(axis=0)) / unit).clip(-FARTHEST, FARTHEST)
        self._start = self._halo.appended_to(positions.astype(np.float32))
        del positions
        samples = self._sorted_samples(team)
        _check_graph(samples, settings, budget)
        self._graph = fibre_graph.build_graph(samples, progress.stage(0.05, 0.3, "Finding neighbours"))
        self._pulls = np.empty_like(self._start)
        self._neighbour_counts = np.empty(len(self._start), np.float32)

        self._order = samples.order
        self._places = np.empty_like(self._order)
        self._places[self._order] = np.arange(len(self._order), dtype=self._order.dtype)
        self._refresh_halo = self._halo.refresher(self._places)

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
        return fibre_graph.sort_samples(self._start, tangents, fibre_ids, len(self._fibres.points), STEP_SHARE, angle)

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
            self._refresh_halo(self._current)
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


def _check_graph(samples: fibre_graph.SampleBlocks, settings: ContractionSettings, budget: float) -> None:
    entries = fibre_graph.estimate_entries(samples, budget / fibre_graph.BYTES_PER_ENTRY)
    per_sample = BYTES_PER_SAMPLE + BYTES_PER_SAMPLE_AND_SCALE * settings.scales
    needed = per_sample * len(samples.order) + fibre_graph.BYTES_PER_ENTRY * entries
    cure = "Lower Maximum Angle, set Method to Representatives, or raise the budget."
    check_memory("the neighbour graph", needed, budget, cure)

"""Multi-scale fibre contraction, after Everts et al. 2015 and Lu et al. 2021.

At each scale, starting from the original fibres, every sample moves again and again half way to the mean of its
neighbours. The move is smoothed along the fibre, and only its part across the fibre is made.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.pulling import all_fibres, representatives
from strandline.core.curves.pulling.cells import Samples
from strandline.core.curves.pulling.followers import PackedMoves
from strandline.core.curves.pulling.ordering import samples_by_place
from strandline.core.curves.pulling.settings import MAX_SPAN, STEP_SHARE, ContractionSettings, check_memory
from strandline.core.curves.resampling import interpolated, resample, sample_count
from strandline.core.curves.sharing import extent_of
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks

__all__ = ["Contraction", "ContractionSettings"]

_MOST_SAMPLES = 1_000_000
_MOST_PAIRS = 12_000_000
"""Up to these numbers of samples, and of pairs of them that share a cell, "Automatic" takes "All Fibers"."""
_MAX_SAMPLES = 2**31
"""Samples are numbered in 32 bits."""


class Contraction:
    """Contracts fibres at every scale of `settings`. `at` then gives any scale between them.

    curves: the fibres, with (n, 3) points. On several ranks, each passes its own.
    budget: the most bytes for each rank to use. A stage that needs more is refused before it starts.

    `method` then says which ran: "All Fibers" or "Representatives".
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
        unit = settings.maximum_scale
        extent = extent_of(curves, team)
        _check_resampling(sample_count(curves, STEP_SHARE * unit, extent.leap), settings, budget, team)
        if extent.size > MAX_SPAN * unit:
            raise InputError(
                f"the fibres span {extent.size:g}, over a million times the Maximum Scale. Raise that, or clip them."
            )
        even, _, self._places = resample(curves, STEP_SHARE * unit, extent.leap)
        self._curves = curves
        self._offsets = even.offsets
        samples, self._turns = samples_by_place(even, extent.bounds, float(unit))
        self._sorted_offsets = samples.offsets
        self.method = _method_for(samples, settings, team)
        self._results: list[np.ndarray] | list[PackedMoves]
        if self.method == "All Fibers":
            bounds = extent_of(even, team).bounds
            self._results = all_fibres.contract_all(even, bounds, settings, budget, progress, team)
        else:
            del even
            self._results = representatives.contract_representatives(samples, settings, budget, progress, team)

    def at(self, scale: float, dtype: type = np.float64) -> tuple[np.ndarray, np.ndarray]:
        """Return the (n, 3) displacements of the original points, and their (n,) int32 numbers of neighbours.

        `scale` runs from 0 to the maximum scale. Between two computed scales, the results are interpolated.
        """
        displacements: np.ndarray = np.empty((len(self._places), 3), dtype)
        counts = np.empty(len(self._places), np.int32)
        self.fill(scale, displacements, counts)
        return displacements, counts

    def fill(self, scale: float, displacements: np.ndarray, counts: np.ndarray) -> None:
        """Write what `at` returns into (n, 3) `displacements` and (n,) `counts`."""
        unit = self.settings.maximum_scale
        if not 0 <= scale <= unit:
            raise InputError(f"the scale must be from 0 to {unit:g}, not {scale:g}.")
        place = scale / unit * self.settings.scales
        upper = max(1, math.ceil(place))

        def fill_fibres(start: int, stop: int) -> None:
            blend = self._result(upper, start, stop) * np.float32(place - upper + 1)
            if upper > 1 and upper > place:
                blend += self._result(upper - 1, start, stop) * np.float32(upper - place)
            points = slice(self._curves.offsets[start], self._curves.offsets[stop])
            values = interpolated(blend, self._places[points] - self._offsets[start])
            # The data's own units may be beyond the range of float32.
            for axis in range(3):
                np.multiply(values[:, axis], unit, out=displacements[points, axis], dtype=np.float64)
            counts[points] = values[:, 3] + np.float32(0.5)

        run_chunks(fill_fibres, len(self._curves), self._curves.chunk_size(1 << 15))

    def _result(self, scale: int, start: int, stop: int) -> np.ndarray:
        """Return the (samples, 4) values of the fibres from `start` to `stop`, at a scale counted from 1."""
        result = self._results[scale - 1]
        if isinstance(result, PackedMoves):
            return result.unpacked(self._sorted_offsets, self._turns[start:stop])
        return result[self._offsets[start] : self._offsets[stop]]


def _method_for(samples: Samples, settings: ContractionSettings, team: Team) -> str:
    count = team.total(len(samples.positions))
    if not count:
        return "All Fibers"
    if settings.method != "Automatic":
        return settings.method
    if count > _MOST_SAMPLES:
        return "Representatives"
    pairs = representatives.pairs_in_cells(representatives.gathered(samples, team), settings)
    return "All Fibers" if pairs <= _MOST_PAIRS else "Representatives"


def _check_resampling(count: float, settings: ContractionSettings, budget: float, team: Team) -> None:
    """Refuse what the chosen method could not hold even without a graph. `count` samples are this rank's."""
    total = team.total(count)
    if settings.method == "All Fibers":
        needed = count * (all_fibres.BYTES_PER_SAMPLE + all_fibres.BYTES_PER_SAMPLE_AND_SCALE * settings.scales)
        cure = "Raise either, set Method to Representatives, or use fewer fibres or scales."
    else:
        kept = representatives.BYTES_PER_SAMPLE_AND_SCALE * math.ceil(settings.scales / team.size)
        needed = total * (representatives.BYTES_PER_SAMPLE + kept)
        cure = "Raise either, or use fewer fibres or scales."
    check_memory(f"resampling for a Maximum Scale of {settings.maximum_scale:g}", needed, budget, cure)
    if total > _MAX_SAMPLES:
        raise InputError(f"resampling makes over {_MAX_SAMPLES:,} samples. Raise Maximum Scale, or use fewer fibres.")

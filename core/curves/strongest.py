"""Ranks long stretches of curves, so that any share of their length can be shown at once, with the rest as context.

Each rank makes a coarse sketch of its curves. The choice of a stretch depends on all choices before it, so the first
rank makes them all, from the sketches alone. Lengths here are shares of the longest side of the curves' bounding box.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.along import at_samples, point_lengths, smoothed, step_lengths
from strandline.core.curves.context import FAINTEST, context_opacity
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.pathways import pathway_strengths
from strandline.core.curves.resampling import Resampled, resample
from strandline.core.curves.sharing import extent_of
from strandline.core.curves.stretches import cut_into_stretches
from strandline.core.curves.thinning import thinned_order
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of, owners_of, take_runs
from strandline.core.kernels.jit import kernel
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks

GOALS = ("Importance", "Jets", "Pathways")

_STEP = 1 / 80
"""The sketch's step, unless that would make more samples than the curves have, and more than `_MOST_SAMPLES`."""
_MOST_SAMPLES = 2_000_000
_SMOOTHING = 0.12
_SHORTEST, _LONGEST = 0.5, 1.2
"""Stretches are grown to a length between these. One that has no room for the first is weaker in proportion."""
_CORE = 0.3
"""The middle of a stretch appears at once, for this length. The rest grows from it as the share rises."""
_FADE = 0.06
"""Beyond a stretch's ends, opacity falls to that of the context over this length."""

_LEAST_IMPORTANCE = 0.02
"""This is added to importance, so that lines which have none are still spread evenly."""
_STALLED, _SLOW = 0.05, 0.4
"""Under the first share of the median speed, flow has no strength. Under the second, it has less in proportion."""
_JET = 0.8
"""The importance of a jet at four times the median speed. It starts at the median, and grows up to eight times."""
_SHARPNESS = 1.6
"""Strength counts against crowding by this power. More gathers the lines in the features, less spreads them."""
_LAST_PRECEDENCE = 0.1
_SHADED_SHARES = (0.0, 0.05, 0.12, 0.25, 0.45, 0.65, 0.82, 1.0)
"""Ambient occlusion takes too long to follow a drag, so it is found at these shares and interpolated between them."""
_BELOW_ONE = np.nextafter(np.float32(1), np.float32(0))


class _Sketch(NamedTuple):
    """Evenly sampled curves in the unit cube."""

    points: np.ndarray  # (samples, 3) float32
    sizes: np.ndarray  # (curves,)
    strengths: np.ndarray  # (samples,) float32


class _Verdict(NamedTuple):
    """What was decided for each sample of a sketch."""

    turns: np.ndarray  # the place of its stretch in the order
    growths: np.ndarray  # the share of its stretch that appears before it
    contexts: np.ndarray  # its opacity until then


class StrongestLines:
    """Orders the length of a set of curves from the most to the least worth showing. Making one is collective.

    importance: (n,) values from 0 to 1.
    speeds: (n,) values that are not negative, or None. With them, stalled flow comes last.
    goal: one of `GOALS`. With "Jets", flow that is much faster than the rest is important too. With "Pathways", whole
        curves are ranked by length and agreement, and importance counts only where it is high all along a curve.
    """

    def __init__(
        self,
        curves: CurveSet,
        importance: np.ndarray,
        speeds: np.ndarray | None = None,
        goal: str = "Importance",
        progress: Progress = SILENT,
        team: Team = ALONE,
    ) -> None:
        check_choice("the goal", goal, GOALS)
        for name, values in (("importance", importance), ("speeds", speeds)):
            if values is not None and (values.shape != (len(curves.points),) or not _are_amounts(values)):
                raise InputError(f"{name} must be one finite value for each point, and not negative.")
        self._curves = curves
        extent = extent_of(curves, team)
        size = extent.size or 1.0
        step = max(_STEP, extent.length / size / max(extent.points, _MOST_SAMPLES))
        even = resample(curves, step * size, extent.leap)
        nearest = np.rint(even.places).astype(np.int64)  # each point's sample
        progress(0.2)

        strengths = _strengths(curves, even, importance, speeds, goal == "Jets", _SMOOTHING / step, team)
        points = ((even.curves.points - extent.bounds[0]) / size).clip(-1, 2).astype(np.float32)  # strays too
        sketch = _Sketch(points, np.diff(even.curves.offsets), strengths)
        verdict = _judged_together(sketch, step, goal == "Pathways", team)
        progress(0.8)

        steps = step_lengths(curves) / size
        steps[steps > extent.leap / size] = _FADE
        # A point is opaque once the visible share exceeds its entry.
        self._entries = _entries(verdict.turns[nearest], verdict.growths[nearest], point_lengths(steps), team)
        self._contexts = even.carry_back(_without_dots(verdict.contexts, nearest, steps / step))
        is_stalled = strengths[nearest] == 0
        steps[is_stalled | np.roll(is_stalled, 1)] = _FADE  # so that no stretch fades out into stalled flow
        self._steps = steps.astype(np.float32)
        self._occlusions: dict[float, np.ndarray] = {}

    def opacity(self, share: float) -> np.ndarray:
        """Return (n,) float32 opacities, which are 1 along this `share` of the curves' length and faint elsewhere."""
        if not 0 <= share <= 1:
            raise InputError(f"the visible share must be from 0 to 1, not {share}.")
        curves = self._curves
        opacity = np.empty(len(curves.points), np.float32)

        def fill(start: int, stop: int) -> None:
            _fade(curves.offsets[start : stop + 1], self._entries, self._steps, self._contexts, float(share), opacity)

        run_chunks(fill, len(curves), curves.chunk_size(1 << 19))
        return opacity

    def occlusion(self, share: float, team: Team = ALONE) -> np.ndarray:
        """Return the (n,) float32 ambient occlusion that goes with `opacity(share)`. It is collective."""
        occlusion = np.zeros(len(self._entries), np.float32)
        for shaded, is_this in zip(_SHADED_SHARES, np.eye(len(_SHADED_SHARES)), strict=True):
            weight = np.float32(np.interp(share, _SHADED_SHARES, is_this))
            if weight > 0:
                if shaded not in self._occlusions:
                    exact = ambient_occlusion(self._curves, self.opacity(shaded), team)
                    self._occlusions[shaded] = (exact * 255 + 0.5).astype(np.uint8)
                occlusion += np.multiply(self._occlusions[shaded], weight / 255, dtype=np.float32)
        return occlusion

    def precedence(self, share: float) -> np.ndarray:
        """Return (n,) float32 values that fall from 1 on the first stretch that is shown, and are 0 on the context."""
        lateness = self._entries / np.float32(max(share, 1e-30))
        return np.where(self._entries < share, 1 - (1 - _LAST_PRECEDENCE) * lateness, 0).astype(np.float32)


def _are_amounts(values: np.ndarray) -> bool:
    return bool(values.min(initial=0) >= 0 and values.max(initial=0) < np.inf)


def _strengths(
    curves: CurveSet,
    even: Resampled,
    importance: np.ndarray,
    speeds: np.ndarray | None,
    jets: bool,
    reach: float,
    team: Team,
) -> np.ndarray:
    """Return the strength at each sample of `even`, smoothed over `reach` samples. It is 0 only where flow stalls."""
    strengths = _LEAST_IMPORTANCE + at_samples(importance, curves, even)
    if speeds is None or not team.total(np.count_nonzero(speeds)):
        return smoothed(strengths, even.curves.offsets, reach)
    sampled = at_samples(speeds, curves, even).astype(np.float64)
    (median,) = team.quantiles(sampled[sampled > 0], [0.5])  # by length, because the samples are even
    paces = sampled / median
    strengths = strengths * np.minimum(paces / _SLOW, 1)
    if jets:
        strengths = np.maximum(strengths, _JET * (np.log2(paces.clip(1, 8)) / 2) ** 1.5)
    strengths = smoothed(strengths, even.curves.offsets, reach)
    strengths[paces < _STALLED] = 0
    strengths[np.rint(even.places[speeds < _STALLED * median]).astype(np.int64)] = 0
    return strengths


def _judged_together(sketch: _Sketch, step: float, as_pathways: bool, team: Team) -> _Verdict:
    """Have the first rank judge the sketches of all, and return the verdict on this rank's."""
    parts = team.exchange([sketch if rank == 0 else None for rank in range(team.size)])
    replies: list[_Verdict | None] = [None] * team.size
    if team.rank == 0:
        sketches = [part for part in parts if part is not None]
        whole = _Sketch(*map(np.concatenate, zip(*sketches, strict=True)))
        cuts = np.cumsum([len(part.points) for part in sketches], dtype=np.int64)[:-1]
        columns = [np.split(column, cuts) for column in _judged_in_any_order(whole, step, as_pathways)]
        replies = [_Verdict(*reply) for reply in zip(*columns, strict=True)]
    verdict = team.exchange(replies)[0]
    assert verdict is not None
    return verdict


def _judged_in_any_order(sketch: _Sketch, step: float, as_pathways: bool) -> _Verdict:
    """Sort the curves by place first, so that ties fall the same way however they were stored or shared out."""
    count = len(sketch.points)
    verdict = _Verdict(np.empty(count, np.int32), np.empty(count, np.float32), np.empty(count, np.float32))
    if not count:
        return verdict
    offsets = offsets_of(sketch.sizes)
    filled = np.flatnonzero(sketch.sizes)
    ends = np.hstack([sketch.points[offsets[filled]], sketch.points[offsets[filled + 1] - 1]])
    samples, offsets = take_runs(offsets, filled[np.lexsort([sketch.sizes[filled], *ends.T[::-1]])])
    curves = CurveSet(sketch.points[samples].astype(np.float64), offsets)
    for column, values in zip(verdict, _judged(curves, sketch.strengths[samples], step, as_pathways), strict=True):
        column[samples] = values
    return verdict


def _judged(curves: CurveSet, strengths: np.ndarray, step: float, as_pathways: bool) -> _Verdict:
    if as_pathways:
        offsets = curves.offsets
        scores = pathway_strengths(curves, strengths)
    else:
        offsets = cut_into_stretches(curves.offsets, strengths, int(_SHORTEST / step) + 1, int(_LONGEST / step) + 1)
        sums = np.add.reduceat(strengths, offsets[:-1], dtype=np.float64)
        scores = (sums / np.maximum(np.diff(offsets), _SHORTEST / step)) ** _SHARPNESS
    turns = np.empty(len(scores), np.int32)
    order = thinned_order(curves.points, offsets, step, scores, allow_bundles=as_pathways)
    turns[order] = np.arange(len(scores), dtype=np.int32)

    owners = owners_of(offsets)
    middles = (offsets[:-1] + offsets[1:] - 1) / 2
    samples = np.arange(len(owners), dtype=np.int64)
    spans = 2 * np.abs(samples - middles[owners])  # the samples that are nearer to the middle
    growths = np.where(spans * step > _CORE, spans / np.diff(offsets)[owners], 0)
    return _Verdict(turns[owners], growths, context_opacity(curves, step))


def _without_dots(contexts: np.ndarray, nearest: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Thin the context where a line dithers round a sample, and would pile up to a dot. `steps` are in samples."""
    passes = np.bincount(nearest, point_lengths(np.minimum(steps, 1)), len(contexts))
    return np.asarray(np.maximum(contexts / np.maximum(passes / 2, 1), FAINTEST))


def _entries(turns: np.ndarray, growths: np.ndarray, lengths: np.ndarray, team: Team) -> np.ndarray:
    """Return, for each point, the share of all ranks' length that is shown before it."""
    count = max(team.share(int(turns.max(initial=0)))) + 1
    stretch_lengths = team.total(np.bincount(turns, lengths, count))
    shares = stretch_lengths / (stretch_lengths.sum() or 1.0)
    starts = np.concatenate([[0.0], np.cumsum(shares, dtype=float)])
    return np.asarray(np.minimum((starts[turns] + growths * shares[turns]).astype(np.float32), _BELOW_ONE))


@kernel
def _fade(
    offsets: np.ndarray, entries: np.ndarray, steps: np.ndarray, contexts: np.ndarray, share: float, opacity: np.ndarray
) -> None:
    """Find each point's gap to the nearest opaque one, in a sweep each way. In between, `opacity` holds the gaps."""
    for curve in range(len(offsets) - 1):
        gap = 1.0
        for i in range(offsets[curve], offsets[curve + 1]):
            gap = opacity[i] = 0.0 if entries[i] < share else gap + steps[i]
        gap = 1.0
        for i in range(offsets[curve + 1] - 1, offsets[curve] - 1, -1):
            gap = min(gap, opacity[i])
            nearness = max(1.0 - gap / _FADE, 0.0)
            opacity[i] = contexts[i] + (1.0 - contexts[i]) * nearness**3
            gap += steps[i]

"""Fits from several starts, and the choice among them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from strandline.core.points.registration.descent import Descent
from strandline.core.points.registration.motions import angle_of, apart, moved_by, scale_of
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.targets import Target
from strandline.core.points.registration.verdict import NEAR_MISS, Verdict, judge

_PROBES = 3000
_PROBES_OF_LARGER = 20_000
_NEAR_DEGREES = 35.0
_DIFFERENT = 0.1
"""Poses differ if they put the source this share of its size apart."""
_TIGHTEST = 0.003  # of the size
_SURE = 3.0
_TIE = 0.002
"""A score is lower only by `_SURE` standard errors, and `_TIE` more."""


class Entry(NamedTuple):
    """A fit, and how good it is."""

    descent: Descent
    verdict: Verdict
    is_near: bool  # whether the source was given so nearly in this pose that it can be taken as meant

    @property
    def transform(self) -> np.ndarray:
        return self.descent.transform

    @property
    def is_convincing(self) -> bool:
        """Whether no other pose could be expected to do better."""
        return self.verdict.is_good and self.verdict.is_whole and self.verdict.is_tight


class Contest:
    """The fits of one source that have been tried so far. `settle` takes a descent to its end."""

    def __init__(self, source: Source, target: Target, settle: Callable[[Descent], None]) -> None:
        self.source = source
        self.target = target
        self.entries: list[Entry] = []
        self._settle = settle

    def anew(self) -> Contest:
        """Return a contest on the same terms, with no entries."""
        return Contest(self.source, self.target, self._settle)

    def enter(self, descent: Descent) -> Entry:
        """Fit from one more start."""
        self._settle(descent)
        verdict = judge(self.source, self.target, descent.transform, descent.scales)
        self.entries.append(Entry(descent, verdict, self._is_near(descent.transform)))
        return self.entries[-1]

    def winner(self) -> tuple[Entry, bool]:
        """Return the best fit, and whether a different one is as good although the given pose favours neither.

        Of fits that are equally good, it is the one that moves the source least.
        """
        entries = [entry for entry in self.entries if entry.verdict.is_close]
        if not entries:
            return self._least_bad(), False
        given = [entry for entry in entries if entry.verdict.is_good and self._motion_of(entry) < _DIFFERENT]
        equals = self.best_of(entries)
        # A larger overlap elsewhere is no reason to leave a pose that was given and fits.
        if given and not any(entry.is_convincing for entry in equals):
            equals = self.best_of(given)
        least = min(map(self._motion_of, equals))
        nearest = [entry for entry in equals if self._motion_of(entry) <= least + _DIFFERENT / 10]
        best = next((entry for entry in nearest if entry.descent.is_at_rest), nearest[0])
        has_rival = any(self._distance(best, entry.transform) > _DIFFERENT for entry in equals)
        return best, has_rival and not best.is_near

    def best_of(self, entries: list[Entry]) -> list[Entry]:
        """Return those of at least one entry that no other surely beats, on the same points and by the same limit."""
        if len(entries) == 1:
            return entries
        is_larger = any(self.source.is_larger(self.target, entry.transform) for entry in entries)
        probes = self.source.pool[: _PROBES_OF_LARGER if is_larger else _PROBES]
        # In the source's units, so that shrinking gains nothing.
        limit = min(
            max(3 * entry.verdict.gap, _TIGHTEST * self._size(entry), self.target.rounding) / scale_of(entry.transform)
            for entry in entries
        )
        scores = [self._scores(entry.transform, probes, limit) for entry in entries]
        best = max(scores, key=np.mean)
        equals = []
        for entry, own in zip(entries, scores, strict=True):
            lead = best - own
            if lead.mean() <= _SURE * lead.std() / math.sqrt(len(probes)) + _TIE:
                equals.append(entry)
        return equals

    def _least_bad(self) -> Entry:
        """Choose among poor fits. One near the given pose stays unless another is much better."""

        def badness(entry: Entry) -> tuple[bool, float]:
            verdict = entry.verdict
            gap = verdict.gap / scale_of(entry.transform) / verdict.overlap**2
            return not verdict.is_enough, gap if entry.is_near else 2 * gap

        return min(self.entries, key=badness)

    def _scores(self, transform: np.ndarray, probes: np.ndarray, limit: float) -> np.ndarray:
        """Give each point 1 for a counterpart, and a little less than nothing for a near miss."""
        matches = self.target.match(moved_by(transform, probes))
        gaps = matches.gaps / (limit * scale_of(transform))
        misses = (gaps > 1) & (gaps <= NEAR_MISS) & ~matches.is_beyond
        return np.asarray((gaps <= 1) - 0.25 * misses)

    def _size(self, entry: Entry) -> float:
        return min(self.source.size * scale_of(entry.transform), self.target.size) + self.target.rounding

    def _distance(self, entry: Entry, other: np.ndarray) -> float:
        return apart(entry.transform, other, self.source.pool[:100]) / self._size(entry)

    def _motion_of(self, entry: Entry) -> float:
        return self._distance(entry, np.eye(4))

    def _is_near(self, transform: np.ndarray) -> bool:
        """Where the two are of one size, there is but one place for the source, and only its turn matters."""
        size = self.source.size * scale_of(transform)
        shift = math.dist(moved_by(transform, self.source.centre), self.source.centre)
        has_one_place = max(size, self.target.size) <= 1.5 * min(size, self.target.size)
        return angle_of(transform) <= _NEAR_DEGREES and (has_one_place or shift <= min(size, self.target.size))

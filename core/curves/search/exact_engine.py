"""The exact engine behind `CurveIndex`: batches of queries on the capsule tree."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.capsule_search import Candidates, gather, new_candidates, refine
from strandline.core.curves.search.capsule_tree import CapsuleTree, build_capsule_tree, in_frame
from strandline.core.curves.search.copies import copy_numbers
from strandline.core.curves.search.guesses import guessed_radius, slot_at
from strandline.core.curves.search.packet_search import PACKET, Packet, new_packet, packet_sphere, search_packet
from strandline.core.curves.search.tally import (
    Hits,
    Tally,
    forget,
    new_tally,
    sort_by_distance,
    squared_limit,
    write_hits,
)
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import prefetch
from strandline.core.kernels.vectors import Vector, norm, row, subtract
from strandline.core.progress import Progress

_GUESS_MARGIN = 1.12
_GUESS_SPREAD = 0.15
"""A packet looks as far as the last k-th distance times the margin, plus this share of its own radius."""
_WIDEST_PACKET = 1.5
"""Packets pay while their radius is below this many neighbour distances."""


class ExactEngine:
    """Owns the capsule trees: one of all curves, and where curves repeat, some of the first few copies of each."""

    def __init__(self, curves: CurveSet, progress: Progress, enough: float = 0.0) -> None:
        self._curves = curves
        self._enough = enough
        self._whole = self._searcher(np.ones(len(curves), bool), progress)
        self._by_copies: dict[int, _Searcher] = {}

    @property
    def nbytes(self) -> int:
        trees = [searcher.tree for searcher in (self._whole, *self._by_copies.values())]
        return sum(
            field.nbytes for tree in trees for field in (*tree, *tree.densities) if isinstance(field, np.ndarray)
        )

    def prepare(self, k: int, progress: Progress) -> _Searcher:
        """Ties go to the lowest ids, so no more than k copies of a curve matter, and one that is excluded."""
        copies = 1 << k.bit_length()
        if not k or self._highest_copy_number < 2 * copies:
            return self._whole
        if copies not in self._by_copies:
            self._by_copies[copies] = self._searcher(self._copy_numbers < copies, progress)
        return self._by_copies[copies]

    @cached_property
    def _copy_numbers(self) -> np.ndarray:
        return copy_numbers(self._curves)

    @cached_property
    def _highest_copy_number(self) -> int:
        return int(self._copy_numbers.max())

    def _searcher(self, wanted: np.ndarray, progress: Progress) -> _Searcher:
        return _Searcher(build_capsule_tree(self._curves, wanted, progress), len(self._curves), self._enough)


class _Searcher(NamedTuple):
    """Gives each call its own scratch space, so that threads can share a tree."""

    tree: CapsuleTree
    curve_count: int
    enough: float

    def nearest(self, queries: np.ndarray, exclude: np.ndarray, k: int, hits: Hits) -> None:
        _nearest(self.tree, queries, exclude, k, (*self._scratch(), new_packet()), hits)

    def within(self, queries: np.ndarray, exclude: np.ndarray, radius: float, counts: np.ndarray, hits: Hits) -> int:
        return _within(self.tree, queries, exclude, radius, *self._scratch(), counts, hits)

    def _scratch(self) -> tuple[Candidates, Tally]:
        return new_candidates(self.tree, self.curve_count, self.enough), new_tally(self.curve_count)


@helper(inline=True)
def _search(
    tree: CapsuleTree, query: Vector, radius: float, k: int, exclude: int, found: Candidates, tally: Tally
) -> int:
    """Leave the curves near one query in the tally, nearest first, and count them. A k of 0 sets no limit."""
    count, met, bound = gather(tree, query, radius, k, len(tally.slot_of), exclude, found, tally)
    forget(tally, met)
    refine(tree, query, count, met, bound, found, tally)
    return sort_by_distance(tally, met, 1e300 if k else squared_limit(radius))


@helper(inline=True)
def _search_from_guess(
    tree: CapsuleTree, query: Vector, radius: float, k: int, exclude: int, found: Candidates, tally: Tally
) -> int:
    """Search for the k nearest curves, which are known to be within `radius`, and first only as far as is likely."""
    guess = min(radius, max(guessed_radius(tree.densities, in_frame(tree, query), k), found.enough) / tree.scale)
    while True:
        count = _search(tree, query, guess, k, exclude, found, tally)
        kth = np.sqrt(tally.squared_distances[tally.order[k - 1]]) * (1.0 + 1e-9) if count >= k else np.inf
        if kth <= guess or guess >= radius:
            return count
        guess = radius = min(radius, kth)


@kernel
def _nearest(
    tree: CapsuleTree,
    queries: np.ndarray,
    exclude: np.ndarray,
    k: int,
    scratch: tuple[Candidates, Tally, Packet],
    hits: Hits,
) -> None:
    answered = packet_stop = 0  # bit 0 of `answered` stands for the current query
    for i in range(len(queries)):
        radius = np.inf
        if i > 0 and exclude[i] == exclude[i - 1]:
            # The last query's k curves are no farther from this one than the triangle inequality allows.
            last = hits.distances[i * k - 1]
            radius = (last + norm(subtract(row(queries, i), row(queries, i - 1)))) * (1.0 + 1e-9)
            if i >= packet_stop and radius < 2.0 * last and _is_packet(queries, exclude, i, last):
                guess = last * _GUESS_MARGIN + _GUESS_SPREAD * packet_sphere(queries, i)[1]
                answered = search_packet(tree, queries, i, guess, k, exclude[i], scratch, hits)
                packet_stop = i + PACKET
        if not answered & 1:
            if i + 1 < len(queries):
                prefetch(tree.densities.lengths, slot_at(tree.densities, in_frame(tree, row(queries, i + 1))))
            count = _search_from_guess(tree, row(queries, i), radius, k, exclude[i], scratch[0], scratch[1])
            write_hits(scratch[1], count, hits, i * k, k)
        answered >>= 1


@helper(inline=True)
def _is_packet(queries: np.ndarray, exclude: np.ndarray, start: int, neighbour_distance: float) -> bool:
    """Say whether the next eight queries are close enough together, and alike enough, to be searched at once."""
    if start + PACKET > len(queries):
        return False
    for i in range(start + 1, start + PACKET):
        if exclude[i] != exclude[start]:
            return False
    return packet_sphere(queries, start)[1] < _WIDEST_PACKET * neighbour_distance


@kernel
def _within(
    tree: CapsuleTree,
    queries: np.ndarray,
    exclude: np.ndarray,
    radius: float,
    found: Candidates,
    tally: Tally,
    counts: np.ndarray,
    hits: Hits,
) -> int:
    filled = 0
    for i in range(len(queries)):
        counts[i] = _search(tree, row(queries, i), radius, 0, exclude[i], found, tally)
        if filled + counts[i] > len(hits.curves):
            return i
        write_hits(tally, counts[i], hits, filled, counts[i])
        filled += counts[i]
    return len(queries)

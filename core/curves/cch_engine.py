"""The approximate engine behind `CurveIndex`: backtracking search in the CCH KD-tree."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.cch_tree import MAX_DEPTH, CchTree, SplitRules, build_cch_tree
from strandline.core.curves.search.tally import (
    Hits,
    Tally,
    forget,
    new_tally,
    sort_by_distance,
    squared_limit,
    write_hits,
)
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, dot, project_on_segment, row, scaled, set_row, subtract
from strandline.core.progress import Progress

_BACKTRACKING_BY_COUNT = 3.0
_BACKTRACKING_BY_RADIUS = 2.0
_RADIUS_SHARE = 0.02


@dataclass(frozen=True)
class CchSettings:
    """The scalar settings of the CCH KD-tree.

    The paper builds one tree for k-nearest searches and one for radius searches. Any k or radius can be asked of them,
    so they are built once, for the values given here.

    theta: how far a piece may stray from its chord, in mean segment lengths. The paper's is 2.25.
    backtracking: the paper's lambda. None takes its values: 3 for k-nearest and 2 for radius searches.
    k: the number of neighbours that the k-nearest tree is built for.
    radius: the radius that the other tree is built for. None takes 0.02 of the longest side.
    """

    theta: float = 0.05
    backtracking: float | None = None
    k: int = 25
    radius: float | None = None

    def __post_init__(self) -> None:
        if not all(0 <= (value or 0) < math.inf for value in (self.theta, self.backtracking, self.k, self.radius)):
            raise InputError(f"the settings must be finite and not negative: {self}.")


class CchEngine:
    """Builds the tree for each kind of search when it is first needed, and keeps it."""

    def __init__(self, curves: CurveSet, settings: CchSettings) -> None:
        self._curves = curves
        self._settings = settings
        self._searchers: dict[bool, _Searcher] = {}

    @property
    def nbytes(self) -> int:
        fields = [field for searcher in self._searchers.values() for field in searcher.tree]
        return sum(field.nbytes for field in fields if isinstance(field, np.ndarray))

    def prepare(self, k: int, progress: Progress) -> _Searcher:
        by_count = k > 0
        if by_count not in self._searchers:
            tree = build_cch_tree(self._curves, self._rules(by_count), progress)
            self._searchers[by_count] = _Searcher(tree, len(self._curves))
        return self._searchers[by_count]

    def _rules(self, by_count: bool) -> SplitRules:
        curves = self._curves
        settings = self._settings
        segments = int(np.maximum(np.diff(curves.offsets) - 1, 0).sum())
        tolerance = settings.theta * float(curves.lengths.sum()) / max(1, segments)
        backtracking = settings.backtracking
        if backtracking is None:
            backtracking = _BACKTRACKING_BY_COUNT if by_count else _BACKTRACKING_BY_RADIUS
        if by_count:
            return SplitRules(tolerance, float(backtracking), k=float(settings.k), radius=0.0)
        radius = _RADIUS_SHARE * curves.size if settings.radius is None else settings.radius
        return SplitRules(tolerance, float(backtracking), k=0.0, radius=float(radius))


@dataclass
class _Searcher:
    tree: CchTree
    curve_count: int

    def nearest(self, queries: np.ndarray, exclude: np.ndarray, k: int, hits: Hits) -> None:
        _search_all(self.tree, queries, exclude, k, np.inf, self._scratch(), np.empty(len(queries), np.int64), hits)

    def within(self, queries: np.ndarray, exclude: np.ndarray, radius: float, counts: np.ndarray, hits: Hits) -> int:
        return _search_all(self.tree, queries, exclude, 0, radius, self._scratch(), counts, hits)

    def _scratch(self) -> tuple[Tally, np.ndarray, np.ndarray]:
        return new_tally(self.curve_count), np.empty(MAX_DEPTH + 2, np.int64), np.empty((MAX_DEPTH + 2, 3))


@kernel
def _search_all(
    tree: CchTree,
    queries: np.ndarray,
    exclude: np.ndarray,
    k: int,
    radius: float,
    scratch: tuple[Tally, np.ndarray, np.ndarray],
    counts: np.ndarray,
    hits: Hits,
) -> int:
    """Answer queries until `hits` is full, and say how many. A k of 0 asks for all curves within `radius`."""
    filled = 0
    limit = squared_limit(radius)
    for i in range(len(queries)):
        counts[i] = _search(tree, row(queries, i), exclude[i], k, limit, scratch)
        room = k if k else counts[i]
        if filled + room > len(hits.curves):
            return i
        write_hits(scratch[0], counts[i], hits, filled, room)
        filled += room
    return len(queries)


@helper(inline=True)
def _search(
    tree: CchTree, query: Vector, exclude: int, k: int, limit: float, scratch: tuple[Tally, np.ndarray, np.ndarray]
) -> int:
    """Leave the curves near one query in the tally, nearest first, and count them. `limit` is a squared distance."""
    tally, nodes, gaps = scratch  # the cells put off for later, and how far the query is from each along each axis
    local = scaled(subtract(query, tree.centre), 1 / tree.scale)
    nodes[0] = 0
    depth = 1
    met = 0
    changes = 0
    set_row(gaps, 0, (0.0, 0.0, 0.0))
    while depth:
        depth -= 1
        node = nodes[depth]
        gap = row(gaps, depth)
        if dot(gap, gap) > limit:
            continue
        while tree.axes[node] >= 0:
            offset = query[tree.axes[node]] - tree.planes[node]
            side = 1 if offset > 0 else 0
            set_row(gaps, depth, gap)
            nodes[depth] = tree.links[node, 1 - side]
            gaps[depth, tree.axes[node]] = offset
            node = tree.links[node, side]
            depth += 1
        for piece in range(tree.links[node, 0], tree.links[node, 1]):
            line = tree.lines[piece]
            squared_distance = project_on_segment(local, row(line, 0), row(line, 1))[0] * tree.scale**2
            if squared_distance > limit or tree.curves[piece] == exclude:
                continue
            slot = tally.slot_of[tree.curves[piece]] - 1
            if slot < 0:
                slot = met
                met += 1
                tally.slot_of[tree.curves[piece]] = met
                tally.curves[slot] = tree.curves[piece]
            elif squared_distance >= tally.squared_distances[slot]:
                continue
            tally.squared_distances[slot] = squared_distance
            tally.segments[slot] = tree.firsts[piece]
            changes += 1
        if 0 < k <= met and 2 * changes > k:
            sort_by_distance(tally, met, limit)
            limit = tally.squared_distances[tally.order[k - 1]]
            changes = 0
    forget(tally, met)
    return sort_by_distance(tally, met, limit)

"""The approximate engine behind `CurveIndex`: backtracking search in the CCH KD-tree."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.cch_tree import MAX_DEPTH, CchTree, Rules, build_cch_tree
from strandline.core.curves.search.tally import Hits, Tally, forget, new_tally, rank, square_limit, write_hits
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, dot, project_on_segment, row, scaled, set_row, subtract
from strandline.core.progress import Progress


@dataclass(frozen=True)
class CchSettings:
    """The paper builds one tree for k-nearest searches and one for radius searches. Any k or radius can be asked
    of them, so they are built once, for the values given here.

    theta: how far a piece may stray from its chord, in mean segment lengths. The paper's is 2.25.
    backtracking: the paper's lambda. None takes its values: 3 for k-nearest and 2 for radius searches.
    radius: None takes 0.02 of the longest side.
    """

    theta: float = 0.05
    backtracking: float | None = None
    k: int = 25
    radius: float | None = None

    def __post_init__(self) -> None:
        if not all(0 <= (value or 0) < math.inf for value in (self.theta, self.backtracking, self.k, self.radius)):
            raise InputError(f"the settings must be finite and not negative: {self}.")


class CchEngine:
    def __init__(self, curves: CurveSet, settings: CchSettings) -> None:
        self._curves, self._settings = curves, settings
        self._searchers: dict[bool, _Searcher] = {}

    @property
    def nbytes(self) -> int:
        fields = [field for searcher in self._searchers.values() for field in searcher.tree]
        return sum(field.nbytes for field in fields if isinstance(field, np.ndarray))

    def prepare(self, by_count: bool, progress: Progress) -> _Searcher:
        if by_count not in self._searchers:
            curves, settings = self._curves, self._settings
            segments = int(np.maximum(np.diff(curves.offsets) - 1, 0).sum())
            radius = 0.02 * curves.size if settings.radius is None else settings.radius
            rules = Rules(
                tolerance=settings.theta * float(curves.lengths.sum()) / max(1, segments),
                backtracking=float((3 if by_count else 2) if settings.backtracking is None else settings.backtracking),
                k=float(settings.k if by_count else 0),
                radius=float(0 if by_count else radius),
            )
            self._searchers[by_count] = _Searcher(build_cch_tree(curves, rules, progress), len(curves))
        return self._searchers[by_count]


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
    filled, limit = 0, square_limit(radius)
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
    tally, nodes, gaps = scratch  # the cells put off for later, and how far the query is from each along each axis
    local = scaled(subtract(query, tree.centre), 1 / tree.scale)
    nodes[0], depth, met, changes = 0, 1, 0, 0
    set_row(gaps, 0, (0.0, 0.0, 0.0))
    while depth:
        depth -= 1
        node, gap = nodes[depth], row(gaps, depth)
        if dot(gap, gap) > limit:
            continue
        while tree.axes[node] >= 0:
            offset = query[tree.axes[node]] - tree.planes[node]
            side = 1 if offset > 0 else 0
            set_row(gaps, depth, gap)
            nodes[depth], gaps[depth, tree.axes[node]] = tree.links[node, 1 - side], offset
            node, depth = tree.links[node, side], depth + 1
        for piece in range(tree.links[node, 0], tree.links[node, 1]):
            line = tree.lines[piece]
            square = project_on_segment(local, row(line, 0), row(line, 1))[0] * tree.scale**2
            if square > limit or tree.curves[piece] == exclude:
                continue
            slot = tally.slot_of[tree.curves[piece]] - 1
            if slot < 0:
                slot, met = met, met + 1
                tally.slot_of[tree.curves[piece]], tally.curves[slot] = met, tree.curves[piece]
            elif square >= tally.squares[slot]:
                continue
            tally.squares[slot], tally.segments[slot] = square, tree.firsts[piece]
            changes += 1
        if 0 < k <= met and 2 * changes > k:
            rank(tally, met, limit)
            limit, changes = tally.squares[tally.order[k - 1]], 0
    forget(tally, met)
    return rank(tally, met, limit)

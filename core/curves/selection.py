"""Picks whole curves by their distance from points, lines and regions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.approach import CURVE_PARTS, Approach, measure_approach, no_approach
from strandline.core.curves.index import CurveIndex, check_result_count
from strandline.core.curves.search.by_ends import nearest_by_ends
from strandline.core.curves.search.copies import copy_numbers
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import Shape
from strandline.core.team import ALONE, Team

MAX_PARTS = 10_000
"""The most parts of a query that are searched for one by one."""
_FEW_POINTS = 16
"""Up to this many points are searched for one by one, which needs no index of its own."""
_MAX_PROBES = 8
"""The first guess at the nearest curves comes from at most this many places on the shape."""


@dataclass(frozen=True)
class CurveQuery:
    """Says which curves to pick: the `k` nearest to `shape`, or if k is None those within `radius` of it.

    part: the part of a curve that must be near, one of `CURVE_PARTS`.
    match_all: a curve must match every part of the shape, not just one. Its distance is then the greatest of them.
    k_in_total: k counts for the shape as a whole, not for each of its parts.
    """

    shape: Shape
    k: int | None = None
    radius: float = 0.0
    part: str = "Anywhere"
    match_all: bool = False
    k_in_total: bool = False

    def __post_init__(self) -> None:
        check_choice("the part", self.part, CURVE_PARTS)
        if not self.radius >= 0 or (self.k is not None and self.k < 1):
            raise InputError("the radius must not be negative, and k must be at least 1.")


def select_curves(
    index: CurveIndex,
    query: CurveQuery,
    eligible: np.ndarray | None = None,
    progress: Progress = SILENT,
    team: Team = ALONE,
    curve_ids: np.ndarray | None = None,
) -> np.ndarray:
    """Return a (curves,) boolean mask of the curves in `index` that match `query`.

    eligible: a (curves,) mask. The curves that it leaves out neither match nor count towards k.
    curve_ids: (curves,) integers. Between ranks, ties go to the lowest of these.

    On several ranks, each searches its own curves, and the ranks compare only their k best.
    """
    count = len(index.curves)
    if query.shape.part_count == 0:
        return np.zeros(count, bool)
    query.shape.interior(progress.stage(0.0, 0.2))
    progress = progress.stage(0.2, 1.0)
    restricted = eligible is not None
    if eligible is None:
        eligible = np.diff(index.curves.offsets) > 0
    search = _Search(index, query, eligible, progress)
    if query.k is None:
        ids, _ = search.within(_needed(query), query.radius)
        return np.bincount(ids, minlength=count) > 0
    ids, distances = search.nearest_by_row(min(query.k, max(1, count)), restricted)
    found = ids >= 0
    if team.size > 1:
        if curve_ids is None:
            curve_ids = np.arange(count, dtype=np.int64)
        global_ids = np.append(curve_ids, 0)[ids]  # the padding, -1, reads the appended entry
        found &= team_ranks([global_ids, distances], team) < query.k
    rows_needed = len(ids) if query.match_all else 1
    return np.bincount(ids[found], minlength=count) >= rows_needed


def team_ranks(keys: list[np.ndarray], team: Team) -> np.ndarray:
    """Return the place of each of this rank's items, from 0, once the items of all ranks are sorted together.

    Items run along the last axis of `keys`. They are sorted by the last key, and ties by the keys before it.
    """
    shared = team.share(keys)
    order = np.lexsort([np.concatenate(key, axis=-1) for key in zip(*shared, strict=True)])
    first = sum(each[0].shape[-1] for each in shared[: team.rank])
    return np.asarray(np.argsort(order, axis=-1)[..., first : first + keys[0].shape[-1]])


def approach_of(index: CurveIndex, query: CurveQuery, ids: np.ndarray, progress: Progress = SILENT) -> Approach:
    """Measure the distances by which `query` judges the given curves, whether or not they match."""
    if query.shape.part_count == 0:
        return no_approach(len(ids))
    shapes = _needed(query)
    result = None
    for done, shape in enumerate(shapes):
        stage = progress.stage(done / len(shapes), (done + 1) / len(shapes))
        found = measure_approach(index.curves, ids, shape, query.part, progress=stage)
        result = found if result is None else result.or_farther(found)
    assert result is not None
    return result


def combine(earlier: np.ndarray, selected: np.ndarray, operation: str) -> np.ndarray:
    """Apply a set operation to two masks. The difference is `earlier` less `selected`."""
    results = {"Union": earlier | selected, "Intersection": earlier & selected, "Difference": earlier & ~selected}
    return results[operation]


def _needed(query: CurveQuery) -> list[Shape]:
    """List the shapes that a curve must be near, all at once, to match."""
    return parts_of(query.shape) if query.match_all else [query.shape]


def parts_of(shape: Shape) -> list[Shape]:
    """List the separate points, lines and regions of a shape."""
    count = int(shape.interior().regions.max(initial=-1)) + 1
    if count > MAX_PARTS:
        raise InputError(
            f"the query has {count:,} separate parts, and at most {MAX_PARTS:,} can be matched one by one. "
            "Use a smaller query, or match any of them within a radius."
        )
    return [shape] if count == 1 else shape.regions


@dataclass
class _Search:
    """The index proposes curves, from balls round the shape; exact measurement then decides."""

    index: CurveIndex
    query: CurveQuery
    eligible: np.ndarray
    progress: Progress

    def within(self, shapes: list[Shape], radius: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and distances of the eligible curves that are within `radius` of all `shapes`."""
        centres, spread = shapes[0].cover()
        if self.index.is_exact and len(centres) == len(shapes) == 1 and spread == 0 and self.query.part == "Anywhere":
            _, ids, distances = self.index.within(centres, radius)  # one point: that is the answer already
            return ids[self.eligible[ids]], distances[self.eligible[ids]]
        _, proposed, _ = self.index.within(centres, (radius + spread) * (1 + 1e-12))
        ids = self._eligible(proposed)
        return self._measure(ids, shapes, radius)

    def nearest(self, shapes: list[Shape], k: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and distances of the `k` eligible curves whose greatest distance from `shapes` is least."""
        centres, spread = shapes[0].cover()
        ids, distances = self._measure(self._propose(centres[:_MAX_PROBES], k), shapes, np.inf)
        is_extended = spread > 0 or len(centres) > 1 or len(shapes) > 1
        if len(ids) >= k and (is_extended or self.query.part != "Anywhere"):
            # These k curves bound the k-th distance, so the best k are among those within it.
            more, its_distances = self.within(shapes, float(np.partition(distances, k - 1)[k - 1]))
            ids, first = np.unique(np.concatenate([ids, more]), return_index=True)
            distances = np.concatenate([distances, its_distances])[first]
        best = np.argsort(distances, kind="stable")[:k]
        return ids[best], distances[best]

    def nearest_by_row(self, k: int, restricted: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return (rows, k) ids and distances, padded with -1 and inf.

        There is a row for each part of the shape, or one for the whole if k counts in total.
        """
        query = self.query
        overall = self.progress
        if query.shape.is_points and not query.k_in_total:
            if query.part == "Anywhere" and not restricted:
                return self.index.nearest(query.shape.corners[:, 0], k, progress=overall)
            if query.shape.part_count > _FEW_POINTS:
                return self._nearest_to_points(query.shape.corners[:, 0], k, restricted)
        rows = [_needed(query)] if query.k_in_total else [[part] for part in parts_of(query.shape)]
        check_result_count(len(rows) * k, "k")
        ids = np.full((len(rows), k), -1, np.int64)
        distances = np.full((len(rows), k), np.inf)
        for done, shapes in enumerate(rows):
            self.progress = overall.stage(done / len(rows), (done + 1) / len(rows))
            found, its_distances = self.nearest(shapes, k)
            ids[done, : len(found)] = found
            distances[done, : len(found)] = its_distances
        return ids, distances

    def _nearest_to_points(self, points: np.ndarray, k: int, restricted: bool) -> tuple[np.ndarray, np.ndarray]:
        """Answer many points from an index that is made for this query, of the eligible curves alone."""
        check_result_count(len(points) * k, "k")
        curves = self.index.curves
        matters = self.eligible & (np.diff(curves.offsets) > 0)
        if not restricted:
            matters &= copy_numbers(curves) < k
        ids = np.flatnonzero(matters)
        if self.query.part != "Anywhere":
            return nearest_by_ends(curves, ids, points, k, self.query.part, self.progress)
        some = curves.take(ids)
        found, distances = CurveIndex(some.points, some.offsets).nearest(points, k, progress=self.progress)
        return np.append(ids, -1)[found], distances

    def _propose(self, probes: np.ndarray, k: int) -> np.ndarray:
        """Find eligible curves near the probes, asking for more until there are `k` or there can be no more."""
        asked = k
        while True:
            ids = self._eligible(self.index.nearest(probes, asked)[0])
            if len(ids) >= k or asked >= len(self.eligible):
                return ids
            asked = min(4 * asked, len(self.eligible))

    def _eligible(self, ids: np.ndarray) -> np.ndarray:
        ids = np.unique(ids[ids >= 0])
        return ids[self.eligible[ids]]

    def _measure(self, ids: np.ndarray, shapes: list[Shape], limit: float) -> tuple[np.ndarray, np.ndarray]:
        distances = np.zeros(len(ids))
        for shape in shapes:
            found = measure_approach(self.index.curves, ids, shape, self.query.part, limit, self.progress).distances
            is_near = found <= limit
            ids = ids[is_near]
            distances = np.maximum(distances, found)[is_near]
        return ids, distances

"""The questions by which whole curves are picked: nearness to a shape, likeness to other curves, and regions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.approach import Approach, no_approach
from strandline.core.curves.curve_boxes import curve_boxes, meeting
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.near_parts import parts_near
from strandline.core.curves.nodes import node_places
from strandline.core.curves.parts import Parts, Places, between, cut_out, united
from strandline.core.curves.regions import Region, checked_length
from strandline.core.curves.selection import CurveQuery, approach_of, parts_of, select_curves, team_ranks
from strandline.core.curves.similarity import SimilarityIndex
from strandline.core.curves.streamlines import Streamlines, as_curves
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.team import Team

RULES = {
    "Enters": "Anywhere",
    "Avoids": "Anywhere",
    "Either End": "Either End",
    "Both Ends": "Both Ends",
    "Stays Inside": "Entire Curve",
}
"""The part of a curve that each rule measures."""


class Criterion(Protocol):
    """One question about one rank's curves. Ids rise."""

    def select(self, eligible: np.ndarray | None, progress: Progress) -> np.ndarray:
        """A mask of the curves that match, among the `eligible` ones. It is collective."""

    def approach(self, ids: np.ndarray, progress: Progress) -> Approach:
        """The distances by which these curves are judged."""

    def near_parts(self, ids: np.ndarray, progress: Progress) -> Parts:
        """The parts of these curves that are near the query."""

    def visits(self, ids: np.ndarray, progress: Progress) -> list[Parts]:
        """The `near_parts` for each separate part of the query, of which there is at least one."""


@dataclass
class Nearness:
    """Curves by their distance from a shape. Between ranks, ties go to the lowest of the `curve_ids`."""

    index: CurveIndex
    query: CurveQuery
    team: Team
    curve_ids: np.ndarray

    def select(self, eligible: np.ndarray | None, progress: Progress) -> np.ndarray:
        return select_curves(self.index, self.query, eligible, progress, self.team, self.curve_ids)

    def approach(self, ids: np.ndarray, progress: Progress) -> Approach:
        return approach_of(self.index, self.query, ids, progress)

    def near_parts(self, ids: np.ndarray, progress: Progress) -> Parts:
        return parts_near(self.index.curves, ids, self.query.shape, self.query.radius, progress)

    def visits(self, ids: np.ndarray, progress: Progress) -> list[Parts]:
        shapes = parts_of(self.query.shape) or [self.query.shape]
        eligible = np.bincount(ids, minlength=len(self.index.curves)) > 0
        visits = []
        for shape in shapes:
            near = select_curves(self.index, CurveQuery(shape, radius=self.query.radius), eligible)
            visits.append(parts_near(self.index.curves, np.flatnonzero(near), shape, self.query.radius))
            progress(len(visits) / len(shapes))
        return visits


@dataclass
class Likeness(Nearness):
    """Curves by their MDF distance from the `models`, which are the curves of the query's shape."""

    similar: SimilarityIndex
    models: CurveSet
    _least: np.ndarray | None = None  # each curve's distance, where a search by radius has found it

    def select(self, eligible: np.ndarray | None, progress: Progress) -> np.ndarray:
        query, count = self.query, self.similar.count
        if not len(self.models):
            return np.zeros(count, bool)
        needed = len(self.models) if query.match_all else 1
        if query.k is None:
            _, ids, distances = self.similar.within(self.models, query.radius, eligible, progress)
            if not query.match_all:
                self._least = np.full(count, np.inf)
                np.minimum.at(self._least, ids, distances)
            return np.bincount(ids, minlength=count) >= needed
        k = max(1, min(query.k, count))
        if query.k_in_total and query.match_all:
            ids = np.flatnonzero(np.ones(count, bool) if eligible is None else eligible)
            distances = self._distances(self.index.curves.take(ids), progress)
        else:
            ids, distances = self.similar.nearest(self.models, k, eligible, progress)
        if query.k_in_total:
            ids, distances = _best_of_all(ids.ravel(), distances.ravel(), k)
            needed = 1
        is_found = ids >= 0
        if self.team.size > 1:
            is_found &= team_ranks([np.append(self.curve_ids, 0)[ids], distances], self.team) < query.k
        return np.bincount(ids[is_found], minlength=count) >= needed

    def approach(self, ids: np.ndarray, progress: Progress) -> Approach:
        """No one point decides, so the point is the curve's middle."""
        result = no_approach(len(ids))
        rows = np.flatnonzero(np.diff(self.index.curves.offsets)[ids])
        if len(self.models):
            curves = self.index.curves.take(ids[rows])
            middles = Places.on(curves, np.arange(len(curves), dtype=np.int64), node_places(curves, 3)[:, 1])
            if self._least is not None:
                result.distances[:] = self._least[ids]
            unknown = rows[np.isinf(result.distances[rows])]
            if len(unknown):
                result.distances[unknown] = self._distances(self.index.curves.take(ids[unknown]), progress)
            result.points[rows] = middles.blend(curves.points)
            result.arcs[rows] = curves.lengths / 2
        return result

    def _distances(self, curves: CurveSet, progress: Progress) -> np.ndarray:
        """Each curve's distance from the nearest model, or from the farthest if it must match all."""
        models = SimilarityIndex(self.models, self.similar.points, frame=self.similar.frame)
        k = len(self.models) if self.query.match_all else 1
        size = max(1, (1 << 18) // k)
        distances = np.empty(len(curves))
        for start in range(0, len(curves), size):
            some = np.arange(start, min(start + size, len(curves)), dtype=np.int64)
            stage = progress.stage(start / len(curves), (some[-1] + 1) / len(curves))
            distances[some] = models.nearest(curves.take(some), k, progress=stage)[1][:, -1]
        return distances


def _best_of_all(ids: np.ndarray, distances: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """The `k` different curves with the least distances, among hits that may list a curve several times."""
    order = np.lexsort([ids, distances])
    order = order[np.isfinite(distances[order])]
    best = order[np.sort(np.unique(ids[order], return_index=True)[1])[:k]]
    return ids[best], distances[best]


@dataclass
class InRegions:
    """Curves by a rule that must hold for each of the `regions`. `boxes` are the `curve_boxes`."""

    curves: CurveSet
    boxes: np.ndarray
    regions: Sequence[Region]
    rule: str
    margin: float
    separate: Sequence[Region] = ()  # the parts of the regions, if they are to be told apart
    _measured: dict[Region, tuple[np.ndarray, Approach]] = field(default_factory=dict)  # of the curves near each

    def select(self, eligible: np.ndarray | None, progress: Progress) -> np.ndarray:
        selected = self.curves.offsets[1:] > self.curves.offsets[:-1] if eligible is None else eligible.copy()
        for done, region in enumerate(self.regions):
            stage = progress.stage(done / len(self.regions), (done + 1) / len(self.regions))
            near, _ = self._measured[region] = self._near(region, selected, RULES[self.rule], stage)
            if self.rule != "Avoids":
                selected[:] = False
            selected[near] = self.rule != "Avoids"
        return selected

    def approach(self, ids: np.ndarray, progress: Progress) -> Approach:
        """That to the farthest region. What `select` has measured is not measured again."""
        result = None
        for done, region in enumerate(self.regions):
            stage = progress.stage(done / len(self.regions), (done + 1) / len(self.regions))
            near, known = self._measured[region]
            places = np.searchsorted(near, ids)
            is_known = np.append(near, -1)[places] == ids
            found = no_approach(len(ids))
            found.put(is_known, known.take(places[is_known]))
            found.put(~is_known, region.approach(self.curves, ids[~is_known], RULES[self.rule], np.inf, stage))
            result = found if result is None else result.or_farther(found)
        assert result is not None
        return result

    def near_parts(self, ids: np.ndarray, progress: Progress) -> Parts:
        return united(*(region.parts_near(self.curves, ids, self.margin, progress) for region in self.regions))

    def visits(self, ids: np.ndarray, progress: Progress) -> list[Parts]:
        regions = self.separate or self.regions
        visits = []
        for region in regions:
            near = ids[meeting(self.boxes, region.bounds, self.margin)[ids]]
            visits.append(region.parts_near(self.curves, near, self.margin, SILENT))
            progress(len(visits) / len(regions))
        return visits

    def _near(self, region: Region, eligible: np.ndarray, part: str, progress: Progress) -> tuple[np.ndarray, Approach]:
        """The ids of the eligible curves that are within the margin of a region, and their approach."""
        ids = np.flatnonzero(meeting(self.boxes, region.bounds, self.margin) & eligible)
        found = region.approach(self.curves, ids, part, self.margin, progress)
        rows = np.flatnonzero(found.distances <= self.margin)
        return ids[rows], found.take(rows)


def chosen_parts(criterion: Criterion, ids: np.ndarray, is_between: bool, progress: Progress) -> Parts:
    """The near parts of these curves, or the one of each that lies `between` two parts of the query."""
    return between(criterion.visits(ids, progress)) if is_between else criterion.near_parts(ids, progress).with_length()


def curves_in_region(streamlines: Streamlines, region: Region, rule: str = "Enters", margin: float = 0.0) -> np.ndarray:
    """Return a (curves,) mask of the curves that keep a rule, for a region that is grown by `margin`.

    The rule is "Enters", "Avoids", "Either End", "Both Ends" or "Stays Inside". Whole segments count, not only points.
    """
    check_choice("the rule", rule, RULES)
    return replace(_in_regions(streamlines, [region], margin), rule=rule).select(None, SILENT)


def parts_in_regions(
    streamlines: Streamlines, regions: Sequence[Region] | Region, margin: float = 0.0, between: bool = False
) -> tuple[CurveSet, np.ndarray]:
    """Cut out the parts of curves that are in any of the regions. Returns them, and the (parts,) ids of their curves.

    With `between`, a curve that meets two of the regions gives one part, from leaving the first to entering the last.
    """
    criterion = _in_regions(streamlines, [regions] if isinstance(regions, Region) else regions, margin)
    parts = chosen_parts(criterion, np.arange(len(criterion.curves), dtype=np.int64), between, SILENT)
    return cut_out(criterion.curves, parts)[0], parts.curves


def _in_regions(streamlines: Streamlines, regions: Sequence[Region], margin: float) -> InRegions:
    if not len(regions) or not all(isinstance(region, Region) for region in regions):
        raise InputError("a region is missing or of another type. Pass a SphereRegion, a BoxRegion or a LabelRegion.")
    curves = as_curves(streamlines)
    return InRegions(curves, curve_boxes(curves), regions, "Enters", checked_length(margin, "the margin"))

"""Nearest Curves: picks whole curves by their distance from a point, or from another data set."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData, vtkSelection

from strandline.core.checks import as_finite_points
from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.selection import CurveQuery, approach_of, combine, select_curves, team_ranks
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.core.shapes.shape import Shape
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, points_of, view
from strandline.filters.base.settings import Point
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cell_selection import cell_selection
from strandline.filters.geometry.shape import read_shape
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import add_pick_look, faint_opacity

_FADED = (170, 170, 175)


@dataclass(frozen=True)
class SearchSettings:
    """The properties that the two forms share."""

    Search: Literal["K Nearest", "Within Radius"]
    NumberOfCurves: int
    Radius: float | None
    QueryAlong: Literal["Point", "Nearest Curve"]
    CurvePart: Literal["Anywhere", "Either End", "Both Ends", "Entire Curve"]
    Keep: Literal["Selected Curves", "All Curves"]
    FadedOpacity: float | None
    Combine: Literal["Replace", "Union", "Intersection", "Difference"]
    Invert: bool
    MinimumLength: float
    MaximumLength: float | None
    JoinPieces: bool
    Method: Literal["Exact", "CCH KD-Tree"]
    Theta: float
    Lambda: float | None


@dataclass(frozen=True)
class Settings(SearchSettings):
    QueryPoint: Point | None


@dataclass(frozen=True)
class CustomQuerySettings(SearchSettings):
    MatchQuery: Literal["Any", "All"]
    CountCurves: Literal["For Each Part", "In Total"]


class CurveSearch(Algorithm):
    """What the two forms share. They differ in where the query comes from."""

    settings: SearchSettings
    outputs = ("vtkPolyData", "vtkSelection")

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        """What the curves are measured from."""
        raise NotImplementedError

    def question(self, lines: Lines, shape: Shape) -> CurveQuery:
        settings = self.settings
        k = settings.NumberOfCurves if settings.Search == "K Nearest" else None
        radius = settings.Radius
        if radius is None:
            radius = self.descriptor.properties["Radius"].extent_share * lines.extent.size
        return CurveQuery(shape, k, radius, settings.CurvePart)

    def compute(self, source: vtkDataObject, *query: vtkDataObject) -> tuple[vtkPolyData, vtkSelection] | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        tuning = None if settings.Method == "Exact" else CchSettings(settings.Theta, settings.Lambda)
        index = lines.index(self.progress.stage(0.0, 0.4), tuning)
        question = self.question(lines, self._along(lines, index, self.shape(lines, *query)))
        found = self._select(lines, index, question)
        selected = self._combined(lines, found)

        picked, total = self.team.total(np.array([np.count_nonzero(selected), len(selected)], np.int64))
        self.summary = f"{picked:,} of {total:,} curves"
        if not picked:
            self.summary += f": {self._why_none(question, found)}"
        shown = None if settings.Keep == "All Curves" else np.flatnonzero(selected)
        result = lines.polydata(shown)
        ids = np.arange(len(selected), dtype=np.int64) if shown is None else shown
        approach = approach_of(index, question, ids, self.progress.stage(0.7, 1.0, "Measuring curves"))
        add_arrays(
            result.GetCellData(),
            Selected=selected[ids],
            Distance=approach.distances,
            Rank=team_ranks([lines.layout.curve_ids[ids], approach.distances, ~selected[ids]], self.team),
            ClosestPoint=approach.points,
            ClosestArcLength=approach.arcs,
        )
        self._draw(result, lines, np.flatnonzero(selected))
        cells = lines.local.own_cells(lines.layout.piece_cells[selected[lines.layout.curve_of_piece]])
        return result, cell_selection(leaves(source), cells)

    def _why_none(self, question: CurveQuery, found: np.ndarray) -> str:
        """Why nothing is selected, for the panel. A warning would interrupt a drag through empty space."""
        settings = self.settings
        if any(self.team.share(found.any())):
            return f"the {settings.Combine.lower()} leaves none"
        if not question.shape.part_count:
            return "the query is empty"
        limited = " of an allowed length" if settings.MinimumLength or settings.MaximumLength else ""
        if settings.Invert:
            return f"the search finds all{limited}, and Invert is on"
        reach = f"within {question.radius:g} of" if question.k is None else "among the nearest to"
        return f"none{limited} is {reach} {'every part of ' if question.match_all else ''}the query"

    def _along(self, lines: Lines, index: CurveIndex, shape: Shape) -> Shape:
        """The paper's line mode: each part of the query gives way to the curve nearest to it."""
        if self.settings.QueryAlong == "Point":
            return shape
        nearest = select_curves(index, CurveQuery(shape, k=1), team=self.team, curve_ids=lines.layout.curve_ids)
        along = index.curves.take(np.flatnonzero(nearest))
        return Shape.union(self.team.share(Shape.of_curves(along.points, along.offsets)))

    def _select(self, lines: Lines, index: CurveIndex, question: CurveQuery) -> np.ndarray:
        """A mask of the curves that the search picks, among those whose length is allowed."""
        settings = self.settings
        shortest = settings.MinimumLength
        longest = settings.MaximumLength or np.inf
        if shortest > longest:
            raise InputError(f"Minimum Length ({shortest:g}) is above Maximum Length ({longest:g}). Swap them.")
        eligible = None
        if shortest > 0 or longest < np.inf:
            lengths = lines.curves.lengths
            eligible = (shortest <= lengths) & (lengths <= longest) & (np.diff(lines.curves.offsets) > 0)
        stage = self.progress.stage(0.4, 0.7, "Searching")
        selected = select_curves(index, question, eligible, stage, self.team, lines.layout.curve_ids)
        if not settings.Invert:
            return selected
        return ~selected if eligible is None else ~selected & eligible

    def _combined(self, lines: Lines, selected: np.ndarray) -> np.ndarray:
        """This filter's choice, combined with the one that the input's `Selected` array holds."""
        settings = self.settings
        if settings.Combine == "Replace":
            return selected
        earlier = np.zeros(0, bool)
        if len(selected):  # a rank may have no lines
            marks = lines.cell_data.GetArray("Selected")
            if marks is None or marks.GetNumberOfComponents() != 1:
                raise InputError(
                    f"Combine is {settings.Combine}, but the input has no Selected cell array. "
                    "Apply this filter to the output of another Nearest Curves, or choose Replace."
                )
            earlier = view(marks)[lines.layout.first_cells] != 0
        if settings.Combine == "Union" and all(self.team.share(earlier.all())):
            self.warn("every input curve is selected already, so Union adds none. Set Keep to All Curves upstream.")
        return combine(earlier, selected, settings.Combine)

    def _draw(self, result: vtkPolyData, lines: Lines, chosen: np.ndarray) -> None:
        """Make the chosen curves opaque, whatever faded them upstream, and any others faint."""
        if self.settings.Keep == "All Curves":
            picked = lines.curves.take(chosen)
            rest = self.settings.FadedOpacity
            if rest is None:
                rest = faint_opacity(lines)
        else:
            picked = CurveSet(points_of(result), view(result.GetLines().GetOffsetsArray()))
            rest = None
        given = _colours_to_keep(result, lines)
        colours = new_colours(result)
        own = colours if rest is None else np.empty((len(picked.points), 4), np.uint8)  # of the picked curves
        add_pick_look(result, lines, chosen, picked, rest, own if given is None else None)

        samples = slice(None) if rest is None else take_runs(lines.curves.offsets, chosen)[0]
        if given is not None:
            own[:] = given[samples]
            own[:, 3] = 255
        if rest is not None:
            faded = np.array([*_FADED, max(1, round(255 * rest))], np.uint8)
            colours.view(np.uint32)[:] = faded.view(np.uint32)  # one word to a point is quicker than four bytes
            colours[samples] = own


class NearestCurves(CurveSearch):
    settings: Settings

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        point = self.settings.QueryPoint or lines.extent.bounds.mean(axis=0)
        return Shape.of_points(as_finite_points([point], "Query Point"))


class NearestCurvesWithCustomQuery(CurveSearch):
    settings: CustomQuerySettings
    input_count = 2

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        return read_shape(self, *query)

    def question(self, lines: Lines, shape: Shape) -> CurveQuery:
        return replace(
            super().question(lines, shape),
            match_all=self.settings.MatchQuery == "All",
            k_in_total=self.settings.CountCurves == "In Total",
        )


def _colours_to_keep(result: vtkPolyData, lines: Lines) -> np.ndarray | None:
    """The input's `RGBA`, which picked curves keep unless it is an earlier choice's fading."""
    marks = lines.cell_data.GetArray("Selected")
    return given_colours(result) if marks is None or view(marks).all() else None

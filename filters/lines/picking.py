"""What the filters that pick whole curves share: length limits, set operations, and their outputs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkSelection

from strandline.core.curves.criteria import Criterion, chosen_parts
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.parts import Parts, cut_out
from strandline.core.curves.selection import combine, team_ranks
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, points_of, view
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cell_selection import cell_selection
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.cutting import lines_at
from strandline.filters.lines.input import Lines
from strandline.filters.lines.look import add_part_look, add_pick_look, faint_opacity
from strandline.filters.lines.sized_filter import SizedFilter

_FADED = (170, 170, 175)


@dataclass(frozen=True)
class PickSettings:
    Keep: Literal["Selected Curves", "All Curves", "Near Parts", "Between Parts"]
    FadedOpacity: float | None
    Combine: Literal["Replace", "Union", "Intersection", "Difference"]
    MinimumLength: float
    MaximumLength: float | None
    JoinPieces: bool

    @property
    def limits_length(self) -> bool:
        return bool(self.MinimumLength or self.MaximumLength)


class CurvePicker(SizedFilter):
    """A subclass makes a `Criterion`, and `pick` does the rest."""

    settings: PickSettings

    def pick(
        self, lines: Lines, criterion: Criterion, why_none: str, invert: bool = False
    ) -> tuple[vtkPolyData, vtkSelection, np.ndarray]:
        """The curves, the same choice as a selection, and the curve that each output cell is.

        `why_none` is for the panel, if the criterion finds nothing. A warning would interrupt a drag.
        """
        settings = self.settings
        found = self._select(lines, criterion, invert)
        selected = self._combined(lines, found)
        if not any(self.team.share(selected.any())):
            why_none = f"the {settings.Combine.lower()} leaves none" if any(self.team.share(found.any())) else why_none
        elif settings.Keep.endswith("Parts"):
            why_none = f"none has a part to keep as {settings.Keep}"

        if settings.Keep.endswith("Parts"):
            stage = self.progress.stage(0.6, 0.8, "Cutting curves")
            parts = chosen_parts(criterion, np.flatnonzero(selected), settings.Keep == "Between Parts", stage)
            selected = np.bincount(parts.curves, minlength=len(selected)) > 0
            result = self._draw_parts(lines, parts)
            shown = parts.curves
        else:
            chosen = np.flatnonzero(selected)
            keeps_all = settings.Keep == "All Curves"
            result = lines.polydata(None if keeps_all else chosen)
            self._draw(result, lines, chosen)
            shown = np.arange(len(selected), dtype=np.int64) if keeps_all else chosen
        self._describe(result, lines, criterion, selected, shown)

        picked, total = self.team.total(np.array([np.count_nonzero(selected), len(selected)], np.int64))
        self.summary = f"{picked:,} of {total:,} curves" + ("" if picked else f": {why_none}")
        if settings.Keep == "Near Parts" and (count := self.team.total(len(shown))) != picked:
            self.summary += f", in {count:,} parts"
        cells = lines.local.own_cells(lines.layout.piece_cells[selected[lines.layout.curve_of_piece]])
        return result, cell_selection(leaves(lines.source), cells), shown

    def _describe(
        self, result: vtkPolyData, lines: Lines, criterion: Criterion, selected: np.ndarray, shown: np.ndarray
    ) -> None:
        """Add the cell arrays. The parts of one curve all get that curve's values."""
        is_first = np.diff(shown, prepend=-1) > 0
        ids = shown[is_first]
        rows = slice(None) if len(ids) == len(shown) else np.cumsum(is_first, dtype=np.int64) - 1
        approach = criterion.approach(ids, self.progress.stage(0.8, 1.0, "Measuring curves"))
        add_arrays(
            result.GetCellData(),
            Selected=selected[shown],
            Distance=approach.distances[rows],
            Rank=team_ranks([lines.layout.curve_ids[ids], approach.distances, ~selected[ids]], self.team)[rows],
            ClosestPoint=approach.points[rows],
            ClosestArcLength=approach.arcs[rows],
        )

    def _select(self, lines: Lines, criterion: Criterion, invert: bool) -> np.ndarray:
        """A mask of the curves that the criterion picks, among those whose length is allowed."""
        settings = self.settings
        shortest = settings.MinimumLength
        longest = settings.MaximumLength or np.inf
        if shortest > longest:
            raise InputError(f"Minimum Length ({shortest:g}) is above Maximum Length ({longest:g}). Swap them.")
        eligible = None
        if settings.limits_length:
            lengths = lines.curves.lengths
            eligible = (shortest <= lengths) & (lengths <= longest) & (np.diff(lines.curves.offsets) > 0)
        selected = criterion.select(eligible, self.progress.stage(0.4, 0.6, "Searching"))
        if not invert:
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
                    "Apply this filter to the output of another filter that picks curves, or choose Replace."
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

    def _draw_parts(self, lines: Lines, parts: Parts) -> vtkPolyData:
        curves, places = cut_out(lines.curves, parts)
        result = lines_at(lines, curves, places, parts.curves)
        given = _colours_to_keep(result, lines)
        colours = new_colours(result)
        add_part_look(result, lines, curves, places, colours if given is None else None)
        if given is not None:
            colours[:] = given
            colours[:, 3] = 255
        return result


def warn_of_unselected(algorithm: Algorithm, lines: Lines) -> None:
    """For a filter that takes all its curves for data, although a pick upstream may have faded some. Collective."""
    marks = lines.cell_data.GetArray("Selected")
    is_marked = marks is not None and marks.GetNumberOfComponents() == 1
    if count := algorithm.team.total(np.count_nonzero(view(marks)[lines.layout.first_cells] == 0) if is_marked else 0):
        algorithm.warn_once(f"{count:,} curves that are not selected count too. Set Keep to Selected Curves upstream.")


def _colours_to_keep(result: vtkPolyData, lines: Lines) -> np.ndarray | None:
    """The input's `RGBA`, which picked curves keep unless it is an earlier choice's fading."""
    marks = lines.cell_data.GetArray("Selected")
    return given_colours(result) if marks is None or view(marks).all() else None

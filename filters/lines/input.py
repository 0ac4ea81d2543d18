"""Curves from any data set: polydata, unstructured grids and composites, with their pieces joined."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSetAttributes, vtkPolyData

from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.colours import direction_colours
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.sharing import Extent, extent_of
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.core.progress import Progress
from strandline.core.team import Team
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import make_polylines, to_vtk
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths, pass_field_data, take_attributes
from strandline.filters.data.blocks import Leaf, leaves, names_of
from strandline.filters.data.cells import line_cells
from strandline.filters.data.copies import structure_of
from strandline.filters.data.keys import data_key, geometry_key, run_key
from strandline.filters.data.stacking import stacked_attributes
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.pieces import pieces_key
from strandline.filters.lines.whole_curves import WholeCurves


@dataclass
class Lines:
    """One run's view of an input as curves."""

    source: vtkDataObject
    local: WholeCurves  # the lines that this rank works on
    layout: Layout
    team: Team
    cache: Cache

    @property
    def curves(self) -> CurveSet:
        return self.layout.curves

    @cached_property
    def extent(self) -> Extent:
        """The bounds and totals of the curves on all ranks. It is collective: if one rank asks for it, all must."""
        return extent_of(self.curves, self.team)

    @cached_property
    def key(self) -> Hashable:
        """A key that changes when the curves do."""
        return geometry_key(self.layout.geometry)

    @cached_property
    def point_data(self) -> vtkDataSetAttributes:
        """The input's point arrays, by input id."""
        return stacked_attributes([block.data for block in self.local.blocks], POINTS, self.cache)

    @cached_property
    def cell_data(self) -> vtkDataSetAttributes:
        """The input's cell arrays, by input id."""
        return stacked_attributes([block.data for block in self.local.blocks], CELLS, self.cache)

    def per_input_point(self, values: np.ndarray) -> np.ndarray:
        """Turn values per sample into values per point of this rank's input. It is collective."""
        return self.local.own_points(self.layout.per_input_point(values))

    def one_per_input_point(self, values: np.ndarray) -> np.ndarray:
        """`per_input_point` for values that cannot be averaged where curves share a point. It is collective."""
        return self.local.own_points(self.layout.one_per_input_point(values))

    def per_input_cell(self, values: np.ndarray) -> np.ndarray:
        """Turn values per curve into values per cell of this rank's input, zero if not a line. It is collective."""
        return self.local.own_cell_values(self.layout.per_input_cell(values))

    def index(self, progress: Progress, tuning: CchSettings | None = None) -> CurveIndex:
        """The exact index, or the CCH KD-tree if `tuning` is given."""

        def build() -> CurveIndex:
            method = "Exact" if tuning is None else "CCH KD-Tree"
            stage = progress.stage(0.0, 1.0, "Indexing curves")
            return CurveIndex(self.curves.points, self.curves.offsets, method, tuning=tuning, progress=stage)

        return self.cache.get(("curve index", self.key, tuning), build)

    def direction_colours(self) -> np.ndarray:
        """The (samples, 4) RGBA colours of the curves' directions."""
        return self.cache.get(("direction colours", self.key), lambda: direction_colours(self.curves))

    def polydata(self, chosen: np.ndarray | None = None) -> vtkPolyData:
        """One cell per curve, or per `chosen` curve, with the input's arrays and `CurveId`."""
        layout = self.layout
        if chosen is None:
            result = structure_of(layout.geometry)
            _pass_arrays(self.point_data, result.GetPointData(), None if layout.same_points else layout.point_ids)
            _pass_arrays(self.cell_data, result.GetCellData(), None if layout.same_cells else layout.first_cells)
            result.GetCellData().AddArray(layout.curve_id_array)
        else:
            samples, offsets = take_runs(self.curves.offsets, chosen)
            result = make_polylines(self.curves.points.take(samples, axis=0), offsets)
            point_ids = samples if layout.same_points else layout.point_ids[samples]
            take_attributes(self.point_data, result.GetPointData(), point_ids)
            take_attributes(self.cell_data, result.GetCellData(), layout.first_cells[chosen])
            result.GetCellData().AddArray(to_vtk(layout.curve_ids[chosen], "CurveId"))
        pass_field_data(self.source, result)
        return result


def read_lines(algorithm: Algorithm, source: vtkDataObject, join: bool) -> Lines | None:
    """The curves of `source`, or None if it is empty. Warns of what it skips."""
    team = algorithm.team
    cache = algorithm.cache
    given = leaves(source)
    if not team.total(len(given)):
        return None
    for block in given:
        check_lengths(block.data)
    if team.size == 1:
        local = WholeCurves(given, team, join)
        global_ids = None
        numbering = None
    else:
        key = "whole curves", join, tuple((block.family, data_key(block.data)) for block in given)
        local = cache.get_together(team, key, lambda: WholeCurves(given, team, join))
        global_ids = local.global_cell_ids
        numbering = hash(global_ids.tobytes())
    layout_key = "line layout", join, numbering, *map(pieces_key, local.blocks)
    layout = cache.get(layout_key, lambda: Layout(local.blocks, join, global_ids))

    other_cells = sum(block.data.GetNumberOfCells() for block in given) - len(layout.piece_cells)
    counts = np.array([len(layout.curves), other_cells, layout.skipped_points], np.int64)
    curves, other_cells, skipped = team.total(counts)
    if curves == 0:
        raise InputError(
            "the input has no lines. Use it on streamlines or a tractogram, and apply Tube or Ribbon afterwards."
        )
    _warn_of_other_cells(algorithm, given, other_cells)
    if skipped:
        algorithm.warn(f"skipped {skipped:,} points that are not finite.")
    return Lines(source, local, layout, team, cache)


def _warn_of_other_cells(algorithm: Algorithm, given: list[Leaf], count: int) -> None:
    """Give one warning for the cells that are not lines, with the blocks that have no line on any rank."""
    bare = []
    if any(algorithm.team.share(len(given) > 1 or (bool(given) and given[0].flat_index > 0))):
        own = [block._replace(data=has_lines(block, algorithm.cache)) for block in given]
        blocks = [block for each in algorithm.team.share(own) for block in each]
        with_lines = {block.family for block in blocks if block.data}
        bare = [block for block in blocks if block.family not in with_lines]
    if count:
        ending = f", and with them {names_of(bare)}" if bare else ""
        algorithm.warn(f"skipped {count:,} cells that are not lines{ending}.")
    elif bare:
        algorithm.warn(f"skipped {names_of(bare)}, with points but no lines.")


def has_lines(block: Leaf, cache: Cache) -> bool:
    return cache.get(("has lines", run_key(block.data)), lambda: len(line_cells(block.data)[0]) > 0)


def _pass_arrays(source: vtkDataSetAttributes, target: vtkDataSetAttributes, ids: np.ndarray | None) -> None:
    """Give `target` the arrays of `source` at `ids`, or share them whole if there are no ids."""
    if ids is None:
        target.ShallowCopy(source)
    else:
        take_attributes(source, target, ids)

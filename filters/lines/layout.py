"""Which points and cells of an input make up each curve."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.checks import finite_rows
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.joining import join_pieces, unjoined
from strandline.core.indexing.runs import keep_items
from strandline.filters.arrays import make_polylines, points_of, to_vtk
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.copies import structure_of
from strandline.filters.lines.pieces import read_line_cells

_NOTHING = Leaf(vtkPolyData(), 0, 0)


class Layout:
    """The curves of an input, and the input's points and cells that they come from. Ids count on from block to block.

    It depends only on the geometry and the arrays that guide joining, so it is cached.
    """

    def __init__(self, blocks: list[Leaf], join: bool, global_cell_ids: np.ndarray | None = None) -> None:
        """`global_cell_ids` gives the cells the ids that they have among those of all ranks."""
        blocks = blocks or [_NOTHING]
        pieces, piece_cells, given_ids = read_line_cells(blocks)
        joined = join_pieces(pieces) if join else unjoined(pieces)
        self.piece_cells = piece_cells  # the input cell of each piece
        self.curve_of_piece = joined.curve_of_piece
        self.first_cells = piece_cells[joined.first_pieces]  # the lowest input cell of each curve
        self.other_cells = sum(block.data.GetNumberOfCells() for block in blocks) - len(piece_cells)
        self._input_point_count = len(pieces.points)
        self._joints = joined.joints
        if given_ids is not None:
            self.curve_ids = given_ids[joined.first_pieces]
        elif global_cell_ids is not None:
            self.curve_ids = global_cell_ids[self.first_cells]
        else:
            self.curve_ids = self.first_cells

        self.point_ids = joined.point_ids  # the input point of each sample
        self.skipped_points = 0
        offsets = joined.offsets
        finite = finite_rows(pieces.points)
        if finite is not None:
            keep = finite[self.point_ids]
            self.skipped_points = len(np.unique(self.point_ids[~keep]))
            self.point_ids = self.point_ids[keep]
            offsets = keep_items(offsets, keep)

        # Where the input is one cell per curve already, its own arrays serve. Their stamps then key the index,
        # so a filter downstream of one that kept all curves finds the same index.
        self.same_points = np.array_equal(self.point_ids, np.arange(len(pieces.points), dtype=np.int64))
        self.same_cells = len(self.first_cells) == len(piece_cells) and not self.other_cells
        is_one_polydata = len(blocks) == 1 and isinstance(blocks[0].data, vtkPolyData)
        if self.same_points and self.same_cells and is_one_polydata:
            self.geometry = structure_of(blocks[0].data)
        else:
            self.geometry = make_polylines(pieces.points.take(self.point_ids, axis=0), offsets)
        self.curves = CurveSet(points_of(self.geometry), offsets)

    def per_input_point(self, values: np.ndarray) -> np.ndarray:
        """Values per sample as values per input point: the mean where curves share one, zero where none has it."""
        if self.same_points:
            return values
        count = self._input_point_count
        uses = np.bincount(self.point_ids, minlength=count)
        columns = values.reshape(len(values), int(np.prod(values.shape[1:], dtype=np.int64))).T
        sums = np.column_stack([np.bincount(self.point_ids, column, count) for column in columns])
        means = (sums / np.maximum(uses, 1)[:, None]).astype(values.dtype).reshape(count, *values.shape[1:])
        # A curve lists only one of the two points at a joint, which may be either. The other takes its value.
        for point, partner in (self._joints.T, self._joints.T[::-1]):
            is_unlisted = uses[point] == 0
            means[point[is_unlisted]] = means[partner[is_unlisted]]
        return means

    def per_input_cell(self, values: np.ndarray) -> np.ndarray:
        """Values per curve as values per input cell, which are zero for a cell that is not a line."""
        spread = np.zeros(len(self.piece_cells) + self.other_cells, values.dtype)
        spread[self.piece_cells] = values[self.curve_of_piece]
        return spread

    def one_per_input_point(self, values: np.ndarray) -> np.ndarray:
        """`per_input_point` for values that cannot be averaged: where curves share a point, one of them counts."""
        if self.same_points:
            return values
        samples = self._sample_of_point
        spread = np.zeros((len(samples), *values.shape[1:]), values.dtype)
        spread[samples >= 0] = values[samples[samples >= 0]]
        return spread

    @cached_property
    def _sample_of_point(self) -> np.ndarray:
        """For each input point, a sample that lies at it, or -1."""
        samples = np.full(self._input_point_count, -1, np.int64)
        samples[self.point_ids] = np.arange(len(self.point_ids), dtype=np.int64)
        for point, partner in (self._joints.T, self._joints.T[::-1]):
            is_unlisted = samples[point] < 0
            samples[point[is_unlisted]] = samples[partner[is_unlisted]]
        return samples

    @cached_property
    def curve_id_array(self) -> vtkDataArray:
        return to_vtk(self.curve_ids, "CurveId")

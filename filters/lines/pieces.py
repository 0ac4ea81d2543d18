"""Reads the line cells of an input, with the arrays that tell which of them belong to one curve."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.checks import as_points
from strandline.core.curves.joining import Pieces
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import points_of, view
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import chosen_array
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import line_cells
from strandline.filters.data.keys import ArrayKey, geometry_key, stamp

_CURVE_IDS = ArrayChoice(CELLS, "CurveId")
_SEED_IDS = ArrayChoice(CELLS, "SeedIds")
_TIMES = ArrayChoice(POINTS, "IntegrationTime")


class Guides(NamedTuple):
    """The arrays of a block that guide joining, where it has them."""

    curve_ids: vtkDataArray | None
    seed_ids: vtkDataArray | None
    times: vtkDataArray | None


class LineCells(NamedTuple):
    """The line cells of all blocks. Point and cell ids count on from block to block."""

    pieces: Pieces
    cell_ids: np.ndarray  # (pieces,)
    curve_ids: np.ndarray | None  # (pieces,): their `CurveId`, if every block with lines has one


def guides_of(data: vtkDataSet) -> Guides:
    return Guides(*(chosen_array(data, choice, 1) for choice in (_CURVE_IDS, _SEED_IDS, _TIMES)))


def pieces_key(block: Leaf, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when anything that `read_line_cells` reads of a block does."""
    return geometry_key(block.data, array_key), block.family, array_key(*guides_of(block.data))


def labels_at(guide: vtkDataArray | None, cells: np.ndarray) -> np.ndarray:
    """A guide's values at these cells, as integers. Those that are missing or not finite are 0."""
    if guide is None:
        return np.zeros(len(cells), np.int64)
    return np.asarray(np.nan_to_num(view(guide)[cells], posinf=0, neginf=0).astype(np.int64))


def read_line_cells(blocks: list[Leaf]) -> LineCells:
    """There must be at least one block."""
    parts = []
    first_point = first_cell = 0
    for block in blocks:
        parts.append(_read_block(block, first_point, first_cell))
        first_point += block.data.GetNumberOfPoints()
        first_cell += block.data.GetNumberOfCells()

    labels = _end_to_end([part.labels for part in parts])
    times = None
    if any(part.guides.times is not None for part in parts):
        times = _end_to_end([_times_or_zeros(part) for part in parts])
    pieces = Pieces(
        _end_to_end([part.points for part in parts]),
        _end_to_end([part.connectivity for part in parts]),
        offsets_of(_end_to_end([part.sizes for part in parts])),
        labels,
        _end_to_end([np.full(len(part.sizes), part.is_traced, bool) for part in parts]),
        times,
    )
    all_have_ids = all(part.guides.curve_ids is not None for part in parts if len(part.sizes))
    return LineCells(pieces, _end_to_end([part.cell_ids for part in parts]), labels[:, 0] if all_have_ids else None)


class _BlockLines(NamedTuple):
    """The line cells of one block, with the ids that they and their points have among all blocks."""

    points: np.ndarray  # (n, 3)
    connectivity: np.ndarray
    sizes: np.ndarray  # (lines,)
    cell_ids: np.ndarray  # (lines,)
    labels: np.ndarray  # (lines, 3): `CurveId`, `SeedIds` and the block's family
    guides: Guides

    @property
    def is_traced(self) -> bool:
        """Whether the lines come from a stream tracer."""
        return self.guides.seed_ids is not None or self.guides.times is not None


def _read_block(block: Leaf, first_point: int, first_cell: int) -> _BlockLines:
    cells, offsets, connectivity = line_cells(block.data)
    if len(cells):
        points = as_points(points_of(block.data), keep_single=True)
    else:  # they only keep the ids of later blocks in place
        points = np.zeros((block.data.GetNumberOfPoints(), 3), np.float32)
    if first_point:  # otherwise spare the copy
        connectivity = connectivity + first_point
    guides = guides_of(block.data)
    families = np.full(len(cells), block.family, np.int64)
    labels = np.column_stack([labels_at(guides.curve_ids, cells), labels_at(guides.seed_ids, cells), families])
    return _BlockLines(points, connectivity, np.diff(offsets), cells + first_cell, labels, guides)


def _times_or_zeros(part: _BlockLines) -> np.ndarray:
    if part.guides.times is None:
        return np.zeros(len(part.points), np.int8)  # the narrowest type, so that the other blocks' type wins
    return view(part.guides.times)


def _end_to_end(arrays: list[np.ndarray]) -> np.ndarray:
    """`np.concatenate`, without a copy of a single array."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)

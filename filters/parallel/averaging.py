"""Averages cell values across the cuts between ranks, where there are no ghost cells to do it with."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.team import Team
from strandline.filters.arrays import add_arrays, bounds_of, points_of, view
from strandline.filters.data.attributes import POINTS
from strandline.filters.data.averaging import averaged_to_points, cells_with
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.stock import extract_cells
from strandline.filters.parallel.merging import whole_mesh
from strandline.filters.parallel.parcels import packed, unpacked

_IDS = "vtkOriginalSeamIds"


class _Rim(NamedTuple):
    """The cells of a block round its points that may lie on a cut."""

    cells: vtkDataSet
    point_ids: np.ndarray  # in the block, for each point of `cells`
    is_inside: np.ndarray  # for each of those, whether all of its cells are in `cells`


def averaged_across_ranks(blocks: list[Leaf], name: str, team: Team) -> list[vtkDataArray]:
    """The named cell array at the points of each block, as if its family had not been cut. It is collective."""
    boxes = team.share([(block.family, bounds_of(block.data)) for block in blocks])
    boxes[team.rank] = []
    parcels = []
    for theirs in boxes:
        rims = [(block.family, _rim(block, name, theirs)) for block in blocks]
        parcels.append([(family, packed(rim.cells)) for family, rim in rims if rim is not None])
    received = [[(family, unpacked(parcel)) for family, parcel in each] for each in team.exchange(parcels)]

    results = []
    for block in blocks:
        result = averaged_to_points(block.data, block.data.GetCellData().GetArray(name))
        rim = _rim(block, name, [box for theirs in boxes for box in theirs])
        before, after = (
            [cells for each in ranks for family, cells in each if family == block.family]
            for ranks in (received[: team.rank], received[team.rank :])
        )
        if rim is not None and (before or after):
            # In the order of the ranks, the sums on both sides of a cut round alike.
            whole, new_ids = whole_mesh([*before, rim.cells, *after])
            means = view(averaged_to_points(whole, whole.GetCellData().GetArray(name)))
            first = sum(cells.GetNumberOfPoints() for cells in before)
            view(result)[rim.point_ids[rim.is_inside]] = means[new_ids[first + np.flatnonzero(rim.is_inside)]]
        results.append(result)
    return results


def _rim(block: Leaf, name: str, boxes: list[tuple[int, tuple[float, ...]]]) -> _Rim | None:
    """The cells round the block's points that are in a box of its family, or None if there are none."""
    own_boxes = [bounds for family, bounds in boxes if family == block.family]
    if not own_boxes:
        return None
    points = points_of(block.data)
    is_inside = np.zeros(len(points), bool)
    for bounds in own_boxes:
        is_inside |= ((bounds[::2] <= points) & (points <= bounds[1::2])).all(axis=1)
    cells = np.flatnonzero(cells_with(block.data, is_inside))
    if not len(cells):
        return None
    numbered = shallow_copy(block.data)
    add_arrays(numbered.GetAttributes(POINTS), **{_IDS: np.arange(len(points), dtype=np.int64)})
    rim = extract_cells(numbered, cells)
    point_ids = view(rim.GetPointData().GetArray(_IDS))
    return _Rim(rim, point_ids, is_inside[point_ids])

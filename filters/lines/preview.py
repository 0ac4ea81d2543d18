"""A share of a data set's lines that looks like all of them, only thinner."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.indexing.runs import take_runs
from strandline.filters.arrays import make_polylines, points_of, view
from strandline.filters.data.attributes import pass_field_data, take_attributes


def share_of_lines(lines: vtkPolyData, share: float) -> vtkPolyData:
    """Return about this share of polydata that has only lines, with its arrays. It has one line or more.

    Cells that run on from one to the next, as Clip leaves them, are taken or left together.
    """
    offsets, connectivity = view(lines.GetLines().GetOffsetsArray()), view(lines.GetLines().GetConnectivityArray())
    joints = offsets[1:-1].clip(1, len(connectivity) - 1)
    starts_anew = np.append(True, connectivity[joints] != connectivity[joints - 1])
    chains = np.cumsum(starts_anew, dtype=np.int64) - 1
    lots = np.random.default_rng(0).random(chains[-1] + 1)
    cells = np.flatnonzero(lots[chains] <= max(share, lots.min()))
    places, new_offsets = take_runs(offsets.astype(np.int64, copy=False), cells)
    ids = connectivity[places].astype(np.int64, copy=False)
    result = make_polylines(points_of(lines).take(ids, axis=0), new_offsets)
    take_attributes(lines.GetPointData(), result.GetPointData(), ids)
    take_attributes(lines.GetCellData(), result.GetCellData(), cells)
    pass_field_data(lines, result)
    return result

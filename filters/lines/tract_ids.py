"""Gives the fibres of tractogram files ids that no two share, and that are the same on any number of ranks."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.lines.pieces import guides_of, labels_at
from strandline.filters.lines.tract_header import ORDER_ARRAY


def number_fibres(reader: Algorithm, files: list[vtkPolyData], indices: list[np.ndarray]) -> bool:
    """Give each file's cells a `CurveId`, from their `indices` among the fibres of all files. It is collective.

    The files' own `CurveId` stays if it can serve. Where the index is the cell id, no array is needed.
    Returns whether the ids are ours.
    """
    if any(file.GetCellData().HasArray("CurveId") for file in files):
        own = _own_ids(reader, files, indices)
        if own is not None and (len(files) == 1 or len(np.unique(own)) == len(own)):
            if reader.team.size > 1 and (own[1:] <= own[:-1]).any():
                for file, ids in zip(files, indices, strict=True):
                    add_arrays(file.GetCellData(), **{ORDER_ARRAY: ids})
            return False
        reader.warn("the files' own CurveId does not tell all their fibres apart, so it is kept as CurveId_.")
        for file in files:
            if file.GetCellData().HasArray("CurveId"):
                file.GetCellData().GetArray("CurveId").SetName("CurveId_")
    elif len(files) == reader.team.size == 1 and np.array_equal(indices[0], np.arange(len(indices[0]), dtype=np.int64)):
        return True
    for file, ids in zip(files, indices, strict=True):
        add_arrays(file.GetCellData(), CurveId=ids)
    return True


def _own_ids(reader: Algorithm, files: list[vtkPolyData], indices: list[np.ndarray]) -> np.ndarray | None:
    """The files' own ids of all ranks' fibres, in the files' order. None unless every fibre has one."""
    guides = [guides_of(file).curve_ids for file in files]
    is_lacking = any(guide is None and len(ids) for guide, ids in zip(guides, indices, strict=True))
    if any(reader.team.share(is_lacking)):
        return None
    own = [labels_at(guide, np.arange(len(ids), dtype=np.int64)) for guide, ids in zip(guides, indices, strict=True)]
    all_indices, all_own = zip(*reader.team.share((np.concatenate(indices), np.concatenate(own))), strict=True)
    return np.concatenate(all_own)[np.argsort(np.concatenate(all_indices))]

"""Cheap copies of data sets, which share the original's arrays. A filter changes these, never its input."""

from __future__ import annotations

from collections.abc import Sequence

from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet

from strandline.filters.data.ghosts import ghost_arrays


def shallow_copy(data: vtkDataObject) -> vtkDataObject:
    """A copy with all the arrays."""
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    return copy


def structure_of(data: vtkDataObject) -> vtkDataObject:
    """A copy of the points and cells alone, or of a composite's tree without its blocks."""
    copy = data.NewInstance()
    copy.CopyStructure(data)
    return copy


def with_only(data: vtkDataSet, point_arrays: Sequence[vtkDataArray] = ()) -> vtkDataSet:
    """A copy with these point arrays, and of its own only those that define its cells: ghost flags and degrees."""
    copy = structure_of(data)
    for attributes, ghosts in zip((copy.GetPointData(), copy.GetCellData()), ghost_arrays(data), strict=True):
        if ghosts is not None:
            attributes.AddArray(ghosts)
    for array in point_arrays:
        copy.GetPointData().AddArray(array)
    degrees = data.GetCellData().GetHigherOrderDegrees()
    if degrees is not None:
        copy.GetCellData().SetHigherOrderDegrees(degrees)
    return copy

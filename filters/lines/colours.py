"""The `RGBA` point array: colours and opacity, for a representation that draws them as they are."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes

from strandline.filters.arrays import allocate, view


def given_colours(data: vtkDataSet) -> np.ndarray | None:
    """The (n, 4) uint8 values of a data set's `RGBA`, or None if it has no such array."""
    return colours_in(data.GetPointData())


def colours_in(point_data: vtkDataSetAttributes) -> np.ndarray | None:
    """The (n, 4) uint8 values of `RGBA` among these arrays, or None if there is no such array."""
    array = point_data.GetArray("RGBA")
    if array is None or array.GetNumberOfComponents() != 4 or view(array).dtype != np.uint8:
        return None
    return view(array)


def new_colours(data: vtkDataSet) -> np.ndarray:
    """Give `data` a new `RGBA` array, and return a view of it to fill."""
    array, colours = allocate((data.GetNumberOfPoints(), 4), np.uint8, "RGBA")
    data.GetPointData().AddArray(array)
    return colours

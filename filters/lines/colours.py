"""The `RGBA` point array, which the Strandline Lines representation draws as it is."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.filters.arrays import allocate, view


def given_colours(data: vtkDataSet) -> np.ndarray | None:
    """The (n, 4) uint8 values of a data set's `RGBA`, or None if it has no such array."""
    array = data.GetPointData().GetArray("RGBA")
    if array is None or array.GetNumberOfComponents() != 4 or view(array).dtype != np.uint8:
        return None
    return view(array)


def new_colours(data: vtkDataSet) -> np.ndarray:
    """Give `data` a new `RGBA` array as its active scalars, and return a view of it to fill."""
    array, colours = allocate((data.GetNumberOfPoints(), 4), np.uint8, "RGBA")
    data.GetPointData().AddArray(array)
    data.GetPointData().SetActiveScalars("RGBA")
    return colours

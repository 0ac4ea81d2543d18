"""The `RGBA` point array, which the Strandline Lines representation draws as it is."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.filters.arrays import allocate, view


def given_colours(data: vtkDataSet) -> np.ndarray | None:
    array = data.GetPointData().GetArray("RGBA")
    colours = None if array is None else view(array)
    return colours if colours is not None and colours.dtype == np.uint8 and colours.shape[1:] == (4,) else None


def new_colours(data: vtkDataSet) -> np.ndarray:
    """Give `data` a new `RGBA` array as its active scalars, and return a view of it to fill."""
    array, colours = allocate((data.GetNumberOfPoints(), 4), np.uint8, "RGBA")
    data.GetPointData().AddArray(array)
    data.GetPointData().SetActiveScalars("RGBA")
    return colours

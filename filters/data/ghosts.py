"""VTK's ghost flags: which points and cells are blanked, and which are copies from another piece."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes

from strandline.filters.arrays import view

GHOSTS = vtkDataSetAttributes.GhostArrayName()
DUPLICATE_CELL = vtkDataSetAttributes.DUPLICATECELL
BLANKED_CELL = vtkDataSetAttributes.HIDDENCELL | vtkDataSetAttributes.REFINEDCELL
BLANKED_POINT = vtkDataSetAttributes.HIDDENPOINT


def ghost_arrays(data: vtkDataSet) -> tuple[vtkDataArray | None, vtkDataArray | None]:
    """The flags of the points and those of the cells, where there are any."""
    return data.GetPointData().GetArray(GHOSTS), data.GetCellData().GetArray(GHOSTS)


def flagged(data: vtkDataSet, association: int, flags: int) -> np.ndarray | None:
    """A mask of the points or cells that have any of these flags, or None if none does."""
    ghosts = data.GetAttributes(association).GetArray(GHOSTS)
    if ghosts is None or ghosts.GetNumberOfComponents() != 1:
        return None
    mask = (view(ghosts).astype(np.uint8, copy=False) & flags) != 0
    return mask if mask.any() else None

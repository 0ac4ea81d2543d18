"""Contour By may name one component of an array, or its magnitude, as it may in Contour: `V_X`, `V_Magnitude`."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.filters.arrays import to_vtk, view
from strandline.filters.base.cache import Cache, stamp
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths, is_numeric

_USUAL_NAMES = {2: ("X", "Y"), 3: ("X", "Y", "Z"), 6: ("XX", "YY", "ZZ", "XY", "YZ", "XZ")}


def with_component(block: vtkDataSet, choice: ArrayChoice, cache: Cache) -> vtkDataSet:
    """A copy of the block with the chosen component as an array, or the block itself if no component is meant."""
    name, _, part = choice.name.rpartition("_")
    if not name or any(block.GetAttributes(each).HasArray(choice.name) for each in (POINTS, CELLS)):
        return block
    for association in (CELLS, POINTS) if choice.association == CELLS else (POINTS, CELLS):
        array = block.GetAttributes(association).GetArray(name)
        if array is not None and is_numeric(array) and part.lower() in (columns := _columns(array)):
            check_lengths(block)
            copy = block.NewInstance()
            copy.ShallowCopy(block)
            copy.GetAttributes(association).AddArray(_extracted(array, columns[part.lower()], choice.name, cache))
            return copy
    return block


def _columns(array: vtkDataArray) -> dict[str, int | None]:
    """The components of an array, by each of their names in lower case. The magnitude is None."""
    count = array.GetNumberOfComponents()
    if count == 1:
        return {}
    namings = _USUAL_NAMES.get(count) or map(str, range(count)), map(array.GetComponentName, range(count))
    return {"magnitude": None} | {name.lower(): i for names in namings for i, name in enumerate(names) if name}


def _extracted(array: vtkDataArray, column: int | None, name: str, cache: Cache) -> vtkDataArray:
    """It is cached, so that the index built on it lasts."""

    def extract() -> vtkDataArray:
        if column is not None:
            return to_vtk(np.ascontiguousarray(view(array)[:, column]), name)
        with np.errstate(over="ignore", invalid="ignore"):
            return to_vtk(np.linalg.norm(view(array).astype(float), axis=1), name)

    return cache.get(("contour component", name, stamp(array)), extract)

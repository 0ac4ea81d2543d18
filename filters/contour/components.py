"""Contour By may name one component of an array, or its magnitude, as it may in Contour: `V_X`, `V_Magnitude`."""

from __future__ import annotations

from itertools import product

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.filters.arrays import to_vtk, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths, is_numeric
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import stamp

_USUAL_NAMES = {2: ("X", "Y"), 3: ("X", "Y", "Z"), 6: ("XX", "YY", "ZZ", "XY", "YZ", "XZ")}


def with_component(block: vtkDataSet, choice: ArrayChoice, cache: Cache) -> vtkDataSet:
    """A copy of the block with the chosen component as an array, or the block itself if no component is meant."""
    whole = shown(choice.name)
    if "_" not in whole or any(block.GetAttributes(each).HasArray(choice.name) for each in (POINTS, CELLS)):
        return block
    cuts = [place for place, letter in enumerate(whole) if letter == "_"]  # both names may have underscores
    for association, cut in product((CELLS, POINTS) if choice.association == CELLS else (POINTS, CELLS), cuts[::-1]):
        array = block.GetAttributes(association).GetArray(whole[:cut])
        columns = _columns(array) if is_numeric(array) else {}
        part = whole[cut + 1 :].lower()
        if part in columns:
            check_lengths(block)
            component = _extracted(array, columns[part], choice.name, cache)
            copy = shallow_copy(block)
            copy.GetAttributes(association).AddArray(component)
            return copy
    return block


def _columns(array: vtkDataArray) -> dict[str, int | None]:
    """The components of an array, by each of their names in lower case. The magnitude is None."""
    count = array.GetNumberOfComponents()
    if count == 1:
        return {}
    columns: dict[str, int | None] = {"magnitude": None}
    for column, name in enumerate(_USUAL_NAMES.get(count) or map(str, range(count))):
        columns[name.lower()] = column
    for column in range(count):
        if name := array.GetComponentName(column):
            columns[shown(name).lower()] = column
    return columns


def _extracted(array: vtkDataArray, column: int | None, name: str, cache: Cache) -> vtkDataArray:
    """One component or the magnitude as an array. It is cached, since a new array would need a new index."""

    def extract() -> vtkDataArray:
        if column is not None:
            return to_vtk(np.ascontiguousarray(view(array)[:, column]), name)
        with np.errstate(over="ignore", invalid="ignore"):
            return to_vtk(np.linalg.norm(view(array).astype(float), axis=1), name)

    return cache.get(("contour component", name, column, stamp(array)), extract)

"""Carries an input's point, cell and field arrays to an output."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import VTK_BIT, vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes

from strandline.core.errors import InputError
from strandline.filters.arrays import add_arrays, arrays_of, view
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import check_extent

POINTS, CELLS = 0, 1


def is_numeric(array: vtkAbstractArray) -> bool:
    """Whether an array holds numbers, so that `view` can fill its `blank_like`."""
    return isinstance(array, vtkDataArray) and array.GetDataType() != VTK_BIT


def is_floating(array: vtkAbstractArray | None) -> bool:
    return is_numeric(array) and view(array).dtype.kind == "f"


def missing_value(dtype: np.dtype) -> float:
    """What an array of this type holds where there is no value: NaN, or 0 for integers."""
    return np.nan if dtype.kind == "f" else 0


def blank_like(array: vtkAbstractArray, count: int) -> vtkAbstractArray:
    """An unfilled array with the same type, name and components."""
    blank = vtkAbstractArray.CreateArray(array.GetDataType())
    blank.SetName(array.GetName())
    blank.SetNumberOfComponents(array.GetNumberOfComponents())
    blank.CopyComponentNames(array)
    blank.SetNumberOfTuples(count)
    return blank


def take_array(array: vtkAbstractArray, ids: np.ndarray) -> vtkAbstractArray:
    """The tuples at `ids`, which must be in range."""
    taken = blank_like(array, len(ids))
    if not is_numeric(array):
        for place, source in enumerate(ids.tolist()):
            taken.SetTuple(place, source, array)
    elif len(ids):
        view(array).take(ids, axis=0, out=view(taken), mode="clip")
    return taken


def take_or_blank(array: vtkAbstractArray, ids: np.ndarray) -> vtkAbstractArray:
    """The tuples at `ids`. Where an id is -1: NaN, 0 or empty text."""
    taken = take_array(array, np.maximum(ids, 0))
    if is_numeric(taken):
        view(taken)[ids < 0] = missing_value(view(taken).dtype)
        return taken
    blank = blank_like(array, 1)
    if blank.IsNumeric():
        blank.Fill(0)
    for place in np.flatnonzero(ids < 0).tolist():
        taken.SetTuple(place, 0, blank)
    return taken


def take_attributes(source: vtkDataSetAttributes, target: vtkDataSetAttributes, ids: np.ndarray) -> None:
    """Give `target` every array of `source` at `ids`, with the same active scalars, vectors and so on."""
    for array in arrays_of(source):
        target.AddArray(take_array(array, ids))
    copy_roles(source, target)


def copy_roles(source: vtkDataSetAttributes, target: vtkDataSetAttributes) -> None:
    """Make the arrays of `target` active that have the names of the active scalars, vectors and so on of `source`."""
    for role in range(vtkDataSetAttributes.NUM_ATTRIBUTES):
        active = source.GetAbstractAttribute(role)
        if active is not None and active.GetName() and target.HasArray(active.GetName()):
            target.SetActiveAttribute(active.GetName(), role)


def pass_field_data(source: vtkDataObject, target: vtkDataObject) -> None:
    """Share the field arrays of `source` and its blocks. The first of each name wins."""
    for owner in [source, *(leaf.data for leaf in leaves(source))]:
        for array in arrays_of(owner.GetFieldData()):
            if not target.GetFieldData().HasArray(array.GetName() or ""):
                target.GetFieldData().AddArray(array)


def add_field_arrays(result: vtkDataObject, **arrays: np.ndarray) -> None:
    """Attach arrays to an output and to each of its blocks, so that they survive Extract Block."""
    for owner in [result, *(leaf.data for leaf in leaves(result))]:
        add_arrays(owner.GetFieldData(), **arrays)


def check_lengths(data: vtkDataSet) -> None:
    """Refuse arrays that do not have one value per point or cell."""
    check_extent(data)
    for kind, attributes, count in (
        ("point", data.GetPointData(), data.GetNumberOfPoints()),
        ("cell", data.GetCellData(), data.GetNumberOfCells()),
    ):
        for array in arrays_of(attributes):
            if array.GetNumberOfTuples() != count:
                raise InputError(
                    f"the {kind} array '{array.GetName()}' has {array.GetNumberOfTuples()} values for {count} {kind}s. "
                    "Remove it with Pass Arrays."
                )

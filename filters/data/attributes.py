"""Carries an input's point, cell and field arrays to an output, and finds the array that a user chose."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkCommonCore import VTK_BIT, vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes

from strandline.core.errors import InputError
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import check_extent

POINTS, CELLS = 0, 1


def is_numeric(array: vtkAbstractArray) -> bool:
    """Whether `view` gives the array's own memory."""
    return isinstance(array, vtkDataArray) and array.GetDataType() != VTK_BIT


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


def take_attributes(source: vtkDataSetAttributes, target: vtkDataSetAttributes, ids: np.ndarray) -> None:
    """Give `target` every array of `source` at `ids`, with the same active scalars, vectors and so on."""
    for array in arrays_of(source):
        target.AddArray(take_array(array, ids))
    copy_roles(source, target)


def copy_roles(source: vtkDataSetAttributes, target: vtkDataSetAttributes) -> None:
    for role in range(vtkDataSetAttributes.NUM_ATTRIBUTES):
        active = source.GetAbstractAttribute(role)
        if active is not None and active.GetName() and target.HasArray(active.GetName()):
            target.SetActiveAttribute(active.GetName(), role)


def stack_attributes(parts: Sequence[vtkDataSetAttributes], counts: Sequence[int]) -> vtkDataSetAttributes:
    """The arrays of several blocks end to end. Where a block lacks one, it is NaN, or 0 for integers."""
    if len(parts) == 1:
        return parts[0]
    stacked = vtkDataSetAttributes()
    starts = np.cumsum([0, *counts]).tolist()
    by_name: dict[str, dict[int, vtkAbstractArray]] = {}
    for block, part in enumerate(parts):
        for array in arrays_of(part):
            by_name.setdefault(array.GetName() or "", {})[block] = array
    for arrays in by_name.values():
        first = next(iter(arrays.values()))
        kind = is_numeric(first), first.GetNumberOfComponents()
        arrays = {b: a for b, a in arrays.items() if (is_numeric(a), a.GetNumberOfComponents()) == kind}
        if not is_numeric(first):
            whole = blank_like(first, starts[-1])
            for block, array in arrays.items():
                whole.InsertTuples(starts[block], counts[block], 0, array)
        else:
            widest = max(arrays.values(), key=lambda array: (view(array).dtype.kind == "f", view(array).itemsize))
            whole = blank_like(widest, starts[-1])
            view(whole)[...] = np.nan if view(whole).dtype.kind == "f" else 0
            for block, array in arrays.items():
                view(whole)[starts[block] : starts[block + 1]] = view(array)
        stacked.AddArray(whole)
    for part in reversed(parts):
        copy_roles(part, stacked)
    return stacked


def pass_field_data(source: vtkDataObject, target: vtkDataObject) -> None:
    """Share the field arrays of `source` and its blocks. The first of each name wins."""
    for owner in [source, *(leaf.data for leaf in leaves(source))]:
        for array in arrays_of(owner.GetFieldData()):
            if not target.GetFieldData().HasArray(array.GetName() or ""):
                target.GetFieldData().AddArray(array)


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


def resolve_choice(blocks: Sequence[vtkDataSet], choice: ArrayChoice, components: int, label: str) -> ArrayChoice:
    """The array that a drop-down means, checked to be in at least one block.

    A script that has not updated its input sends no name. The active array, or else the first that fits, is meant.
    `components` is 1 for scalars, 3 for vectors, or 0 for any. `label` names the property in messages.
    """
    kind = {0: "numeric", 1: "scalar", 3: "vector"}[components]
    fitting: dict[ArrayChoice, None] = {}
    others: dict[str, vtkAbstractArray] = {}
    for association in (POINTS, CELLS):
        for block in blocks:
            attributes = block.GetAttributes(association)
            active = attributes.GetVectors() if components == 3 else attributes.GetScalars()
            for array in [*([] if active is None else [active]), *arrays_of(attributes)]:
                if not array.GetName() or array.GetName() == vtkDataSetAttributes.GhostArrayName():
                    continue
                if isinstance(array, vtkDataArray) and components in (0, array.GetNumberOfComponents()):
                    fitting[ArrayChoice(association, array.GetName())] = None
                else:
                    others[array.GetName()] = array
    if choice in fitting:
        return choice
    for candidate in fitting:
        if choice.name in ("", candidate.name):
            return candidate
    names = ", ".join(dict.fromkeys(name for _, name in fitting))
    cure = f"Set {label} to one of: {names}." if names else "Make one with the Calculator filter."
    if choice.name in others:
        raise InputError(f"the array '{choice.name}' is not a {kind} array. {cure}")
    if choice.name:
        raise InputError(f"the input has no array named '{choice.name}'. {cure}")
    raise InputError(f"the input has no {kind} array. {cure}")

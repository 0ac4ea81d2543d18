"""Finds the array that a user chose in a drop-down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.errors import InputError
from strandline.filters.arrays import arrays_of
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.ghosts import GHOSTS

_KINDS = {0: "numeric", 1: "scalar", 3: "vector"}


def resolve_choice(blocks: Sequence[vtkDataSet], choice: ArrayChoice, components: int, label: str) -> ArrayChoice:
    """The array that a drop-down means, checked to be in at least one block.

    A script that has not updated its input sends no name. The active array, or else the first that fits, is meant.
    `components` is 1 for scalars, 3 for vectors, or 0 for any. `label` names the property in messages.
    """
    fitting: list[ArrayChoice] = []
    unfit_names = set()
    for association, array in _candidates(blocks, want_vectors=components == 3):
        if isinstance(array, vtkDataArray) and components in (0, array.GetNumberOfComponents()):
            fitting.append(ArrayChoice(association, array.GetName()))
        else:
            unfit_names.add(array.GetName())
    if choice in fitting:
        return choice
    for candidate in fitting:
        if choice.name in ("", candidate.name):
            return candidate

    names = ", ".join(dict.fromkeys(candidate.name for candidate in fitting))
    cure = f"Set {label} to one of: {names}." if names else "Make one with the Calculator filter."
    if choice.name in unfit_names:
        raise InputError(f"the array '{choice.name}' is not a {_KINDS[components]} array. {cure}")
    if choice.name:
        raise InputError(f"the input has no array named '{choice.name}'. {cure}")
    raise InputError(f"the input has no {_KINDS[components]} array. {cure}")


def chosen_array(block: vtkDataSet, choice: ArrayChoice, components: int) -> vtkDataArray | None:
    """The chosen array of one block, or None if it lacks one with that many components."""
    array = block.GetAttributes(choice.association).GetArray(choice.name)
    if array is None or array.GetNumberOfComponents() != components:
        return None
    return array


def _candidates(blocks: Sequence[vtkDataSet], want_vectors: bool) -> Iterator[tuple[int, vtkAbstractArray]]:
    """The named arrays with their associations, in order of preference: points first, and the active one first."""
    for association in (POINTS, CELLS):
        for block in blocks:
            attributes = block.GetAttributes(association)
            active = attributes.GetVectors() if want_vectors else attributes.GetScalars()
            for array in (active, *arrays_of(attributes)):
                if array is not None and array.GetName() and array.GetName() != GHOSTS:
                    yield association, array

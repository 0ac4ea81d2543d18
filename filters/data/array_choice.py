"""Finds the array that a user chose in a drop-down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.errors import InputError
from strandline.core.team import ALONE, Team
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.preference import Candidate, preferred, shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.carrying import ID_ROLES
from strandline.filters.data.ghosts import GHOSTS

_KINDS = {0: "numeric", 1: "scalar", 3: "vector"}


def resolve_choice(
    blocks: Sequence[vtkDataSet],
    choice: ArrayChoice,
    components: int,
    label: str,
    team: Team = ALONE,
    takes_pairs: bool = False,
) -> ArrayChoice:
    """The array that a drop-down means, checked to be in at least one block of one rank. It is collective.

    A script that has not updated its input sends no name. The `preferred` array is then meant.
    `components` is 1 for scalars, 3 for vectors, or 0 for any. `label` names the property in messages.
    With `takes_pairs`, vectors may have two components.
    """
    own: dict[ArrayChoice, bool] = {}  # whether each array that fits holds ids
    own_unfit = set()
    for association, array, holds_ids in _named_arrays(blocks, want_vectors=components == 3):
        width = array.GetNumberOfComponents()
        if isinstance(array, vtkDataArray) and (components in (0, width) or (takes_pairs and width == 2)):
            own.setdefault(ArrayChoice(association, array.GetName()), holds_ids)
        else:
            own_unfit.add(shown(array.GetName()))
    shared = team.share((own, own_unfit))
    fitting = {each: holds_ids for arrays, _ in shared for each, holds_ids in arrays.items()}
    if choice in fitting:
        return choice
    wanted = shown(choice.name)
    for each in fitting:
        if shown(each.name) == wanted:
            return each
    if fitting and not wanted:
        candidates = [
            Candidate(*each, holds_ids, partial(_is_constant, blocks, each, team), _share(blocks, each, team))
            for each, holds_ids in fitting.items()
        ]
        best = preferred(candidates, as_vectors=components == 3)
        assert best is not None
        return ArrayChoice(best.association, best.name)

    names = ", ".join(dict.fromkeys(shown(each.name) for each in fitting))
    cure = f"Set {label} to one of: {names}." if names else "Make one with the Calculator filter."
    if any(wanted in unfit for _, unfit in shared):
        raise InputError(f"the array '{wanted}' is not a {_KINDS[components]} array. {cure}")
    if wanted == GHOSTS:
        raise InputError(f"the array '{wanted}' holds ghost flags, which are not data. {cure}")
    if wanted:
        raise InputError(f"the input has no array named '{wanted}'. {cure}")
    raise InputError(f"the input has no {_KINDS[components]} array. {cure}")


def chosen_array(block: vtkDataSet, choice: ArrayChoice, components: int) -> vtkDataArray | None:
    """The chosen array of one block, or None if it lacks one with that many components."""
    array = block.GetAttributes(choice.association).GetArray(choice.name)
    if array is None or array.GetNumberOfComponents() != components:
        return None
    return array


def _named_arrays(blocks: Sequence[vtkDataSet], want_vectors: bool) -> Iterator[tuple[int, vtkAbstractArray, bool]]:
    """Each array with its association and whether it holds ids: points first, and the active one first."""
    for association in (POINTS, CELLS):
        for block in blocks:
            attributes = block.GetAttributes(association)
            active = attributes.GetVectors() if want_vectors else attributes.GetScalars()
            ids = [attributes.GetAbstractAttribute(role) for role in ID_ROLES]
            for array in (active, *arrays_of(attributes)):
                if array is not None and array.GetName() and array.GetName() != GHOSTS:
                    yield association, array, any(array is each for each in ids)


def _share(blocks: Sequence[vtkDataSet], choice: ArrayChoice, team: Team) -> float:
    """The share of the points or cells, over all blocks and ranks, that have an array."""
    counts = np.array([block.GetNumberOfElements(choice.association) for block in blocks], np.int64)
    has_it = np.array([block.GetAttributes(choice.association).HasArray(choice.name) for block in blocks], bool)
    covered, total = team.total(np.array([counts[has_it].sum(), counts.sum()], np.int64))
    return float(covered / max(total, 1))


def _is_constant(blocks: Sequence[vtkDataSet], choice: ArrayChoice, team: Team) -> bool:
    """Whether an array has at most one finite value in each component, over all blocks and ranks."""
    ends = set()
    for block in blocks:
        array = block.GetAttributes(choice.association).GetArray(choice.name)
        if array is not None and array.GetNumberOfTuples():
            columns = view(array).reshape(array.GetNumberOfTuples(), -1).T
            for number, column in enumerate(columns):
                finite = column[np.isfinite(column)]
                if len(finite):
                    ends |= {(number, finite.min().item()), (number, finite.max().item())}
    ends = ends.union(*team.share(ends))
    return len(ends) == len({number for number, _ in ends})

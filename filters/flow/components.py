"""Gives a flow one array of three components, also if it came with two, or with each in an array of its own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.errors import InputError
from strandline.filters.arrays import allocate, arrays_of, bounds_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import Candidate, preferred, shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import chosen_array, resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import stamp
from strandline.filters.flow.settings import FlowSettings

_AXIS_LETTERS = ("xyz", "XYZ", "uvw", "UVW", "012", "123")  # names of components differ in one such letter
_UNNAMED = "Velocity"


class _Family(NamedTuple):
    """Scalar arrays that are the components of one vector."""

    stem: str
    members: tuple[ArrayChoice | None, ...]  # along x, y and z


class VectorPlan(NamedTuple):
    """How the blocks of one input get their array of three components."""

    choice: ArrayChoice
    family: _Family | None = None
    pair_axes: tuple[int, ...] = ()  # what the columns of an array of two components mean

    def applied(self, block: vtkDataSet, cache: Cache) -> vtkDataSet:
        """The block, or a copy of it, with the array `choice` if it has what that is made from."""
        if self.family is not None:
            return _with_family(block, self.family, self.choice, cache)
        return _with_pair(block, list(self.pair_axes), self.choice, cache) if self.pair_axes else block

    def columns_in(self, block: vtkDataSet) -> dict[int, np.ndarray]:
        """The columns of that array by axis, without a copy. There are none if the block lacks it."""
        if self.family is not None:
            return {axis: view(array) for axis, array in _columns_in(block, self.family.members).items()}
        for axes in filter(None, ((0, 1, 2), self.pair_axes)):
            array = chosen_array(block, self.choice, len(axes))
            if array is not None:
                return dict(zip(axes, view(array).T, strict=True))
        return {}


def with_vectors(
    blocks: list[vtkDataSet], settings: FlowSettings, cache: Cache
) -> tuple[list[vtkDataSet], ArrayChoice]:
    """The blocks, or copies of them, and their array of three components that holds the flow."""
    plan = plan_vectors(blocks, settings)
    return [plan.applied(block, cache) for block in blocks], plan.choice


def plan_vectors(blocks: list[vtkDataSet], settings: FlowSettings) -> VectorPlan:
    """Which arrays of these blocks hold the flow."""
    family = _chosen_family(blocks, settings) or _named_family(blocks, settings.Vectors)
    if family is not None:
        association = next(member for member in family.members if member).association
        return VectorPlan(ArrayChoice(association, _unused_name(blocks, family.stem)), family)
    choice = resolve_choice(blocks, settings.Vectors, 3, "Vectors", takes_pairs=True)
    if all(chosen_array(block, choice, 2) is None for block in blocks):
        return VectorPlan(choice)
    return VectorPlan(choice, None, tuple(_axes_of_pairs(blocks)))


def _chosen_family(blocks: list[vtkDataSet], settings: FlowSettings) -> _Family | None:
    """The components that the user has set, if any."""
    choices = {"X": settings.XComponent, "Y": settings.YComponent, "Z": settings.ZComponent}
    members = tuple(
        None if choice.name in ("", "None") else resolve_choice(blocks, choice, 1, f"{axis} Component")
        for axis, choice in choices.items()
    )
    associations = {member.association for member in members if member}
    if len(associations) > 1:
        raise InputError("some components are on the points and some on the cells. Apply Cell Data to Point Data.")
    if associations and not any(_columns_in(block, members) for block in blocks):
        raise InputError("no block has all the components. Set X, Y and Z Component to arrays of one block.")
    return _Family(_UNNAMED, members) if associations else None


def _named_family(blocks: list[vtkDataSet], choice: ArrayChoice) -> _Family | None:
    """The family of a scalar that was given as the vectors. With nothing given and no vectors, the likeliest one."""
    widths = {
        ArrayChoice(association, array.GetName()): array.GetNumberOfComponents()
        for association in (POINTS, CELLS)
        for block in blocks
        for array in arrays_of(block.GetAttributes(association))
        if isinstance(array, vtkDataArray) and isinstance(array.GetName(), str)
    }
    if any(width in (2, 3) and choice.name in ("", each.name) for each, width in widths.items()):
        return None
    scalars = [each for each, width in widths.items() if width == 1]
    families = [family for family in _families(scalars) if any(_columns_in(each, family.members) for each in blocks)]
    if choice.name:
        return next((each for each in families if choice.name in [m.name for m in each.members if m]), None)
    families = [each for each in families if each.stem]  # x, y and z alone are coordinates
    candidates = [Candidate(POINTS, each.stem, False, bool, 1.0) for each in families]
    best = preferred(candidates, as_vectors=True)
    return None if best is None else families[candidates.index(best)]


def _families(scalars: list[ArrayChoice]) -> list[_Family]:
    """Each two or three arrays whose names differ only in the letter of an axis. Those of three come first."""
    found: dict[tuple[int, str, str, str], list[ArrayChoice | None]] = {}
    for scalar in scalars:
        for letters in _AXIS_LETTERS:
            for match in re.finditer(f"[{letters}]", scalar.name):
                key = scalar.association, scalar.name[: match.start()], letters, scalar.name[match.end() :]
                found.setdefault(key, [None] * 3)[letters.index(match[0])] = scalar
    families = []
    for (_, head, letters, tail), members in found.items():
        stem = (head.rstrip("_-:.([ ") + tail.lstrip(")]")).strip("_- ")
        is_whole = members.count(None) == 0
        is_pair = members.count(None) == 1 and (letters.isalpha() or members[2] is None)
        if is_whole or is_pair:
            families.append(_Family(stem or (_UNNAMED if letters.lower() == "uvw" else ""), tuple(members)))
    return sorted(families, key=lambda each: each.members.count(None))


def _unused_name(blocks: list[vtkDataSet], stem: str) -> str:
    attributes = [block.GetAttributes(association) for block in blocks for association in (POINTS, CELLS)]
    taken = {shown(array.GetName()) for each in attributes for array in arrays_of(each)}
    name = stem or _UNNAMED
    while name in taken:
        name += " Vector"
    return name


def _columns_in(block: vtkDataSet, members: Sequence[ArrayChoice | None]) -> dict[int, vtkDataArray]:
    """A block's component arrays by axis, or nothing if it lacks any of them."""
    columns = {axis: chosen_array(block, member, 1) for axis, member in enumerate(members) if member}
    return {} if any(array is None for array in columns.values()) else columns


def _axes_of_pairs(blocks: list[vtkDataSet]) -> list[int]:
    """What two components mean: x and y, unless the data is flat along one of them."""
    boxes = np.reshape([bounds_of(block) for block in blocks], (-1, 3, 2))
    is_flat = boxes[..., 1].max(axis=0) == boxes[..., 0].min(axis=0)
    return [1, 2] if is_flat[0] else [0, 2] if is_flat[1] else [0, 1]


def _with_family(block: vtkDataSet, family: _Family, choice: ArrayChoice, cache: Cache) -> vtkDataSet:
    arrays = _columns_in(block, family.members)
    if not arrays:
        return block
    columns = {axis: view(array) for axis, array in arrays.items()}
    key = "joined components", choice.name, tuple(arrays), stamp(*arrays.values())
    return _with_array(block, choice, cache.get(key, partial(_joined, columns, choice.name)))


def _with_pair(block: vtkDataSet, axes: list[int], choice: ArrayChoice, cache: Cache) -> vtkDataSet:
    pair = chosen_array(block, choice, 2)
    if pair is None:
        return block
    columns = dict(zip(axes, view(pair).T, strict=True))
    key = "widened pair", choice.name, tuple(axes), stamp(pair)
    return _with_array(block, choice, cache.get(key, partial(_joined, columns, choice.name)))


def _joined(columns: dict[int, np.ndarray], name: str) -> vtkDataArray:
    """An array with these columns, and zero in the others."""
    count = min(map(len, columns.values()))
    array, values = allocate((count, 3), np.result_type(np.float32, *columns.values()), name)
    for axis in range(3):
        values[:, axis] = columns[axis][:count] if axis in columns else 0.0
    return array


def _with_array(block: vtkDataSet, choice: ArrayChoice, array: vtkDataArray) -> vtkDataSet:
    result = shallow_copy(block)
    result.GetAttributes(choice.association).RemoveArray(choice.name)
    result.GetAttributes(choice.association).AddArray(array)
    return result

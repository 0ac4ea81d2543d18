"""The point or cell arrays of several blocks, end to end."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes

from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import blank_like, copy_roles, is_numeric, missing_value
from strandline.filters.data.keys import data_key


def stacked_attributes(blocks: Sequence[vtkDataSet], association: int, cache: Cache) -> vtkDataSetAttributes:
    """Every array that any block has, with ids that count on from block to block. Do not change the result."""
    parts = [block.GetAttributes(association) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    counts = [block.GetNumberOfElements(association) for block in blocks]
    key = "stacked arrays", association, *map(data_key, blocks)
    return cache.get(key, lambda: stack(parts, np.cumsum([0, *counts], dtype=np.int64).tolist()))


def stack(parts: Sequence[vtkDataSetAttributes], starts: list[int]) -> vtkDataSetAttributes:
    """Every array that any part has. Part i has the rows from `starts[i]` to `starts[i + 1]`."""
    by_name: dict[str, dict[int, vtkAbstractArray]] = {}
    for block, part in enumerate(parts):
        for array in arrays_of(part):
            by_name.setdefault(array.GetName() or "", {})[block] = array
    stacked = vtkDataSetAttributes()
    for arrays in by_name.values():
        stacked.AddArray(_stack_array(arrays, starts))
    for part in reversed(parts):  # so that the first block's roles win
        copy_roles(part, stacked)
    return stacked


def _stack_array(by_block: dict[int, vtkAbstractArray], starts: list[int]) -> vtkAbstractArray:
    """One array from those of one name. A block counts as lacking it if its own is of another kind than the first."""
    first = next(iter(by_block.values()))
    alike = {block: array for block, array in by_block.items() if _kind(array) == _kind(first)}
    if not is_numeric(first):
        whole = blank_like(first, starts[-1])
        for block, array in alike.items():
            whole.InsertTuples(starts[block], starts[block + 1] - starts[block], 0, array)
        return whole
    widest = max(alike.values(), key=lambda array: (view(array).dtype.kind == "f", view(array).itemsize))
    whole = blank_like(widest, starts[-1])
    values = view(whole)
    values[...] = missing_value(values.dtype)
    for block, array in alike.items():
        values[starts[block] : starts[block + 1]] = view(array)
    return whole


def _kind(array: vtkAbstractArray) -> tuple[bool, int]:
    return is_numeric(array), array.GetNumberOfComponents()

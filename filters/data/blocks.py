"""The data sets inside any input, composite or not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from vtkmodules.vtkCommonDataModel import (
    vtkCompositeDataSet,
    vtkDataObject,
    vtkDataObjectTree,
    vtkDataSet,
    vtkPartitionedDataSet,
    vtkPartitionedDataSetCollection,
)

from strandline.core.errors import InputError
from strandline.filters.data.copies import structure_of


class Leaf(NamedTuple):
    """One data set of an input."""

    data: vtkDataSet
    flat_index: int  # its number in the composite, or 0 if it stands alone
    family: int  # the same for the partitions of one data set


def leaves(source: vtkDataObject | None) -> list[Leaf]:
    """The data sets in `source` that have points."""
    if source is None:
        return []
    if isinstance(source, vtkDataSet):
        return [Leaf(source, 0, 0)] if source.GetNumberOfPoints() else []
    if not isinstance(source, vtkCompositeDataSet):
        raise InputError(f"the input is a {source.GetClassName()}, which has no geometry. Convert it to a data set.")
    found: list[Leaf] = []
    family = 0
    partitions_left = _partition_count(source)
    walker = source.NewIterator()
    if isinstance(source, vtkDataObjectTree):
        walker.VisitOnlyLeavesOff()
        walker.SkipEmptyNodesOff()
    walker.InitTraversal()
    while not walker.IsDoneWithTraversal():
        node = walker.GetCurrentDataObject()
        if partitions_left:
            partitions_left -= 1
        else:
            family += 1
            partitions_left = _partition_count(node)
        if _has_points(node):
            found.append(Leaf(node, walker.GetCurrentFlatIndex(), family))
        walker.GoToNextItem()
    return found


def with_blocks(source: vtkDataObject, blocks: Iterable[vtkDataSet]) -> vtkDataObject | None:
    """`source` with each of its `leaves` replaced by the next of `blocks`. None if it is one empty data set."""
    replacements = iter(blocks)
    if not isinstance(source, vtkCompositeDataSet):
        return next(replacements, None)
    result = structure_of(source)
    result.GetFieldData().ShallowCopy(source.GetFieldData())
    if isinstance(source, vtkPartitionedDataSetCollection):
        result.SetDataAssembly(source.GetDataAssembly())
    walker = source.NewIterator()
    walker.InitTraversal()
    while not walker.IsDoneWithTraversal():
        if _has_points(walker.GetCurrentDataObject()):
            result.SetDataSet(walker, next(replacements))
        walker.GoToNextItem()
    return result


def point_slices(blocks: Sequence[vtkDataSet]) -> list[slice]:
    """Where each block's points are among those of all, end to end."""
    ends = accumulate((block.GetNumberOfPoints() for block in blocks), initial=0)
    return [slice(start, stop) for start, stop in pairwise(ends)]


def _has_points(node: vtkDataObject | None) -> bool:
    return isinstance(node, vtkDataSet) and node.GetNumberOfPoints() > 0


def _partition_count(node: vtkDataObject | None) -> int:
    return node.GetNumberOfPartitions() if isinstance(node, vtkPartitionedDataSet) else 0

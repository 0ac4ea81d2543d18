"""The data sets inside any input, composite or not."""

from __future__ import annotations

from collections.abc import Callable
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


class Leaf(NamedTuple):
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
    family = partitions_left = 0
    walker = source.NewIterator()
    if isinstance(source, vtkDataObjectTree):
        walker.VisitOnlyLeavesOff()
        walker.SkipEmptyNodesOff()
    if isinstance(source, vtkPartitionedDataSet):
        partitions_left = source.GetNumberOfPartitions()
    walker.InitTraversal()
    while not walker.IsDoneWithTraversal():
        node = walker.GetCurrentDataObject()
        if partitions_left:
            partitions_left -= 1
        else:
            family += 1
            partitions_left = node.GetNumberOfPartitions() if isinstance(node, vtkPartitionedDataSet) else 0
        if isinstance(node, vtkDataSet) and node.GetNumberOfPoints():
            found.append(Leaf(node, walker.GetCurrentFlatIndex(), family))
        walker.GoToNextItem()
    return found


def map_blocks(source: vtkDataObject, convert: Callable[[vtkDataSet], vtkDataSet | None]) -> vtkDataObject | None:
    """`source` with each data set replaced by what `convert` makes of it, called in the order of `leaves`."""
    if not isinstance(source, vtkCompositeDataSet):
        return convert(source) if leaves(source) else None
    result = source.NewInstance()
    result.CopyStructure(source)
    result.GetFieldData().ShallowCopy(source.GetFieldData())
    if isinstance(source, vtkPartitionedDataSetCollection):
        result.SetDataAssembly(source.GetDataAssembly())
    walker = source.NewIterator()
    walker.InitTraversal()
    while not walker.IsDoneWithTraversal():
        node = walker.GetCurrentDataObject()
        if isinstance(node, vtkDataSet) and node.GetNumberOfPoints():
            result.SetDataSet(walker, convert(node))
        walker.GoToNextItem()
    return result

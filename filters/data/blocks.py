"""The data sets inside any input, composite or not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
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
from strandline.filters.base.preference import shown
from strandline.filters.data.copies import structure_of
from strandline.filters.data.vtk_versions import is_amr

_MOST_NAMES = 20
_ELEMENTS = vtkDataObject.CELL, vtkDataObject.VERTEX, vtkDataObject.ROW


class Leaf(NamedTuple):
    """One data set of an input."""

    data: vtkDataSet
    flat_index: int  # its number in the composite, or 0 if it stands alone
    family: int  # the same for the partitions of one data set
    name: str = ""


def leaves(source: vtkDataObject | None) -> list[Leaf]:
    """The data sets in `source` that have points."""
    if source is None:
        return []
    if isinstance(source, vtkDataSet):
        return [Leaf(source, 0, 0)] if source.GetNumberOfPoints() else []
    if not isinstance(source, vtkCompositeDataSet):
        raise InputError(f"the input is a {source.GetClassName()}, which has no geometry. {_cure_for(source)}")
    return [leaf for leaf in _nodes(source) if _has_points(leaf.data)]


def nodes_in(source: vtkDataObject) -> list[vtkDataObject]:
    """A data object, and if it is a composite, everything in it."""
    inner = _nodes(source) if isinstance(source, vtkCompositeDataSet) else ()
    return [source, *(node.data for node in inner)]


def wrappers_of(blocks: Sequence[vtkDataSet]) -> list[object]:
    """The Python objects of blocks and of their lists of arrays, to be held while a filter works on them.

    ParaView 6 gives those lists attributes, which VTK files away whenever Python drops one. It then looks through all
    that it has filed, so that the time would grow with the square of the number of blocks.
    """
    lists = [(block.GetPointData(), block.GetCellData(), block.GetFieldData()) for block in blocks]
    return [*lists, *blocks]  # freed from the end, so that the lists of a block that is gone are not filed


def foreign_block_warnings(source: vtkCompositeDataSet) -> list[str]:
    """A warning for each kind of block that holds something but is no data set, such as a hyper tree grid."""
    kinds: dict[str, list[Leaf]] = {}
    for node in _nodes(source):
        is_foreign = not isinstance(node.data, vtkDataSet | vtkCompositeDataSet)
        if is_foreign and any(map(node.data.GetNumberOfElements, _ELEMENTS)):
            kinds.setdefault(node.data.GetClassName(), []).append(node)
    return [
        f"skipped {names_of(blocks)}, since a {kind} is no data set. {_cure_for(blocks[0].data)}"
        for kind, blocks in kinds.items()
    ]


def names_of(blocks: Iterable[Leaf]) -> str:
    """Blocks for a message, as in "the blocks 'inlet', 'wall'". One without a name is given by its flat index."""
    names = list(dict.fromkeys(f"'{leaf.name}'" if leaf.name else f"number {leaf.flat_index}" for leaf in blocks))
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return f"the block{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMES])}{more}"


def _cure_for(data: vtkDataObject) -> str:
    if data.IsA("vtkHyperTreeGrid"):
        return "Apply Hyper Tree Grid To Unstructured Grid first."
    return "Apply Table To Points first." if data.IsA("vtkTable") else "Convert it to a data set."


def _nodes(source: vtkCompositeDataSet) -> Iterator[Leaf]:
    """Everything in a composite, with the nodes that hold others. Partitions have the name of their data set."""
    family = 0
    name = ""
    partitions_left = _partition_count(source)
    walker = source.NewIterator()
    if isinstance(source, vtkDataObjectTree) and not is_amr(source):  # a walk through AMR's inner nodes never ends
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
            name = shown(walker.GetCurrentMetaData().Get(source.NAME())) if walker.HasCurrentMetaData() else ""
        if node is not None:
            yield Leaf(node, walker.GetCurrentFlatIndex(), family, name)
        walker.GoToNextItem()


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

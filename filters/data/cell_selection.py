"""A choice of cells as a `vtkSelection` that Extract Selection understands."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdTypeArray
from vtkmodules.vtkCommonDataModel import vtkSelection, vtkSelectionNode

from strandline.filters.arrays import view
from strandline.filters.data.blocks import Leaf


def cell_selection(blocks: list[Leaf], cells: np.ndarray) -> vtkSelection:
    """A selection of `cells`, which are ascending ids that count on from block to block."""
    selection = vtkSelection()
    first = 0
    for block in blocks:
        start, stop = np.searchsorted(cells, [first, first + block.data.GetNumberOfCells()])
        ids = vtkIdTypeArray()
        ids.SetNumberOfTuples(int(stop - start))
        view(ids)[:] = cells[start:stop] - first
        node = vtkSelectionNode()
        node.SetContentType(vtkSelectionNode.INDICES)
        node.SetFieldType(vtkSelectionNode.CELL)
        node.SetSelectionList(ids)
        if block.flat_index:
            node.GetProperties().Set(vtkSelectionNode.COMPOSITE_INDEX(), block.flat_index)
        selection.AddNode(node)
        first += block.data.GetNumberOfCells()
    return selection

"""Gives each point of a cloud a cell of its own, since Threshold and its like keep or drop whole cells."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    VTK_POLY_VERTEX,
    VTK_VERTEX,
    vtkDataObject,
    vtkDataSet,
    vtkPolyData,
    vtkUnstructuredGrid,
)

from strandline.core.indexing.runs import owners_of
from strandline.filters.arrays import arrays_of, cells_of, make_cells, view
from strandline.filters.base.cache import running_cache
from strandline.filters.data.attributes import check_lengths, copy_roles, take_or_blank
from strandline.filters.data.blocks import leaves, with_blocks, wrappers_of
from strandline.filters.data.vtk_versions import cell_types


def with_vertices(data: vtkDataObject | None) -> vtkDataObject | None:
    """`data` with one vertex per point in each block that has no cells, or only vertices and poly-vertices."""
    if data is None:
        return None
    blocks = [_split(leaf.data) if _is_cloud(leaf.data) else leaf.data for leaf in leaves(data)]
    running_cache().keep_for_this_run(wrappers_of(blocks))
    return with_blocks(data, blocks)


def _is_cloud(block: vtkDataSet) -> bool:
    if isinstance(block, vtkPolyData):
        return bool(block.GetNumberOfCells() == block.GetNumberOfVerts())
    if not isinstance(block, vtkUnstructuredGrid):
        return False
    return not block.GetNumberOfCells() or bool(np.isin(view(cell_types(block)), (VTK_VERTEX, VTK_POLY_VERTEX)).all())


def _split(cloud: vtkPolyData | vtkUnstructuredGrid) -> vtkDataSet:
    """Each vertex has the arrays of the cell that its point was in, or blanks if it was in none."""
    count = cloud.GetNumberOfPoints()
    result = cloud.NewInstance()
    result.SetPoints(cloud.GetPoints())
    result.GetPointData().ShallowCopy(cloud.GetPointData())
    result.GetFieldData().ShallowCopy(cloud.GetFieldData())
    vertices = make_cells(np.arange(count + 1, dtype=np.int64), np.arange(count, dtype=np.int64))
    if isinstance(result, vtkPolyData):
        result.SetVerts(vertices)
    else:
        result.SetCells(VTK_VERTEX, vertices)
    if cloud.GetNumberOfCells():
        check_lengths(cloud)
        offsets, members = cells_of(cloud.GetVerts() if isinstance(cloud, vtkPolyData) else cloud.GetCells(), count)
        cells = np.full(count, -1, np.int64)
        cells[members] = owners_of(offsets)
        for array in arrays_of(cloud.GetCellData()):
            result.GetCellData().AddArray(take_or_blank(array, cells))
        copy_roles(cloud.GetCellData(), result.GetCellData())
    return result

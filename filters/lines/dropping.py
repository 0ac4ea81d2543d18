"""Removes cells from a data set, with the points that no other cell uses."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkExtractCells

from strandline.core.indexing.runs import take_runs
from strandline.filters.arrays import cells_of, make_cells, make_points, points_of
from strandline.filters.data.attributes import take_attributes
from strandline.filters.data.cells import cell_arrays, check_cells


def without_cells(data: vtkDataSet, dropped: np.ndarray) -> vtkDataSet:
    """Polydata or an unstructured grid, less the cells of a mask. What is left keeps its order and its arrays."""
    if not dropped.any():
        return data
    if isinstance(data, vtkPolyData):
        return _polydata_without(data, dropped)
    return _grid_without(data, dropped)


def _polydata_without(data: vtkPolyData, dropped: np.ndarray) -> vtkPolyData:
    used = np.zeros(data.GetNumberOfPoints(), bool)
    kinds = []
    first_cell = 0
    for cells in cell_arrays(data):
        offsets, connectivity = cells_of(cells, len(used))
        count = len(offsets) - 1
        places, offsets = take_runs(offsets, np.flatnonzero(~dropped[first_cell : first_cell + count]))
        point_ids = connectivity[places]
        used[point_ids] = True
        kinds.append((offsets, point_ids))
        first_cell += count

    result = vtkPolyData()
    kept_points = np.flatnonzero(used)
    result.SetPoints(make_points(points_of(data).take(kept_points, axis=0)))
    new_ids = np.cumsum(used, dtype=np.int64) - 1
    setters = result.SetVerts, result.SetLines, result.SetPolys, result.SetStrips
    for set_cells, (offsets, point_ids) in zip(setters, kinds, strict=True):
        set_cells(make_cells(offsets, new_ids[point_ids]))
    take_attributes(data.GetPointData(), result.GetPointData(), kept_points)
    take_attributes(data.GetCellData(), result.GetCellData(), np.flatnonzero(~dropped))
    result.GetFieldData().ShallowCopy(data.GetFieldData())
    return result


def _grid_without(data: vtkDataSet, dropped: np.ndarray) -> vtkDataSet:
    check_cells(data)
    kept = np.flatnonzero(~dropped)
    extraction = vtkExtractCells()
    extraction.SetInputData(data)
    extraction.SetCellIds(kept, len(kept))
    extraction.Update()
    result = extraction.GetOutput()
    if not data.GetCellData().HasArray("vtkOriginalCellIds"):
        result.GetCellData().RemoveArray("vtkOriginalCellIds")
    return result

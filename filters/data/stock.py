"""Runs VTK's own filters."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.filters.data.vtk_versions import vtkExtractCells


def run_stock(algorithm: vtkAlgorithm, data: vtkDataObject) -> Any:
    """The output of a VTK filter for one input, whose cells must have been checked."""
    algorithm.SetInputDataObject(0, data)
    algorithm.Update()
    return algorithm.GetOutputDataObject(0)


def extract_cells(block: vtkDataSet, cells: np.ndarray | range) -> vtkUnstructuredGrid:
    """The given cells, which must be ascending, with the points that they use."""
    extractor = vtkExtractCells()
    if isinstance(cells, range):
        extractor.AddCellRange(cells[0], cells[-1])
    else:
        extractor.SetCellIds(cells.tolist(), len(cells))
    return run_stock(extractor, block)

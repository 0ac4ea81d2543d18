"""What kinds of cell a data set has, and whether VTK's own filters can be trusted with them."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    VTK_LINE,
    VTK_POLY_LINE,
    vtkDataSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from strandline.core.errors import InputError
from strandline.core.runs import take_runs
from strandline.filters.arrays import cells_of, view

# VTK's cell type numbers, by dimension, with the fewest points that a cell of the type needs.
_FEWEST_POINTS = (
    {0: 0, 1: 1, 2: 1},
    {3: 2, 4: 1, 21: 3, 35: 4, 68: 2, 75: 2},
    {5: 3, 6: 3, 7: 3, 8: 4, 9: 4, 22: 6, 23: 8, 28: 9, 30: 6, 34: 7, 36: 6, 69: 3, 70: 4, 76: 3, 77: 4},
    {10: 4, 11: 8, 12: 8, 13: 6, 14: 5, 15: 10, 16: 12, 24: 10, 25: 20, 26: 15, 27: 13, 29: 27, 31: 12, 32: 18}
    | {33: 24, 37: 19, 41: 4, 42: 4, 71: 4, 72: 8, 73: 6, 78: 4, 79: 8, 80: 6},
)
_DIMENSIONS, _FEWEST = np.full(256, -1), np.full(256, np.iinfo(np.int64).max)
for _dimension, _types in enumerate(_FEWEST_POINTS):
    _DIMENSIONS[list(_types)], _FEWEST[list(_types)] = _dimension, list(_types.values())


def cell_dimensions(types: np.ndarray) -> np.ndarray:
    return np.asarray(_DIMENSIONS[types])


def check_extent(data: vtkDataSet) -> None:
    """Refuse a structured grid that has fewer or more coordinates than its extent says."""
    if isinstance(data, vtkStructuredGrid):
        counts = [data.GetNumberOfPoints()]
    elif isinstance(data, vtkRectilinearGrid):
        axes = data.GetXCoordinates(), data.GetYCoordinates(), data.GetZCoordinates()
        counts = [0 if axis is None else axis.GetNumberOfTuples() for axis in axes]
    else:
        return
    sizes = np.diff(data.GetExtent())[::2] + 1
    if counts not in (sizes.tolist(), [sizes.prod()]):
        raise InputError(f"the grid has {counts} coordinates for dimensions of {sizes.tolist()}. Export it again.")


def check_cells(data: vtkDataSet) -> None:
    """Refuse cells on which VTK would read out of bounds: those with a bad id, too few points or an unknown type."""
    check_extent(data)
    if isinstance(data, vtkPolyData):
        for cells in (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()):
            cells_of(cells, data.GetNumberOfPoints())
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        sizes, types = np.diff(cells_of(data.GetCells(), data.GetNumberOfPoints())[0]), view(data.GetCellTypesArray())
        if len(types) != len(sizes):
            raise InputError(f"there are {len(sizes)} cells but {len(types)} cell types. Export the data again.")
        for cell in np.flatnonzero(sizes < _FEWEST[types])[:1]:
            raise InputError(
                f"cell {cell} has {sizes[cell]} points, which cannot be a cell of type {types[cell]}. "
                "The data is damaged; export it again."
            )


def line_cells(data: vtkDataSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell ids, offsets and connectivity of a data set's lines that have points."""
    if isinstance(data, vtkPolyData):
        offsets, connectivity = cells_of(data.GetLines(), data.GetNumberOfPoints())
        is_line, first_id = np.diff(offsets) > 0, data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        offsets, connectivity = cells_of(data.GetCells(), data.GetNumberOfPoints())
        is_line, first_id = (
            np.isin(view(data.GetCellTypesArray()), (VTK_LINE, VTK_POLY_LINE)) & (np.diff(offsets) > 0),
            0,
        )
    else:
        return np.empty(0, np.int64), *cells_of(None, 0)
    lines = np.flatnonzero(is_line)
    if not is_line.all():
        places, offsets = take_runs(offsets, lines)
        connectivity = connectivity[places]
    return lines + first_id, offsets, connectivity

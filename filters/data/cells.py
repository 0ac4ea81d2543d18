"""What kinds of cell a data set has, and whether VTK's own filters can be trusted with them."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    VTK_LINE,
    VTK_POLY_LINE,
    VTK_POLYHEDRON,
    vtkCellTypes,
    vtkDataSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from strandline.core.checks import check_point_ids
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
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
_MAY_FALL_SHORT = {0, 2, 4, 6, 7, VTK_POLYHEDRON}  # with too few points, these have no contour
_MAY_HAVE_MORE = {*_MAY_FALL_SHORT, 36, 41, *range(68, 81)}


def cell_types(grid: vtkUnstructuredGrid) -> vtkDataArray:
    return grid.GetCellTypesArray() if hasattr(grid, "GetCellTypesArray") else grid.GetCellTypes()


def point_counts(cell_type: int) -> tuple[int, int]:
    """The fewest and the most points with which a cell of this type can be contoured."""
    if _DIMENSIONS[cell_type] < 0:
        name = vtkCellTypes.GetClassNameFromTypeId(cell_type)
        raise InputError(f"the grid has cells of type {cell_type} ({name}), which VTK cannot contour. Export it again.")
    fewest = int(_FEWEST[cell_type])
    return 0 if cell_type in _MAY_FALL_SHORT else fewest, 2**62 if cell_type in _MAY_HAVE_MORE else fewest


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
        sizes, types = np.diff(cells_of(data.GetCells(), data.GetNumberOfPoints())[0]), view(cell_types(data))
        if len(types) != len(sizes):
            raise InputError(f"there are {len(sizes)} cells but {len(types)} cell types. Export the data again.")
        for cell in np.flatnonzero(sizes < _FEWEST[types])[:1]:
            raise InputError(
                f"cell {cell} has {sizes[cell]} points, which cannot be a cell of type {types[cell]}. "
                "The data is damaged; export it again."
            )
        if (types == VTK_POLYHEDRON).any():
            check_faces(data)


def check_faces(grid: vtkUnstructuredGrid) -> None:
    """Polyhedra list their points a second time, face by face."""
    faces = grid.GetPolyhedronFaces() if hasattr(grid, "GetPolyhedronFaces") else grid.GetFaces()
    if faces is None:
        raise InputError("the grid has polyhedra without faces. Export the data again.")
    if not isinstance(faces, vtkDataArray):
        cells_of(faces, grid.GetNumberOfPoints())
        return
    # Older VTK has one stream: per cell a count of faces, and per face a count of points and then their ids.
    stream = view(faces)
    is_id = np.ones(len(stream), bool)
    places = view(grid.GetFaceLocations())[view(cell_types(grid)) == VTK_POLYHEDRON]
    is_id[places] = False
    left, places = stream[places], places + 1
    while len(places := places[left > 0]):
        if places.min() < 0 or places.max() >= len(stream):
            raise InputError("the faces of the polyhedra are damaged. Export the data again.")
        is_id[places] = False
        left, places = left[left > 0] - 1, places + np.maximum(stream[places], 0) + 1
    check_point_ids(stream[is_id], grid.GetNumberOfPoints())


def line_cells(data: vtkDataSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell ids, offsets and connectivity of a data set's lines that have points."""
    if isinstance(data, vtkPolyData):
        offsets, connectivity = cells_of(data.GetLines(), data.GetNumberOfPoints())
        is_line, first_id = np.diff(offsets) > 0, data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        offsets, connectivity = cells_of(data.GetCells(), data.GetNumberOfPoints())
        is_line, first_id = np.isin(view(cell_types(data)), (VTK_LINE, VTK_POLY_LINE)) & (np.diff(offsets) > 0), 0
    else:
        return np.empty(0, np.int64), *cells_of(None, 0)
    lines = np.flatnonzero(is_line)
    if not is_line.all():
        places, offsets = take_runs(offsets, lines)
        connectivity = connectivity[places]
    return lines + first_id, offsets, connectivity

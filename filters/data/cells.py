"""The cells of a data set, and the check that VTK's own filters and our kernels can be trusted with them."""

from __future__ import annotations

from functools import partial

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    VTK_LINE,
    VTK_POLY_LINE,
    VTK_POLYHEDRON,
    vtkCellArray,
    vtkDataSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from strandline.core.cell_types import check_cell_sizes, distinct_types, point_limits, short_cells
from strandline.core.checks import kernel_array
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.filters.arrays import cells_of, view
from strandline.filters.data.polyhedra import check_faces, ids_in_face_stream
from strandline.filters.data.vtk_versions import cell_types, polyhedron_face_arrays


def cell_arrays(data: vtkPolyData) -> tuple[vtkCellArray, ...]:
    """The vertices, lines, polygons and strips, in the order of their cell ids."""
    return data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()


def axis_coordinates(grid: vtkRectilinearGrid) -> tuple[vtkDataArray, ...]:
    return grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates()


def point_dimensions(grid: vtkDataSet) -> tuple[int, ...]:
    """The number of points along x, y and z of an image, or of a rectilinear or structured grid."""
    extent = grid.GetExtent()
    return tuple(high - low + 1 for low, high in zip(extent[::2], extent[1::2], strict=True))


def check_extent(data: vtkDataSet) -> None:
    """Refuse a structured grid that has fewer or more coordinates than its extent says."""
    if isinstance(data, vtkStructuredGrid):
        counts = [data.GetNumberOfPoints()]
        expected = [int(np.prod(point_dimensions(data), dtype=np.int64))]
    elif isinstance(data, vtkRectilinearGrid):
        counts = [0 if axis is None else axis.GetNumberOfTuples() for axis in axis_coordinates(data)]
        expected = list(point_dimensions(data))
    else:
        return
    if counts != expected:
        dimensions = list(point_dimensions(data))
        raise InputError(f"the grid has {counts} coordinates for dimensions of {dimensions}. Export it again.")


def check_cells(data: vtkDataSet) -> None:
    """Refuse cells on which VTK would read out of bounds: those with a bad id, too few points or an unknown type."""
    check_extent(data)
    if isinstance(data, vtkPolyData):
        for cells in cell_arrays(data):
            cells_of(cells, data.GetNumberOfPoints())
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        offsets, _ = cells_of(data.GetCells(), data.GetNumberOfPoints())
        types = kernel_array(view(cell_types(data)), np.uint8)
        if len(types) != len(offsets) - 1:
            raise InputError(f"there are {len(offsets) - 1} cells but {len(types)} cell types. Export the data again.")
        present = distinct_types(types)
        check_cell_sizes(offsets, types, present, partial(point_limits, allow_spare=True))
        if VTK_POLYHEDRON in present:
            check_faces(data)


def short_cells_of(grid: vtkUnstructuredGrid) -> np.ndarray:
    """A mask of a checked grid's cells that have too few points to be anything, such as two-point polygons."""
    return short_cells(view(grid.GetCells().GetOffsetsArray()), view(cell_types(grid)))


def renumber_points(mesh: vtkPolyData | vtkUnstructuredGrid, new_ids: np.ndarray) -> None:
    """Make the cells refer to `new_ids` of their points, in place. The mesh must share its cells with no other."""
    lists = list(cell_arrays(mesh)) if isinstance(mesh, vtkPolyData) else [mesh.GetCells()]
    faces = None if isinstance(mesh, vtkPolyData) else polyhedron_face_arrays(mesh)[0]
    if isinstance(faces, vtkCellArray):
        lists.append(faces)
    elif faces is not None:
        stream = view(faces)
        places = ids_in_face_stream(mesh)[0]
        stream[places] = new_ids[stream[places]]
    for cells in lists:
        connectivity = view(cells.GetConnectivityArray())
        connectivity[:] = new_ids[connectivity]


def line_cells(data: vtkDataSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell ids, offsets and connectivity of a data set's lines that have points."""
    if isinstance(data, vtkPolyData):
        offsets, connectivity = cells_of(data.GetLines(), data.GetNumberOfPoints())
        is_line = np.diff(offsets) > 0
        first_id = data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        offsets, connectivity = cells_of(data.GetCells(), data.GetNumberOfPoints())
        is_line = np.isin(view(cell_types(data)), (VTK_LINE, VTK_POLY_LINE)) & (np.diff(offsets) > 0)
        first_id = 0
    else:
        return np.empty(0, np.int64), *cells_of(None, 0)
    lines = np.flatnonzero(is_line)
    if not is_line.all():
        places, offsets = take_runs(offsets, lines)
        connectivity = connectivity[places]
    return lines + first_id, offsets, connectivity

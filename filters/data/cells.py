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
from strandline.core.checks import check_point_ids, kernel_array
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.filters.arrays import cells_of, view
from strandline.filters.data.vtk_versions import cell_types, polyhedron_faces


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


def check_faces(grid: vtkUnstructuredGrid) -> None:
    """Refuse polyhedra whose faces are missing or refer to points that do not exist."""
    faces = polyhedron_faces(grid)
    if faces is None:
        raise InputError("the grid has polyhedra without faces. Export the data again.")
    if isinstance(faces, vtkCellArray):
        cells_of(faces, grid.GetNumberOfPoints())
        return
    stream, starts = map(view, faces)
    is_polyhedron = view(cell_types(grid)) == VTK_POLYHEDRON
    check_point_ids(stream[_ids_in_face_stream(stream, starts[is_polyhedron])], grid.GetNumberOfPoints())


def _ids_in_face_stream(stream: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """A mask of the point ids in a stream of a count of faces for each cell, and a count and ids for each face."""
    is_id = np.ones(len(stream), bool)
    is_id[starts] = False
    faces_left = stream[starts]
    places = starts + 1
    while (faces_left > 0).any():  # one face of every cell at a time
        places = places[faces_left > 0]
        faces_left = faces_left[faces_left > 0] - 1
        if places.min() < 0 or places.max() >= len(stream):
            raise InputError("the faces of the polyhedra are damaged. Export the data again.")
        is_id[places] = False
        places = places + np.maximum(stream[places], 0) + 1
    return is_id


def renumber_points(mesh: vtkPolyData | vtkUnstructuredGrid, new_ids: np.ndarray) -> None:
    """Make the cells refer to `new_ids` of their points, in place. The mesh must share its cells with no other."""
    lists = list(cell_arrays(mesh)) if isinstance(mesh, vtkPolyData) else [mesh.GetCells()]
    faces = None if isinstance(mesh, vtkPolyData) else polyhedron_faces(mesh)
    if isinstance(faces, vtkCellArray):
        lists.append(faces)
    elif faces is not None:
        stream, starts = map(view, faces)
        is_id = _ids_in_face_stream(stream, starts[view(cell_types(mesh)) == VTK_POLYHEDRON])
        stream[is_id] = new_ids[stream[is_id]]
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

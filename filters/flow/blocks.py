"""Describes VTK data sets as the blocks that a locator is built from."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    vtkDataSet,
    vtkImageData,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from strandline.core.cell_types import cell_dimensions
from strandline.core.flow.blocks import (
    FLAT_TYPES,
    SOLID_TYPES,
    Block,
    CellBlock,
    LatticeBlock,
    structured_cells,
    typed_cells,
)
from strandline.filters.arrays import add_arrays, cells_of, points_of, view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.cells import axis_coordinates, check_cells, point_dimensions, short_cells_of
from strandline.filters.data.copies import structure_of
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, flagged
from strandline.filters.data.higher_order import HigherOrderCells, is_higher_order
from strandline.filters.data.stock import extract_cells, run_stock
from strandline.filters.data.vtk_versions import cell_types


def dimension_of(data: vtkDataSet) -> int:
    """The highest dimension among a data set's cells: 3 if it has solids, 2 if it has only surfaces, and so on."""
    if data.GetNumberOfCells() == 0:
        return 0
    if isinstance(data, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid):
        return sum(count > 1 for count in point_dimensions(data))
    if isinstance(data, vtkPolyData):
        return 2 if data.GetNumberOfPolys() or data.GetNumberOfStrips() else 1
    if isinstance(data, vtkUnstructuredGrid):
        return int(cell_dimensions(view(cell_types(data))).max())
    return 3


def block_of(data: vtkDataSet, planar: bool) -> Block:
    """The solid cells of a data set, or with `planar` its flat ones."""
    hidden_points = flagged(data, POINTS, BLANKED_POINT)
    hidden = flagged(data, CELLS, BLANKED_CELL)
    if isinstance(data, vtkImageData | vtkRectilinearGrid):
        return _lattice_block(data, hidden_points, hidden)
    points = points_of(data)
    if isinstance(data, vtkStructuredGrid):
        cells = structured_cells(point_dimensions(data))
        cracked = False
    else:
        cells, cracked = _unstructured_cells(as_unstructured(data), planar)
    if isinstance(data, vtkUnstructuredGrid) and is_higher_order(view(cell_types(data))).any():
        curved = HigherOrderCells(data)
        types, offsets, connectivity, sources = curved.linear_cells()
        parts = typed_cells(types, offsets, connectivity, planar)
        parts["source"] = sources[parts["source"]]
        cracked = cracked or len(cells) > 0
        cells = np.concatenate([cells, parts])
        points = curved.at_nodes(points)
    if hidden is not None:
        cells = cells[~hidden[cells["source"]]]
    if hidden_points is not None:
        cells = cells[~hidden_points[cells["corners"]].any(axis=1)]
    return CellBlock(points, cells, data.GetNumberOfCells(), cracked, isinstance(data, vtkStructuredGrid))


def image_axes(image: vtkImageData) -> np.ndarray:
    """The (3, 3) steps from one point to the next, as columns."""
    return np.asarray(np.reshape(image.GetDirectionMatrix().GetData(), (3, 3)) * image.GetSpacing())


def _lattice_block(data: vtkDataSet, hidden_points: np.ndarray | None, hidden: np.ndarray | None) -> LatticeBlock:
    counts = point_dimensions(data)
    if hidden_points is not None:  # a cell is hidden if any of its corners is
        touched = hidden_points.reshape(counts[::-1])
        for axis in np.flatnonzero(np.array(touched.shape, np.int64) > 1):
            touched = np.delete(touched, 0, axis) | np.delete(touched, -1, axis)
        hidden = touched.ravel() if hidden is None else hidden | touched.ravel()
    if isinstance(data, vtkRectilinearGrid):
        ticks = tuple(view(along).astype(float) for along in axis_coordinates(data))
        return LatticeBlock(counts, np.zeros(3), np.eye(3), ticks, hidden)
    axes = image_axes(data)
    return LatticeBlock(counts, data.GetOrigin() + axes @ data.GetExtent()[::2], axes, None, hidden)


def as_unstructured(data: vtkDataSet) -> vtkUnstructuredGrid:
    """The geometry alone, with the same point and cell ids."""
    check_cells(data)
    bare = structure_of(data)
    if isinstance(bare, vtkUnstructuredGrid):
        return bare
    return run_stock(vtkAppendFilter(), bare)


def _linear_cells(grid: vtkUnstructuredGrid, planar: bool) -> np.ndarray:
    return typed_cells(view(cell_types(grid)), *cells_of(grid.GetCells(), grid.GetNumberOfPoints()), planar)


def _unstructured_cells(grid: vtkUnstructuredGrid, planar: bool) -> tuple[np.ndarray, bool]:
    """The linear cells, and VTK's simplices for others but Lagrange and Bezier cells; and whether there were others."""
    cells = _linear_cells(grid, planar)
    types = view(cell_types(grid))
    dimension, linear_types = (2, FLAT_TYPES) if planar else (3, SOLID_TYPES)
    others = (cell_dimensions(types) == dimension) & ~np.isin(types, list(linear_types)) & ~is_higher_order(types)
    if others.any():
        others &= ~short_cells_of(grid)
    if not others.any():
        return cells, False
    add_arrays(grid.GetPointData(), Id=np.arange(grid.GetNumberOfPoints(), dtype=np.int64))
    add_arrays(grid.GetCellData(), Id=np.arange(grid.GetNumberOfCells(), dtype=np.int64))
    pieces = run_stock(vtkDataSetTriangleFilter(), extract_cells(grid, np.flatnonzero(others)))
    if pieces.GetNumberOfCells() == 0:
        return cells, True
    simplices = _linear_cells(pieces, planar)
    simplices["corners"] = view(pieces.GetPointData().GetArray("Id"))[simplices["corners"]]
    simplices["source"] = view(pieces.GetCellData().GetArray("Id"))[simplices["source"]]
    return np.concatenate([cells, simplices]), True

"""Describes VTK data sets as the blocks that a locator is built from."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkPoints
from vtkmodules.vtkCommonDataModel import (
    vtkCellArray,
    vtkDataSet,
    vtkDataSetAttributes,
    vtkImageData,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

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
from strandline.filters.base.cache import stamp
from strandline.filters.data.cells import cell_dimensions, cell_types, check_cells
from strandline.filters.data.stock import extract_cells, run_stock

_STRUCTURED = (vtkImageData, vtkRectilinearGrid, vtkStructuredGrid)
_BLANK_CELL = vtkDataSetAttributes.HIDDENCELL | vtkDataSetAttributes.REFINEDCELL


def geometry_key(data: vtkDataSet, mark: Callable[..., Hashable] = stamp) -> Hashable:
    """Changes when a data set's points, cells or blanking do. `mark` sums up arrays: by their times, or by `digest`."""
    shape: Hashable
    if isinstance(data, vtkImageData):
        shape = data.GetExtent(), data.GetOrigin(), data.GetSpacing(), tuple(data.GetDirectionMatrix().GetData())
    elif isinstance(data, vtkRectilinearGrid):
        shape = data.GetExtent(), mark(*_coordinates(data))
    elif isinstance(data, vtkStructuredGrid):
        shape = data.GetExtent(), mark(data.GetPoints())
    elif isinstance(data, vtkUnstructuredGrid):
        shape = mark(data.GetPoints(), data.GetCells(), cell_types(data))
    elif isinstance(data, vtkPolyData):
        shape = mark(data.GetPoints(), data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips())
    else:
        shape = data.GetMTime()
    return shape, mark(data.GetPointGhostArray(), data.GetCellGhostArray())


def digest(*parts: vtkDataArray | vtkPoints | vtkCellArray | None) -> Hashable:
    """A key that is the same for arrays with the same values."""
    marks: list[Hashable] = []
    for part in parts:
        if isinstance(part, vtkPoints):
            marks.append(digest(part.GetData()))
        elif isinstance(part, vtkCellArray):
            marks.append(digest(part.GetOffsetsArray(), part.GetConnectivityArray()))
        elif part is not None and part.GetNumberOfValues():
            values = np.ascontiguousarray(view(part))
            marks.append((values.dtype.str, hashlib.sha1(values.data, usedforsecurity=False).digest()))
        else:
            marks.append(None)
    return tuple(marks)


def dimension_of(data: vtkDataSet) -> int:
    """That of the data set's highest cells."""
    if data.GetNumberOfCells() == 0:
        return 0
    if isinstance(data, _STRUCTURED):
        return sum(count > 1 for count in _counts(data))
    if isinstance(data, vtkPolyData):
        return 2 if data.GetNumberOfPolys() or data.GetNumberOfStrips() else 1
    if isinstance(data, vtkUnstructuredGrid):
        return int(cell_dimensions(view(cell_types(data))).max())
    return 3


def block_of(data: vtkDataSet, planar: bool) -> Block:
    """The solid cells of a data set, or with `planar` its flat ones."""
    hidden_points, hidden = _blanking(data)
    if isinstance(data, vtkImageData | vtkRectilinearGrid):
        return _lattice_block(data, hidden_points, hidden)
    if isinstance(data, vtkStructuredGrid):
        cells, cracked = structured_cells(_counts(data)), False
    else:
        cells, cracked = _unstructured_cells(_as_unstructured(data), planar)
    if hidden is not None:
        cells = cells[~hidden[cells["source"]]]
    if hidden_points is not None:
        cells = cells[~hidden_points[cells["corners"]].any(axis=1)]
    return CellBlock(points_of(data), cells, data.GetNumberOfCells(), cracked)


def _counts(data: vtkDataSet) -> tuple[int, ...]:
    extent = data.GetExtent()
    return tuple(high - low + 1 for low, high in zip(extent[::2], extent[1::2], strict=True))


def _coordinates(data: vtkRectilinearGrid) -> tuple:
    return data.GetXCoordinates(), data.GetYCoordinates(), data.GetZCoordinates()


def _blanking(data: vtkDataSet) -> list[np.ndarray | None]:
    """Masks of the blanked points and cells, or None where there are none."""
    flags = (data.GetPointGhostArray(), vtkDataSetAttributes.HIDDENPOINT), (data.GetCellGhostArray(), _BLANK_CELL)
    masks = [None if ghosts is None else view(ghosts) & flag != 0 for ghosts, flag in flags]
    return [mask if mask is not None and mask.any() else None for mask in masks]


def _lattice_block(data: vtkDataSet, hidden_points: np.ndarray | None, hidden: np.ndarray | None) -> LatticeBlock:
    counts = _counts(data)
    if hidden_points is not None:
        touched = hidden_points.reshape(counts[::-1])
        for axis in np.flatnonzero(np.array(touched.shape) > 1):
            touched = np.delete(touched, 0, axis) | np.delete(touched, -1, axis)
        hidden = touched.ravel() if hidden is None else hidden | touched.ravel()
    if isinstance(data, vtkRectilinearGrid):
        ticks = tuple(view(along).astype(float) for along in _coordinates(data))
        return LatticeBlock(counts, np.zeros(3), np.eye(3), ticks, hidden)
    axes = np.reshape(data.GetDirectionMatrix().GetData(), (3, 3)) * data.GetSpacing()
    return LatticeBlock(counts, data.GetOrigin() + axes @ data.GetExtent()[::2], axes, None, hidden)


def _as_unstructured(data: vtkDataSet) -> vtkUnstructuredGrid:
    """The geometry alone, with the same point and cell ids."""
    check_cells(data)
    bare = data.NewInstance()
    bare.CopyStructure(data)
    if isinstance(bare, vtkUnstructuredGrid):
        return bare
    return run_stock(vtkAppendFilter(), bare)


def _linear_cells(grid: vtkUnstructuredGrid, planar: bool) -> np.ndarray:
    return typed_cells(view(cell_types(grid)), *cells_of(grid.GetCells(), grid.GetNumberOfPoints()), planar)


def _unstructured_cells(grid: vtkUnstructuredGrid, planar: bool) -> tuple[np.ndarray, bool]:
    """The linear cells as they are, and VTK's simplices for the others; and whether there were others."""
    cells, types = _linear_cells(grid, planar), view(cell_types(grid))
    others = (cell_dimensions(types) == 3 - planar) & ~np.isin(types, list(FLAT_TYPES if planar else SOLID_TYPES))
    if not others.any():
        return cells, False
    add_arrays(grid.GetPointData(), Id=np.arange(grid.GetNumberOfPoints()))
    add_arrays(grid.GetCellData(), Id=np.arange(grid.GetNumberOfCells()))
    pieces = run_stock(vtkDataSetTriangleFilter(), extract_cells(grid, np.flatnonzero(others)))
    if pieces.GetNumberOfCells() == 0:
        return cells, True
    simplices = _linear_cells(pieces, planar)
    simplices["corners"] = view(pieces.GetPointData().GetArray("Id"))[simplices["corners"]]
    simplices["source"] = view(pieces.GetCellData().GetArray("Id"))[simplices["source"]]
    return np.concatenate([cells, simplices]), True

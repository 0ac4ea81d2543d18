"""Cell values at the points: the mean of the cells round each point, of those that are not blanked."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData, vtkPointDataToCellData

from strandline.core.indexing.labels import connected_labels, merged_ids
from strandline.core.rounding import rounding_of
from strandline.filters.arrays import add_arrays, cells_of, points_of, to_vtk, view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.cells import cell_arrays
from strandline.filters.data.copies import structure_of
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, GHOSTS, flagged
from strandline.filters.data.stock import run_stock

_MOST_COPIES = 8
_EDGE_SHARE = 0.02
"""However coarse the coordinates are, a gap of more than this share of a short edge is real."""


def averaged_to_points(block: vtkDataSet, cell_array: vtkDataArray) -> vtkDataArray:
    """A block's cell array at its points. Integers become float64 first.

    On a plain mesh this is what Cell Data to Point Data gives. If the cells share no points at all, as
    discontinuous elements and Shrink leave them, the cells round each place count.
    """
    values = view(cell_array)
    if values.dtype.kind != "f":
        values = values.astype(float)
    bare = without_flags(block)
    blanked = blanked_cells(block)
    places = _places_of_unshared_points(block)
    if blanked is None and places is None:
        return to_vtk(_stock_mean(bare, values), cell_array.GetName())

    counts = np.ones(len(values)) if blanked is None else 1.0 - blanked
    columns = np.column_stack([values, counts])
    columns[counts == 0] = 0
    sums = _stock_mean(bare, columns)
    if places is not None:
        sums = np.column_stack([np.bincount(places, column) for column in sums.T])[places]
    # A point among blanked cells alone is never used. It gets a value that the data has, to keep the range true.
    means = np.tile(columns[counts.argmax(), :-1], (len(sums), 1))
    np.divide(sums[:, :-1], sums[:, -1:], out=means, where=sums[:, -1:] > 0)
    return to_vtk(means.astype(values.dtype).reshape(-1, *values.shape[1:]), cell_array.GetName())


def blanked_cells(block: vtkDataSet) -> np.ndarray | None:
    """A mask of the cells that are blanked or have a blanked point, or None if there are none."""
    blanked = flagged(block, CELLS, BLANKED_CELL)
    points = flagged(block, POINTS, BLANKED_POINT)
    if points is None:
        return blanked
    touching = cells_with(block, points)
    return touching if blanked is None else blanked | touching


def cells_with(block: vtkDataSet, points: np.ndarray) -> np.ndarray:
    """A mask of the cells that have any of the points in this mask."""
    bare = without_flags(block)
    add_arrays(bare.GetPointData(), share=points.astype(np.float32))
    return np.asarray(view(run_stock(vtkPointDataToCellData(), bare).GetCellData().GetArray("share")) > 0)


def without_flags(block: vtkDataSet) -> vtkDataSet:
    """The points and cells alone. `CopyStructure` keeps the blanking of some types, which VTK treats unevenly."""
    bare = structure_of(block)
    bare.GetPointData().RemoveArray(GHOSTS)
    bare.GetCellData().RemoveArray(GHOSTS)
    return bare


def _stock_mean(bare: vtkDataSet, values: np.ndarray) -> np.ndarray:
    add_arrays(bare.GetCellData(), values=values)
    return view(run_stock(vtkCellDataToPointData(), bare).GetPointData().GetArray("values"))


def _places_of_unshared_points(block: vtkDataSet) -> np.ndarray | None:
    """A label for each point that is the same for coincident ones, or None if any point has two cells."""
    if isinstance(block, vtkUnstructuredGrid):
        lists = [block.GetCells()]
    elif isinstance(block, vtkPolyData):
        lists = list(cell_arrays(block))
    else:
        return None
    count = block.GetNumberOfPoints()
    if not 0 < sum(cells.GetNumberOfConnectivityIds() for cells in lists) <= count:
        return None
    connectivity = np.concatenate([cells_of(cells, count)[1] for cells in lists])
    if np.bincount(connectivity).max() > 1:
        return None
    return _coincident_labels(np.nan_to_num(points_of(block), posinf=0, neginf=0), connectivity)


def _coincident_labels(points: np.ndarray, connectivity: np.ndarray) -> np.ndarray:
    """Equal labels for points that differ by no more than rounding, since each cell computed its own."""
    from scipy.spatial import KDTree

    steps = np.abs(np.diff(points[connectivity], axis=0)).max(axis=1)
    reach = 4 * rounding_of(points).max()
    reach = min(reach, _EDGE_SHARE * np.quantile(steps[steps > reach], 0.1)) if (steps > reach).any() else 0.0
    labels = merged_ids(points)
    places = np.empty((labels.max() + 1, 3))
    places[labels] = points
    _, near = KDTree(places).query(places, _MOST_COPIES, p=np.inf, distance_upper_bound=reach)
    rows, columns = np.nonzero(near < len(places))
    return np.asarray(connected_labels(rows, near[rows, columns], len(places))[labels])

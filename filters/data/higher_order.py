"""Lagrange and Bezier cells, as the linear cells between their nodes.

VTK's filters lose the cell arrays of these cells, and some take a Bezier cell's control points for points on it. So
they are divided here. A node keeps the id of its control point, so the linear cells fit together as the curved ones do.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkUnstructuredGrid

from strandline.core.cell_types import NUMBERS
from strandline.core.errors import InputError
from strandline.core.indexing.labels import merged_ids
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import arrays_of, cells_of, make_cells, make_points, points_of, to_vtk, view
from strandline.filters.data.attributes import is_floating
from strandline.filters.data.cells import check_cells
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.vtk_versions import cell_types

_CURVE, _TRIANGLE, _QUAD, _TETRAHEDRON, _HEXAHEDRON, _WEDGE = range(NUMBERS["LAGRANGE_CURVE"], 74)
_TO_BEZIER = NUMBERS["BEZIER_CURVE"] - _CURVE


class _Family(NamedTuple):
    linear: str
    simplices: tuple[int, ...]  # the cell is a product of simplices of these dimensions, each with a degree
    enriched: int = 0  # the size of the quadratic Lagrange cell that has nodes in its faces too


_FAMILIES = {
    _CURVE: _Family("LINE", (1,)),
    _TRIANGLE: _Family("TRIANGLE", (2,), 7),
    _QUAD: _Family("QUAD", (1, 1)),
    _TETRAHEDRON: _Family("TETRA", (3,), 15),
    _HEXAHEDRON: _Family("HEXAHEDRON", (1, 1, 1)),
    _WEDGE: _Family("WEDGE", (2, 1), 21),
}


class _Group(NamedTuple):
    """Cells of one type, size and degree."""

    cells: np.ndarray
    nodes: np.ndarray  # (cells, n) point ids
    shape: int  # the Lagrange type
    degrees: tuple[int, ...]  # one for each of the family's simplices
    is_bezier: bool


def is_higher_order(types: np.ndarray) -> np.ndarray:
    """A mask of the Lagrange and Bezier cells among checked types."""
    return np.asarray(types >= _CURVE)


class HigherOrderCells:
    """The Lagrange and Bezier cells of a checked grid, or those among the ascending ids in `cells`."""

    def __init__(self, grid: vtkUnstructuredGrid, cells: np.ndarray | None = None) -> None:
        self._grid = grid
        types = view(cell_types(grid))
        chosen = np.flatnonzero(is_higher_order(types)) if cells is None else cells[is_higher_order(types[cells])]
        self._groups = _groups(grid, chosen, types) if len(chosen) else []

    def at_nodes(self, values: np.ndarray) -> np.ndarray:
        """Values for each point, with those of Bezier control points replaced by what the cell has at that node."""
        groups = [group for group in self._groups if group.is_bezier]
        if not groups:
            return values
        table = values.reshape(len(values), -1)
        result = table.astype(float)
        weights = self._grid.GetPointData().GetRationalWeights()
        for group in groups:
            basis = _bernstein(group.shape, group.degrees)
            own = np.ones(group.nodes.shape) if weights is None else view(weights)[group.nodes].astype(float)
            controls = table[group.nodes].astype(float)
            with np.errstate(all="ignore"):
                blended = basis @ (controls * own[:, :, None]) / (own @ basis.T)[:, :, None]
            is_corner = basis.max(axis=1) == 1  # linear neighbours have these too, so not a bit may change
            result[group.nodes[:, ~is_corner]] = blended[:, ~is_corner]
        return result.reshape(values.shape)

    def linear_cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The types, offsets and connectivity of the linear cells, and the cell that each is a part of."""
        types, sizes, connectivity, sources = ([np.empty(0, np.int64)] for _ in range(4))
        for group in self._groups:
            parts = _parts(group.shape, group.degrees, group.nodes.shape[1])
            count = len(group.cells) * len(parts)
            types.append(np.full(count, NUMBERS[_FAMILIES[group.shape].linear], np.int64))
            sizes.append(np.full(count, parts.shape[1], np.int64))
            connectivity.append(group.nodes[:, parts].ravel())
            sources.append(np.repeat(group.cells, len(parts)))
        offsets = offsets_of(np.concatenate(sizes))
        return np.concatenate(types).astype(np.uint8), offsets, np.concatenate(connectivity), np.concatenate(sources)

    def linear_grid(self) -> tuple[vtkUnstructuredGrid, np.ndarray]:
        """The linear cells on all the grid's points, with no arrays, and the cell that each is a part of."""
        types, offsets, connectivity, sources = self.linear_cells()
        result = vtkUnstructuredGrid()
        result.SetPoints(make_points(self.at_nodes(points_of(self._grid))))
        result.SetCells(to_vtk(types), make_cells(offsets, connectivity))
        return result, sources


def with_node_values(data: vtkDataSet) -> vtkDataSet:
    """A data set whose floating-point arrays have their values at the nodes. Without Bezier cells, it is `data`."""
    if not isinstance(data, vtkUnstructuredGrid) or not data.GetNumberOfCells():
        return data
    if view(cell_types(data)).max() <= _WEDGE:
        return data
    check_cells(data)
    curved = HigherOrderCells(data)
    copy = shallow_copy(data)
    weights = data.GetPointData().GetRationalWeights()
    for array in filter(is_floating, arrays_of(data.GetPointData())):
        if array is not weights and array.GetName():
            values = view(array)
            copy.GetPointData().AddArray(to_vtk(curved.at_nodes(values).astype(values.dtype), array.GetName()))
    return copy


def _groups(grid: vtkUnstructuredGrid, cells: np.ndarray, types: np.ndarray) -> list[_Group]:
    offsets, connectivity = cells_of(grid.GetCells(), grid.GetNumberOfPoints())
    stated = grid.GetCellData().GetHigherOrderDegrees()
    weights = grid.GetPointData().GetRationalWeights()
    for array, shape in ((stated, (grid.GetNumberOfCells(), 3)), (weights, (grid.GetNumberOfPoints(),))):
        if array is not None and view(array).shape != shape:
            raise InputError("the degrees or weights of the higher-order cells are damaged. Export the data again.")
    table = np.zeros((len(cells), 5), np.int64)
    table[:, 0] = types[cells]
    table[:, 1] = offsets[cells + 1] - offsets[cells]
    if stated is not None:
        table[:, 2:] = np.nan_to_num(view(stated)[cells].astype(float)).clip(0, 1 << 20)
    labels = merged_ids(table)
    groups = []
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        cell_type, size, *given = table[members[0]].tolist()
        is_bezier = cell_type > _WEDGE
        shape = cell_type - is_bezier * _TO_BEZIER
        degrees = _degrees(shape, size, given, is_bezier)
        if degrees is None:
            raise InputError(
                f"cell {cells[members[0]]} lists {size} points, which suits no degree that a cell of type {cell_type} "
                "has here. Export the data again, with HigherOrderDegrees if they differ by direction."
            )
        nodes = connectivity[offsets[cells[members], None] + np.arange(size, dtype=np.int64)]
        groups.append(_Group(cells[members], nodes, shape, degrees, is_bezier))
    return groups


def _degrees(shape: int, size: int, given: list[int], is_bezier: bool) -> tuple[int, ...] | None:
    """The degrees of a cell with `size` points: those that are given, or else equal ones."""
    _, simplices, enriched = _FAMILIES[shape]
    if size == enriched and not is_bezier:
        return (2,) * len(simplices)
    degrees = (given[0], given[2]) if shape == _WEDGE else tuple(given[: len(simplices)])
    if len(simplices) == 1 or not any(given):
        degree = 1
        while _size(simplices, (degree,) * len(simplices)) < size:
            degree += 1
        degrees = (degree,) * len(simplices)
    return degrees if min(degrees) > 0 and _size(simplices, degrees) == size else None


def _size(simplices: tuple[int, ...], degrees: tuple[int, ...]) -> int:
    return math.prod(math.comb(degree + each, each) for each, degree in zip(simplices, degrees, strict=True))


def _reference(shape: int, degrees: tuple[int, ...], size: int) -> vtkUnstructuredGrid:
    """A grid of one Lagrange cell, whose points are at their parametric coordinates."""
    grid = vtkUnstructuredGrid()
    grid.SetPoints(make_points(np.zeros((size, 3))))
    grid.SetCells(shape, make_cells(np.array([0, size], np.int64), np.arange(size, dtype=np.int64)))
    by_axis = np.append(np.repeat(degrees, _FAMILIES[shape].simplices), [0, 0])[:3]
    grid.GetCellData().SetHigherOrderDegrees(to_vtk(by_axis[None].astype(float), "HigherOrderDegrees"))
    grid.SetPoints(make_points(np.reshape(grid.GetCell(0).GetParametricCoords(), (size, 3))))
    return grid


@lru_cache(maxsize=64)
def _parts(shape: int, degrees: tuple[int, ...], size: int) -> np.ndarray:
    """The (parts, corners) nodes of a cell's linear parts."""
    from scipy.spatial import KDTree

    corners = _part_corners(shape, degrees, size)
    nodes = points_of(_reference(shape, degrees, size))[:, : corners.shape[2]]
    return np.asarray(KDTree(nodes).query(corners)[1], np.int64)


def _part_corners(shape: int, degrees: tuple[int, ...], size: int) -> np.ndarray:
    """The (parts, corners, dimension) parametric coordinates of a cell's linear parts."""
    if shape in (_TRIANGLE, _TETRAHEDRON):
        (dimension,) = _FAMILIES[shape].simplices
        grid = _reference(shape, degrees, size)
        corners = vtkPoints()
        grid.GetCell(0).Triangulate(0, vtkIdList(), corners)
        return np.array(view(corners.GetData()), float).reshape(-1, dimension + 1, 3)[:, :, :dimension]
    ticks = np.linspace(0.0, 1.0, degrees[-1] + 1)
    if shape == _CURVE:
        return np.column_stack([ticks[:-1], ticks[1:]])[:, :, None]
    base_shape = {_QUAD: _CURVE, _HEXAHEDRON: _QUAD, _WEDGE: _TRIANGLE}[shape]
    base = _part_corners(base_shape, degrees[:-1], size // len(ticks))
    layers = [np.insert(base, base.shape[2], tick, axis=2) for tick in ticks]
    top_order = slice(None, None, -1 if shape == _QUAD else 1)  # a quad goes round, and so back along its top
    return np.concatenate([np.concatenate(layers[:-1]), np.concatenate(layers[1:])[:, top_order]], axis=1)


@lru_cache(maxsize=16)
def _bernstein(shape: int, degrees: tuple[int, ...]) -> np.ndarray:
    """The (nodes, control points) weights of a Bezier cell."""
    simplices = _FAMILIES[shape].simplices
    size = _size(simplices, degrees)
    nodes = points_of(_reference(shape, degrees, size))
    basis = np.ones((size, size))
    first = 0
    for dimension, degree in zip(simplices, degrees, strict=True):
        powers = np.round(nodes[:, first : first + dimension] * degree).astype(np.int64)
        powers = np.column_stack([powers, degree - powers.sum(axis=1)])
        basis *= [float(math.factorial(degree) // math.prod(map(math.factorial, row))) for row in powers.tolist()]
        for column in powers.T:
            basis *= (column[:, None] / degree) ** column
        first += dimension
    return basis

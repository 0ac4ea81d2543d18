"""Grids of Lagrange and Bezier cells of any degrees, and what VTK's own shape functions give in them."""

import math

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

from support.pipeline import points, vtk_cells, vtk_points

CURVES, FLATS, SOLIDS = [68, 75], [69, 70, 76, 77], [71, 72, 73, 78, 79, 80]


def one_cell(cell_type, degrees, size=None):
    """One cell whose points are at their parametric coordinates. Simplices take only the first degree."""
    p, q, r = degrees
    shape = (cell_type - 68) % 7
    triangle = math.comb(p + 2, 2)
    sizes = [p + 1, triangle, (p + 1) * (q + 1), math.comb(p + 3, 3), (p + 1) * (q + 1) * (r + 1), triangle * (r + 1)]
    size = size or sizes[shape]
    grid = vtkUnstructuredGrid()
    grid.SetPoints(vtk_points(np.zeros((size, 3))))
    grid.SetCells(68 + shape, vtk_cells([range(size)]))
    stated = numpy_to_vtk(np.array([[p, p if shape == 5 else q, r]], float), deep=True)
    stated.SetName("HigherOrderDegrees")
    grid.GetCellData().SetHigherOrderDegrees(stated)
    grid.SetPoints(vtk_points(np.reshape(grid.GetCell(0).GetParametricCoords(), (-1, 3))))
    grid.SetCells(cell_type, vtk_cells([range(size)]))
    return grid


def set_weights(grid, weights):
    array = numpy_to_vtk(np.asarray(weights, float), deep=True)
    array.SetName("RationalWeights")
    grid.GetPointData().SetRationalWeights(array)


def shape_functions(grid, places):
    """The (places, points) weights of the first cell at parametric coordinates."""
    cell = grid.GetCell(0)
    weights = np.zeros((len(places), grid.GetNumberOfPoints()))
    for place, row in zip(places, weights, strict=True):
        cell.EvaluateLocation(reference(0), place, [0.0] * 3, row)
    return weights


def quarter_ring(degree=8):
    """A rational Bezier hexahedron: radii 1 to 2 in the first quadrant, and z from 0 to 1. Its arcs have any degree."""
    root = 0.5**0.5
    arc = np.array([[1, 0, 1], [root, root, root], [0, 1, 1]])
    while len(arc) <= degree:
        shares = np.arange(1, len(arc))[:, None] / len(arc)
        arc = np.vstack([arc[0], shares * arc[:-1] + (1 - shares) * arc[1:], arc[-1]])
    grid = one_cell(79, (1, degree, 2))
    r, s, t = points(grid).T
    controls = arc[np.round(s * degree).astype(np.int64)]
    grid.SetPoints(vtk_points(np.column_stack([controls[:, :2] / controls[:, 2:] * (1 + r[:, None]), t])))
    set_weights(grid, controls[:, 2])
    return grid

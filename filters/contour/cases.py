"""Learns how this VTK's Contour divides each cut cell into triangles, so that ours draws the same diagonals."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkContourFilter

from strandline.core.contour.case_tables import Triangles
from strandline.core.contour.cell_shapes import CellShape
from strandline.filters.arrays import cells_of, make_cells, make_points, points_of, to_vtk
from strandline.filters.data.stock import run_stock

_SPACING = 4


def contour_triangles(shape: CellShape) -> dict[int, Triangles]:
    """Contour a row of reference cells, one in each case, and read off which edges each triangle joins."""
    size = len(shape.corners)
    cases = np.arange(1 << size, dtype=np.int64)
    row = vtkUnstructuredGrid()
    row.SetPoints(make_points((shape.corners + cases[:, None, None] * [_SPACING, 0, 0]).reshape(-1, 3)))
    offsets = np.arange(len(cases) + 1, dtype=np.int64) * size
    row.SetCells(shape.cell_type, make_cells(offsets, np.arange(offsets[-1], dtype=np.int64)))
    # Bit i of a case says whether corner i is above the isovalue.
    is_high = (cases[:, None] >> np.arange(size, dtype=np.int64)) & 1
    row.GetPointData().SetScalars(to_vtk(is_high.ravel().astype(float), "high"))
    contour = vtkContourFilter()
    contour.SetValue(0, 0.5)
    contour.ComputeNormalsOff()
    surface = run_stock(contour, row)

    points = points_of(surface).astype(float)
    case_of, points[:, 0] = np.divmod(points[:, 0], _SPACING)
    midpoints = shape.corners[shape.edges].mean(axis=1)
    edge_of = np.abs(points[:, None] - midpoints).sum(axis=2).argmin(axis=1)
    triangles = cells_of(surface.GetPolys(), len(points))[1].reshape(-1, 3)
    return {case: edge_of[triangles[case_of[triangles[:, 0]] == case]].tolist() for case in cases.tolist()}

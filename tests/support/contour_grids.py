"""VTK grids for the contour tests, and the comparison of two surfaces."""

import numpy as np
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkContourFilter

from support.contour_meshes import area_vectors
from support.pipeline import attach, points, vtk_points


def grid_of(coordinates, cells, types, **point_arrays):
    grid = vtkUnstructuredGrid()
    grid.SetPoints(vtk_points(coordinates))
    grid.Allocate(len(cells))
    for cell, kind in zip(cells, types, strict=True):
        grid.InsertNextCell(kind, len(cell), cell)
    attach(grid.GetPointData(), **point_arrays)
    return grid


def stock(data, name, *isovalues):
    contour = vtkContourFilter()
    contour.SetInputData(data)
    contour.SetInputArrayToProcess(0, 0, 0, 0, name)
    for number, isovalue in enumerate(isovalues):
        contour.SetValue(number, isovalue)
    contour.Update()
    return contour.GetOutput()


def triangles(surface):
    return vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)


def centres(surface):
    return points(surface)[triangles(surface)].astype(float).mean(axis=1)


def assert_same_surface(ours, theirs, tolerance=1e-6, same_diagonals=True):
    """The same triangles, but for those that have no area to speak of, in any order and either way round."""
    size = max(ours.GetLength(), theirs.GetLength())
    areas = [np.linalg.norm(area_vectors(points(each), triangles(each)), axis=1) for each in (ours, theirs)]
    assert areas[1].sum() > 0
    assert np.isclose(areas[0].sum(), areas[1].sum(), rtol=100 * tolerance, atol=0)
    if not same_diagonals:
        assert cKDTree(points(theirs)).query(points(ours))[0].max() <= 4 * tolerance * size
        return
    for one, other, its_areas in ((ours, theirs, areas[0]), (theirs, ours, areas[1])):
        distances, _ = cKDTree(centres(other)).query(centres(one)[its_areas > (tolerance * size) ** 2])
        assert distances.max() <= 4 * tolerance * size

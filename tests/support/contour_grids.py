"""VTK grids for the contour tests, and the comparison of two surfaces."""

import numpy as np
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkContourFilter

from support.contour_meshes import area_vectors
from support.pipeline import attach, points, vtk_points
from support.polyhedra import POLYHEDRON, dual_cells


def grid_of(coordinates, cells, types, **point_arrays):
    grid = vtkUnstructuredGrid()
    grid.SetPoints(vtk_points(coordinates))
    grid.Allocate(len(cells))
    for cell, kind in zip(cells, types, strict=True):
        grid.InsertNextCell(kind, len(cell), cell)
    attach(grid.GetPointData(), **point_arrays)
    return grid


def polyhedral_grid(coordinates, cells, **point_arrays):
    """A grid of polyhedra, each of which is a list of faces."""
    grid = grid_of(coordinates, [], [], **point_arrays)
    for faces in cells:
        stream = [len(faces), *(number for face in faces for number in (len(face), *face))]
        ids = vtkIdList()
        ids.SetNumberOfIds(len(stream))
        for place, number in enumerate(stream):
            ids.SetId(place, number)
        grid.InsertNextCell(POLYHEDRON, ids)
    return grid


def dual_of(grid):
    """The polyhedra round the inner points of a grid of tetrahedra, with its point arrays at their corners."""
    tetrahedra = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)
    corners, cells, used = dual_cells(points(grid), tetrahedra)
    arrays = map(grid.GetPointData().GetArray, range(grid.GetPointData().GetNumberOfArrays()))
    means = {array.GetName(): vtk_to_numpy(array)[tetrahedra[used]].mean(axis=1) for array in arrays}
    return polyhedral_grid(corners, cells, **means)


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

"""Lagrange and Bezier cells in every filter that reads cells, against closed forms and VTK's shape functions."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

from strandline.filters.contour_spectrum import ContourSpectrum
from strandline.filters.data.higher_order import HigherOrderCells
from strandline.filters.distance_to_geometry import DistanceToGeometry
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from strandline.filters.span_space_contour import SpanSpaceContour
from support.contour_meshes import area, area_vectors, is_watertight
from support.curved_cells import CURVES, FLATS, SOLIDS, one_cell, quarter_ring, set_weights, shape_functions
from support.pipeline import attach, cell_array, cloud, point_array, points, run, vtk_cells

DEGREES = [(1, 1, 1), (2, 2, 2), (3, 2, 4), (5, 1, 3)]


def blocks(cell_type, order, count=2):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetCellOrder(order)
    source.SetBlocksDimensions(count, count, count)
    source.SetOutputPrecision(1)
    source.Update()
    return source.GetOutput()


def contour(grid, values, isovalue):
    attach(grid.GetPointData(), field=values)
    return run(SpanSpaceContour, grid, ContourBy=("POINTS", "field"), Isosurfaces=[isovalue])


def triangles(surface):
    return vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)


@pytest.mark.parametrize("cell_type", CURVES + FLATS + SOLIDS)
def test_nodes_have_what_vtks_shape_functions_give(cell_type):
    rng = np.random.default_rng(cell_type)
    for degrees in DEGREES:
        grid = one_cell(cell_type, degrees)
        values = rng.random((grid.GetNumberOfPoints(), 2))
        set_weights(grid, rng.uniform(0.5, 2, len(values)))
        expected = shape_functions(grid, points(grid)) @ values
        np.testing.assert_allclose(HigherOrderCells(grid).at_nodes(values), expected, atol=1e-9)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("cell_type", CURVES + FLATS + SOLIDS)
def test_a_plane_cuts_every_cell_with_its_own_arrays(cell_type, order):
    grid = blocks(cell_type, order)
    bounds = np.array([grid.GetCell(i).GetBounds() for i in range(grid.GetNumberOfCells())])
    attach(grid.GetCellData(), box=bounds)
    attach(grid.GetPointData(), place=points(grid))
    result = contour(grid, points(grid)[:, 0], 0.63)
    np.testing.assert_allclose(points(result)[:, 0], 0.63, atol=1e-6)
    np.testing.assert_allclose(point_array(result, "place"), points(result), atol=1e-6)
    own = np.array([result.GetCell(i).GetBounds() for i in range(result.GetNumberOfCells())])
    assert ((own - cell_array(result, "box")) * ([1, -1] * 3) > -1e-6).all()
    if cell_type in SOLIDS:
        np.testing.assert_allclose(area_vectors(points(result), triangles(result)).sum(axis=0), [-4, 0, 0], atol=1e-5)
        assert area(points(result), triangles(result)) == pytest.approx(4)
    elif cell_type in FLATS:
        assert (own[:, 3] - own[:, 2]).sum() == pytest.approx(2)
    else:
        assert result.GetNumberOfVerts() == 1


@pytest.mark.parametrize("cell_type", SOLIDS)
def test_a_ball_is_watertight(cell_type):
    grid = blocks(cell_type, 4, 3)
    assert is_watertight(triangles(contour(grid, np.linalg.norm(points(grid) - 1.51, axis=1), 1.1)))


@pytest.mark.parametrize(
    ("cell_type", "degrees", "size", "expected"),
    [
        (72, (3, 1, 4), None, 1),
        (79, (2, 5, 3), None, 1),
        (73, (3, 3, 1), None, 0.5),
        (80, (2, 2, 4), None, 0.5),
        (73, (2, 2, 2), 21, 0.5),
        (71, (2, 2, 2), 15, 0.5 * 0.7**2),
    ],
)
def test_unequal_degrees_and_nodes_in_faces(cell_type, degrees, size, expected):
    grid = one_cell(cell_type, degrees, size)
    result = contour(grid, points(grid)[:, 2], 0.3)
    assert area(points(result), triangles(result)) == pytest.approx(expected)


def test_among_linear_and_quadratic_cells():
    append = vtkAppendFilter()
    append.MergePointsOn()
    for shift, cell_type in enumerate([12, 72, 25, 80]):
        grid = blocks(cell_type, 2, 1)
        points(grid)[:, 0] += shift
        attach(grid.GetCellData(), shift=np.full(grid.GetNumberOfCells(), shift))
        append.AddInputData(grid)
    append.Update()
    result = contour(append.GetOutput(), points(append.GetOutput())[:, 2], 0.3)
    assert area(points(result), triangles(result)) == pytest.approx(4)
    assert (cell_array(result, "shift") == np.floor(points(result)[triangles(result), 0].mean(axis=1))).all()


def test_a_rational_cell_is_round():
    grid = quarter_ring()
    radii = 1 + points(one_cell(79, (1, 8, 2)))[:, 0]
    np.testing.assert_allclose(np.hypot(*points(contour(grid, radii, 1.5))[:, :2].T), 1.5)
    found = run(DistanceToGeometry, cloud([[3, 3, 0.5], [1.2, 1.2, 0.5]]), grid, SignedDistance=1)
    np.testing.assert_allclose(point_array(found, "Distance"), [18**0.5 - 2, 2.88**0.5 - 2], atol=0.002)


def test_a_cell_whose_size_suits_no_degree_is_refused(log):
    grid = blocks(72, 2, 1)
    grid.SetCells(72, vtk_cells([range(26)]))
    assert contour(grid, points(grid)[:, 0], 0.5).GetNumberOfCells() == 0
    assert "26 points" in log.error()


@pytest.mark.parametrize("cell_type", [*CURVES, 21, *FLATS, *SOLIDS])
def test_as_a_distance_target(cell_type):
    is_solid = cell_type in SOLIDS
    high = np.array([2, 0 if cell_type in [*CURVES, 21] else 2, 2 * is_solid])
    places = np.random.default_rng(0).uniform(-1, 3, (100, 3))
    beyond = np.abs(places - high / 2) - high / 2
    expected = np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)
    found = run(DistanceToGeometry, cloud(places), blocks(cell_type, 3), SignedDistance=int(is_solid))
    np.testing.assert_allclose(point_array(found, "Distance"), expected, atol=1e-6)


@pytest.mark.parametrize("cell_type", FLATS + SOLIDS)
def test_as_a_flow(cell_type):
    grid = blocks(cell_type, 3)
    x, y, _ = points(grid).T
    attach(grid.GetPointData(), V=np.column_stack([1 - y, x - 1, 0 * x]))
    z = 0.7 * (cell_type in SOLIDS)
    seed = {"Point1": [1.3, 1, z], "Point2": [1.8, 1, z], "MaximumStreamlineLength": 0.9, "EdgeLength": 0.05}
    surface = run(FlowOrthogonalStreamSurface, grid, Vectors=("POINTS", "V"), **seed)
    radii = np.hypot(*(points(surface)[:, :2] - 1).T)
    np.testing.assert_allclose(radii, 0.3 + 0.5 * point_array(surface, "SeedParameter"), atol=6e-3)
    assert np.ptp(point_array(surface, "ArcLength")) == pytest.approx(1.8)


@pytest.mark.parametrize("cell_type", SOLIDS)
def test_in_the_spectrum(cell_type):
    grid = blocks(cell_type, 3)
    attach(grid.GetPointData(), field=points(grid)[:, 0])
    rows = run(ContourSpectrum, grid, ContourBy=("POINTS", "field"), NumberOfSamples=8).GetRowData()
    isovalues, areas, volumes = (vtk_to_numpy(rows.GetArray(name)) for name in ("Isovalue", "Area", "VolumeBelow"))
    np.testing.assert_allclose(volumes, 4 * isovalues, atol=1e-5)
    np.testing.assert_allclose(areas[1:-1], 4, atol=1e-5)

"""Volumes and closed surfaces in blocks and pieces, as the target of a distance and as regions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData, vtkStructuredGrid, vtkUniformGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkProbeFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkShrinkFilter
from vtkmodules.vtkIOLegacy import vtkDataSetReader

from strandline.filters.distance_to_geometry import DistanceToGeometry
from strandline.filters.nearest_curves import NearestCurvesWithCustomQuery
from support.data import real
from support.pipeline import attach, cloud, multiblock, point_array, points, polylines, run, vtk_cells, vtk_points
from support.solids import cube, flipped, probes, random_boxes, voxel_distance


def image(low, high, cells, kind=vtkImageData):
    data = kind()
    data.SetDimensions(*(np.broadcast_to(cells, 3) + 1).tolist())
    data.SetOrigin(*low)
    data.SetSpacing(*(np.subtract(high, low) / cells))
    return data


def stock(algorithm, *inputs, **properties):
    for name, value in properties.items():
        getattr(algorithm, f"Set{name}")(value)
    for data in inputs:
        algorithm.AddInputDataObject(data)
    algorithm.Update()
    return algorithm.GetOutput()


def surface(triangles):
    data = vtkPolyData()
    data.SetPoints(vtk_points(triangles.reshape(-1, 3)))
    data.SetPolys(vtk_cells(np.arange(3 * len(triangles)).reshape(-1, 3)))
    return data


def distances(target, places, signed=1):
    return point_array(run(DistanceToGeometry, cloud(places), target, SignedDistance=signed), "Distance")


def assert_fills(target, filled, places):
    expected = voxel_distance(filled, places)
    np.testing.assert_allclose(distances(target, places), expected, atol=1e-5)
    np.testing.assert_allclose(distances(target, places, 0), np.abs(expected), atol=1e-5)


@settings(max_examples=25)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["blocks", "appended", "merged", "tetrahedra", "loose cells"]))
def test_unions_of_volumes(seed, form):
    rng = np.random.default_rng(seed)
    boxes, filled = random_boxes(rng, 4)
    grids = [image(low, high, (high - low) * rng.integers(1, 3)) for low, high in boxes]
    if form == "tetrahedra":
        grids[::2] = [stock(vtkDataSetTriangleFilter(), grid) for grid in grids[::2]]
    target = multiblock(*grids)
    if form in ("appended", "merged", "loose cells"):
        target = stock(vtkAppendFilter(), *grids, MergePoints=form == "merged")
    if form == "loose cells":
        target = stock(vtkShrinkFilter(), target, ShrinkFactor=1.0)
    assert_fills(target, filled, probes(rng))


@pytest.mark.parametrize("kind", [vtkImageData, vtkUniformGrid, vtkStructuredGrid, "unstructured"])
@pytest.mark.parametrize("blanked", ["cells", "points"])
def test_blanked_cells_are_no_part_of_a_volume(kind, blanked):
    grid = image([0, 0, 0], [4, 4, 4], 4, vtkUniformGrid if kind is vtkUniformGrid else vtkImageData)
    if kind == "unstructured":
        grid = stock(vtkAppendFilter(), grid)
    if kind is vtkStructuredGrid:
        nodes = stock(vtkAppendFilter(), grid).GetPoints()
        grid = vtkStructuredGrid()
        grid.SetDimensions(5, 5, 5)
        grid.SetPoints(nodes)
    filled = np.ones((4, 4, 4), bool)
    filled[1:3, 1:3, 1:3] = False
    if blanked == "cells":
        attach(grid.GetCellData(), vtkGhostType=np.uint8(32 * ~filled.ravel()))
    else:
        attach(grid.GetPointData(), vtkGhostType=np.uint8(2 * (np.arange(125) == 62)))
    assert_fills(grid, filled, probes(np.random.default_rng(0)))


def test_ghost_cells_add_no_faces():
    halves = image([0, 0, 0], [3, 4, 4], [3, 4, 4]), image([1, 0, 0], [4, 4, 4], [3, 4, 4])
    for half, ghost in zip(halves, (2, 0), strict=True):
        attach(half.GetCellData(), vtkGhostType=np.uint8(np.arange(48) % 3 == ghost))
    assert_fills(multiblock(*halves), np.ones((4, 4, 4), bool), probes(np.random.default_rng(0)))


def test_a_warped_seam_in_two_precisions_is_no_boundary():
    rng = np.random.default_rng(0)
    nodes = np.stack(np.meshgrid(*[np.arange(5.0)] * 3, indexing="ij")[::-1], axis=-1)
    nodes[1:-1, 1:-1, 1:-1] += rng.uniform(-0.3, 0.3, (3, 3, 3, 3))
    halves = []
    for part in (nodes[:3] + 0.1, np.float32(nodes[2:, ::-1] + 0.1)):
        halves.append(vtkStructuredGrid())
        halves[-1].SetDimensions(5, 5, 3)
        halves[-1].SetPoints(vtk_points(part.reshape(-1, 3)))
    places = np.vstack([probes(rng), nodes[2].reshape(-1, 3)])
    expected = voxel_distance(np.ones((4, 4, 4), bool), places)
    np.testing.assert_allclose(distances(multiblock(*halves), places + 0.1), expected, atol=1e-5)


def test_all_regions_counts_a_divided_volume_and_a_hollow_part_once():
    lines = polylines([[[0.2, 0.5, 0.5], [x, 0.5, 0.5]] for x in (0.4, 1.8, 7)])
    halves = image([0, 0, 0], [1, 1, 1], 2), image([1, -0.1, -0.1], [2, 1.1, 1.1], 3)
    hollow = surface(cube(2, [8, 0, 0])), surface(flipped(cube(0.7, [8, 0, 0])))

    def count(*blocks, **options):
        query = multiblock(*blocks)
        return run(
            NearestCurvesWithCustomQuery, lines, query, Search="Within Radius", Radius=0, **options
        ).GetNumberOfCells()

    assert count(*halves, MatchQuery="All") == 3
    assert count(*halves, MatchQuery="All", CurvePart="Entire Curve") == 2
    assert count(*halves, *hollow, MatchQuery="All") == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["post.vtk", "AngularSector.vtk", "PentaHexa.vtk", "tetraMesh.vtk"])
def test_real_meshes_whole_and_in_loose_cells(name):
    reader = vtkDataSetReader()
    reader.SetFileName(real(f"grids/{name}"))
    reader.Update()
    grid = reader.GetOutput()
    places = np.random.default_rng(0).uniform(points(grid).min(axis=0), points(grid).max(axis=0), (2000, 3))
    probe = vtkProbeFilter()
    probe.SetSourceData(grid)
    is_inside = point_array(stock(probe, cloud(places)), "vtkValidPointMask") != 0
    found = distances(grid, places)
    is_clear = np.abs(found) > 0.025 * grid.GetLength()  # to VTK's probe, the faces of prisms bulge
    assert ((found < 0) == is_inside)[is_clear].all()
    loose = distances(stock(vtkShrinkFilter(), grid, ShrinkFactor=1.0), places)
    np.testing.assert_allclose(loose, found, atol=1e-3 * grid.GetLength())

"""Cell values at points, against a plain loop over the cells."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkExplicitStructuredGrid, vtkImageData, vtkRectilinearGrid, vtkUniformGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkMassProperties
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet, vtkShrinkFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from strandline.filters.arrays import to_vtk
from strandline.filters.contour_spectrum import ContourSpectrum
from strandline.filters.data.averaging import averaged_to_points
from strandline.filters.data.stock import run_stock
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from strandline.filters.span_space_contour import SpanSpaceContour
from support.pipeline import attach, multiblock, points, run, vtk_cells, vtk_points

SOLIDS = ("image", "uniform", "rectilinear", "curvilinear", "explicit", "unstructured")


def corners_of(data, cell):
    ids = vtkIdList()
    data.GetCellPoints(cell, ids)
    return [ids.GetId(i) for i in range(ids.GetNumberOfIds())]


def grid(kind, side=5):
    """A cube of unit cells."""
    image = vtkUniformGrid() if kind == "uniform" else vtkImageData()
    image.SetDimensions(side, side, side)
    if kind == "rectilinear":
        data = vtkRectilinearGrid()
        data.SetDimensions(side, side, side)
        for assign in (data.SetXCoordinates, data.SetYCoordinates, data.SetZCoordinates):
            assign(to_vtk(np.arange(float(side))))
        return data
    if kind == "explicit":
        curvilinear, data = grid("curvilinear", side), vtkExplicitStructuredGrid()
        data.SetDimensions(side, side, side)
        data.SetPoints(curvilinear.GetPoints())
        data.SetCells(vtk_cells(corners_of(curvilinear, cell) for cell in range(curvilinear.GetNumberOfCells())))
        return data
    makers = {
        "curvilinear": vtkImageDataToPointSet,
        "unstructured": vtkAppendFilter,
        "polygons": vtkDataSetSurfaceFilter,
    }
    return run_stock(makers[kind](), image) if kind in makers else image


def centres_of(data):
    return np.array(
        [np.mean([data.GetPoint(i) for i in corners_of(data, cell)], axis=0) for cell in range(data.GetNumberOfCells())]
    )


@pytest.mark.parametrize("kind", [*SOLIDS, "polygons"])
@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([1e30, np.nan, np.inf]), st.sampled_from([32, 8]))
def test_blanked_cells_and_those_at_blanked_points_count_for_nothing(kind, seed, wild, flag):
    data, generator = grid(kind, 4), np.random.default_rng(seed)
    cells = [corners_of(data, cell) for cell in range(data.GetNumberOfCells())]
    cell_flags = generator.random(len(cells)) < 0.3 * (seed % 3 != 1)
    point_flags = generator.random(data.GetNumberOfPoints()) < 0.03 * (seed % 3 != 2)
    blanked = cell_flags | [point_flags[corners].any() for corners in cells]
    values = np.where(blanked[:, None], wild, generator.random((len(cells), 3)))
    attach(data.GetCellData(), vtkGhostType=np.uint8(flag * cell_flags), v=values)
    attach(data.GetPointData(), vtkGhostType=np.uint8(2 * point_flags))
    found = vtk_to_numpy(averaged_to_points(data, data.GetCellData().GetArray("v")))
    assert found.min() >= 0 and found.max() <= 1
    for point in range(data.GetNumberOfPoints()):
        around = [values[cell] for cell, corners in enumerate(cells) if point in corners and not blanked[cell]]
        if around:
            np.testing.assert_allclose(found[point], np.mean(around, axis=0))


@pytest.mark.parametrize("kind", SOLIDS)
def test_what_blanked_cells_hold_changes_no_contour_spectrum_or_stream_surface(kind):
    results = []
    for wild in (0.0, -1e9):
        data = grid(kind)
        centres = centres_of(data)
        blanked = centres[:, 2] > 3
        attach(data.GetCellData(), vtkGhostType=np.uint8(32 * blanked), x=np.where(blanked, wild, centres[:, 0]))
        attach(data.GetCellData(), v=np.where(blanked[:, None], wild, [1.0, 0, 0]))
        contour = points(run(SpanSpaceContour, data, ContourBy=("CELLS", "x"), Isosurfaces=[1.75]))
        np.testing.assert_allclose(contour[:, 0], 1.75)
        assert contour[:, 2].max() == 3
        seed = {"Point1": (1, 1, 2.9), "Point2": (1, 2, 2.9), "EdgeLength": 0.5}
        surface = points(run(FlowOrthogonalStreamSurface, data, Vectors=("CELLS", "v"), **seed))
        np.testing.assert_allclose(surface[:, 2], 2.9, rtol=1e-6)
        results.append(vtk_to_numpy(run(ContourSpectrum, data, ContourBy=("CELLS", "x")).GetColumnByName("Area")))
    assert np.array_equal(*results) and results[0].max() == pytest.approx(12)


@pytest.mark.parametrize("association", [0, 1])
@pytest.mark.parametrize("kind", [*SOLIDS, "polygons", "flat"])
def test_no_contour_passes_through_blanked_cells_or_points(kind, association):
    data = grid(kind)
    if kind == "flat":
        data.SetDimensions(5, 1, 5)
    places = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    attach(data.GetPointData(), x=np.where((places[:, 2] > 3) & (association == 0), 1e9, places[:, 0]))
    flags = 32 * (centres_of(data)[:, 2] > 3) if association else 2 * (places[:, 2] > 3)
    attach(data.GetAttributes(association), vtkGhostType=np.uint8(flags))
    contour = points(run(SpanSpaceContour, data))  # at the middle of the range
    assert contour[:, 2].max() == 3 and np.allclose(contour[:, 0], 2)


def apart(factor, offset=0.0):
    whole = grid("unstructured", 9)
    attach(whole.GetCellData(), r=np.linalg.norm(centres_of(whole) - 4, axis=1))
    shrink = vtkShrinkFilter()
    shrink.SetShrinkFactor(factor)
    parts = run_stock(shrink, whole)
    # Each element has computed its own corners, and rounded them its own way.
    noise = np.random.default_rng(0).uniform(-1e-7, 1e-7, points(parts).shape)
    parts.SetPoints(vtk_points(((points(parts) + offset) * (1 + noise)).astype(np.float32)))
    return whole, parts


@pytest.mark.parametrize("offset", [0.3, 300.3])
def test_cells_that_share_no_points_give_the_surface_of_the_welded_mesh(offset):
    areas = []
    for data in apart(1.0, offset):
        measure = vtkMassProperties()
        measure.SetInputData(run(SpanSpaceContour, data, ContourBy=("CELLS", "r"), Isosurfaces=[2.6]))
        areas.append(measure.GetSurfaceArea())
    assert areas[1] == pytest.approx(areas[0], rel=1e-3) and areas[0] > 60


def test_cells_that_do_not_touch_get_a_message(log):
    assert not run(SpanSpaceContour, apart(0.5)[1], ContourBy=("CELLS", "r"), Isosurfaces=[2.6]).GetNumberOfCells()
    assert "share no points" in log.warning()


def test_each_filter_on_touching_blocks_warns_once_of_their_seam(log):
    blocks = [grid("image"), grid("image")]
    blocks[1].SetOrigin(4, 0, 0)
    for block in blocks:
        attach(block.GetCellData(), z=centres_of(block)[:, 2])
    group, filters = multiblock(*blocks), [SpanSpaceContour(), SpanSpaceContour()]
    for contour in filters:
        run(contour, group, Isosurfaces=[1.2])
        run(contour, Isosurfaces=[1.4])
        assert "seams" in log.warning()

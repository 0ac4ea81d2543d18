"""What several filters do with their input, they do alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules import vtkCommonDataModel
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkGenericCell, vtkRectilinearGrid
from vtkmodules.vtkFiltersExtraction import vtkExtractGrid, vtkExtractRectilinearGrid
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet
from vtkmodules.vtkImagingCore import vtkExtractVOI

from strandline.core.cell_types import CELL_TYPES
from strandline.filters import distance_to_geometry
from strandline.filters.geometry import shape as shapes
from strandline.filters.parallel.merging import merged
from strandline.filters.parallel.parcels import packed, unpacked
from support import bad_data
from support.catalogue import class_of
from support.pipeline import attach, cell_array, cloud, multiblock, point_array, points, run

SEED = {"Point1": (0.2, 0.2, 0.2), "Point2": (0.3, 0.7, 0.3)}
CELL_READERS = {
    "SpanSpaceContour": lambda grid: run(class_of("SpanSpaceContour"), grid, ContourBy=("POINTS", "s")),
    "ContourSpectrum": lambda grid: run(class_of("ContourSpectrum"), grid, ContourBy=("POINTS", "s")),
    "FlowOrthogonalStreamSurface": lambda grid: run(class_of("FlowOrthogonalStreamSurface"), grid, **SEED),
    "DistanceToGeometry": lambda grid: run(class_of("DistanceToGeometry"), cloud([[2, 2, 2]]), grid),
    "NearestCurvesWithCustomQuery": lambda grid: run(class_of("NearestCurvesWithCustomQuery"), bad_data.lines(), grid),
}


def with_cell(name, count):
    """Tetrahedra, and one more cell of the named type."""
    grid = bad_data.tetrahedra()
    grid.InsertNextCell(getattr(vtkCommonDataModel, f"VTK_{name}"), count, list(range(count)))
    return grid


def size_of(output):
    return output.GetNumberOfElements(output.POINT) + output.GetNumberOfElements(output.ROW)


@pytest.mark.parametrize("known", CELL_TYPES.values(), ids=lambda known: known.name)
def test_the_table_of_cell_types_agrees_with_vtk(known):
    assert getattr(vtkCommonDataModel, f"VTK_{known.name}") == known.number
    cell = vtkGenericCell()
    cell.SetCellType(known.number)
    assert cell.GetCellDimension() == known.dimension
    if known.is_fixed:
        assert cell.GetNumberOfPoints() == known.fewest_points


@pytest.mark.parametrize("reader", CELL_READERS)
@pytest.mark.parametrize("name", ["POLYGON", "TRIANGLE_STRIP", "POLY_LINE", "POLY_VERTEX"])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_cell_of_no_fixed_size_may_fall_short(reader, name, count, log):
    assert size_of(CELL_READERS[reader](with_cell(name, count))) > 0


@pytest.mark.parametrize("reader", CELL_READERS)
def test_a_solid_with_too_few_points_is_refused(reader, log):
    assert size_of(CELL_READERS[reader](with_cell("TETRA", 3))) == 0
    assert "lists 3 points, but a cell of type 10 has" in log.error()


def test_a_targets_index_outlasts_other_arrays_but_not_its_points(monkeypatch):
    built, build = [], shapes.GeometryIndex
    monkeypatch.setattr(shapes, "GeometryIndex", lambda shape: built.append(1) or build(shape))
    target, distance = bad_data.triangles(), distance_to_geometry.DistanceToGeometry()
    assert point_array(run(distance, cloud([[0, 0, 3]]), target), "Distance") == [2]
    attach(target.GetPointData(), unrelated=np.zeros(4))
    assert point_array(run(distance), "Distance") == [2]
    assert len(built) == 1
    points(target)[:] *= 2
    target.Modified()
    assert point_array(run(distance), "Distance") == [1]


def test_a_flow_averages_cell_vectors_as_the_contour_does():
    """Integers are not truncated. The speeds 1 and 2 alternate along x, so they average to 1.5 inside."""
    grid = bad_data.image(7, 4, 4)
    speeds = np.tile([1, 2], 3 * 3 * 3)
    attach(grid.GetCellData(), flow=np.column_stack([0 * speeds, 0 * speeds, speeds]).astype(np.int32))
    seed = {"Point1": (0.4, 0.4, 0.4), "Point2": (1.4, 0.4, 0.4)}
    surface = run(class_of("FlowOrthogonalStreamSurface"), grid, Vectors=("CELLS", "flow"), **seed)
    np.testing.assert_allclose(point_array(surface, "flow")[:, 2], 1.5, rtol=1e-6)


def test_each_contour_filter_warns_once_of_seams(log):
    first, second = bad_data.tetrahedra(), bad_data.tetrahedra()
    for block in (first, second):
        attach(block.GetCellData(), p=np.arange(block.GetNumberOfCells(), dtype=float))
    blocks = multiblock(first, second)
    contours = [class_of("SpanSpaceContour")() for _ in range(2)]
    for contour in contours:
        run(contour, blocks, ContourBy=("CELLS", "p"), Isosurfaces=[50])
        assert "seams" in log.warning()
        run(contour, Isosurfaces=[60])
        assert log.warnings() == []


def structured(kind, dimensions):
    """A grid whose extent starts at (2, -1, 5), and VTK's filter that cuts a piece from it."""
    grid = vtkCommonDataModel.vtkImageData()
    extent = [end for start, count in zip((2, -1, 5), dimensions, strict=True) for end in (start, start + count - 1)]
    grid.SetExtent(extent)
    grid.SetSpacing(0.1, 1 / 3, 2)
    cutter = vtkExtractVOI()
    if kind == "rectilinear":
        grid, cutter = vtkRectilinearGrid(), vtkExtractRectilinearGrid()
        grid.SetExtent(extent)
        for axis, count in zip("XYZ", dimensions, strict=True):
            getattr(grid, f"Set{axis}Coordinates")(numpy_to_vtk(np.arange(count) ** 2.0, deep=True))
    elif kind == "curvilinear":
        converter, cutter = vtkImageDataToPointSet(), vtkExtractGrid()
        converter.SetInputData(grid)
        converter.Update()
        grid = converter.GetOutput()
    attach(grid.GetPointData(), v=np.arange(3.0 * grid.GetNumberOfPoints()).reshape(-1, 3))
    attach(grid.GetCellData(), n=np.arange(grid.GetNumberOfCells(), dtype=np.int32))
    grid.GetPointData().SetActiveVectors("v")
    return grid, cutter


@pytest.mark.parametrize("kind", ["image", "rectilinear", "curvilinear"])
@given(st.tuples(st.integers(3, 6), st.integers(3, 5), st.sampled_from([1, 4])), st.integers(0, 1))
def test_structured_pieces_merge_into_the_grid_that_vtk_cut_them_from(kind, dimensions, axis):
    grid, cutter = structured(kind, dimensions)
    cutter.SetInputData(grid)
    pieces = []
    for side in (0, 1):
        extent = list(grid.GetExtent())
        extent[2 * axis + side] = grid.GetExtent()[2 * axis] + 1
        cutter.SetVOI(extent)
        cutter.UpdateWholeExtent()
        pieces.append(unpacked(packed(cutter.GetOutput())))
    (whole,) = merged(pieces)
    assert whole.GetExtent() == grid.GetExtent()
    ids = range(grid.GetNumberOfPoints())
    assert [whole.GetPoint(i) for i in ids] == [grid.GetPoint(i) for i in ids]
    assert np.array_equal(point_array(whole, "v"), point_array(grid, "v"))
    assert np.array_equal(cell_array(whole, "n"), cell_array(grid, "n"))
    assert whole.GetPointData().GetAttribute(vtkDataSetAttributes.VECTORS).GetName() == "v"


def test_separate_grids_are_not_merged():
    grids = [bad_data.image(), bad_data.image()]
    grids[1].SetOrigin(5, 0, 0)
    assert merged(grids) == grids

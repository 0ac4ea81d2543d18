import numpy as np
import pytest
from scipy.spatial import cKDTree
from vtkmodules.vtkCommonCore import vtkIdList, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource

from strandline.filters.span_space_contour import SpanSpaceContour
from support.contour_grids import assert_same_surface, centres, grid_of, stock, triangles
from support.contour_meshes import SOLIDS, area, area_vectors, closed_noise, is_watertight, lattice
from support.pipeline import attach, cell_array, multiblock, point_array, points, run

FIELD = ("POINTS", "field")


def contour(data, *isovalues, algorithm=SpanSpaceContour, **properties):
    return run(algorithm, data, **{"ContourBy": FIELD, "Isosurfaces": isovalues, **properties})


def ramp(kind=10, side=4, **point_arrays):
    mesh = lattice(side, kind)
    return grid_of(*mesh, **{"field": mesh[0][:, 0], **point_arrays})


def noisy(kind, side=5):
    mesh = lattice(side, kind)
    grid = grid_of(*mesh, field=closed_noise(mesh[0]), position=mesh[0].astype(np.float32))
    attach(grid.GetCellData(), number=np.arange(len(mesh[1])))
    return grid


def sphere_field(coordinates):
    return np.linalg.norm(coordinates - 0.5, axis=1)


@pytest.mark.parametrize("kind", [*SOLIDS, "mixed"])
def test_the_triangles_and_arrays_are_those_of_vtk(kind):
    grid = noisy(kind)
    ours, theirs = contour(grid, 0.3, 0.6), stock(grid, "field", 0.3, 0.6)
    assert ours.GetNumberOfCells() == theirs.GetNumberOfCells()
    assert_same_surface(ours, theirs)
    assert is_watertight(triangles(ours))
    assert np.allclose(point_array(ours, "position"), points(ours), atol=1e-6)
    assert np.allclose(
        point_array(ours, "field"), point_array(theirs, "field")[cKDTree(points(theirs)).query(points(ours))[1]]
    )
    for centre, number in zip(centres(ours), cell_array(ours, "number"), strict=True):
        low, high = np.reshape(grid.GetCell(number).GetBounds(), (3, 2)).T
        assert ((low - 1e-9 <= centre) & (centre <= high + 1e-9)).all()


def test_one_index_is_built_when_the_isovalue_first_moves_and_gives_the_same_surface():
    grid, algorithm = noisy("mixed"), SpanSpaceContour()
    first = contour(grid, 0.5)
    contour(grid, 0.5, algorithm=algorithm)
    contour(grid, 0.5, algorithm=algorithm, ComputeNormals=0)
    assert algorithm.index_builds == 0
    for isovalue in np.linspace(0.1, 0.9, 50):
        contour(grid, algorithm=algorithm, UseSlider=1, Isovalue=isovalue, ComputeNormals=1)
    attach(grid.GetPointData(), unrelated=np.zeros(grid.GetNumberOfPoints()))
    later = contour(grid, algorithm=algorithm, Isovalue=0.5)
    assert algorithm.index_builds == 1
    assert np.array_equal(points(later), points(first))
    assert np.array_equal(triangles(later), triangles(first))
    assert np.array_equal(point_array(later, "Normals"), point_array(first, "Normals"))


def test_new_values_build_no_index_and_never_use_the_old_one():
    grid, algorithm, other = ramp(), SpanSpaceContour(), SpanSpaceContour()
    contour(grid, 0.2, algorithm=algorithm)
    contour(grid, 0.3, algorithm=algorithm)
    for axis in (1, 2):
        attach(grid.GetPointData(), field=points(grid)[:, axis])
        assert np.allclose(points(contour(grid, 0.3, algorithm=algorithm))[:, axis], 0.3)
        assert np.allclose(points(contour(grid, 0.6, algorithm=other))[:, axis], 0.6)
    assert (algorithm.index_builds, other.index_builds) == (1, 0)


def test_blocks_have_one_index_each_and_meet_at_the_seam(log):
    coordinates, cells, types = lattice(6)
    halves = [
        grid_of(coordinates, part, types[:648], field=sphere_field(coordinates)) for part in (cells[:648], cells[648:])
    ]
    group, algorithm = multiblock(*halves, grid_of(coordinates, cells, types)), SpanSpaceContour()
    for isovalue in (0.3, 0.35, 0.4):
        result = contour(group, isovalue, algorithm=algorithm)
    assert algorithm.index_builds == 2
    left, right = ({tuple(p) for p in points(result.GetBlock(i)) if p[0] == 0.5} for i in (0, 1))
    assert left == right != set()
    assert result.GetBlock(2).GetNumberOfPoints() == 0
    assert "skipped the block number 3, with no scalar array named 'field'" in log.warning()


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, np.uint64, np.float32])
def test_any_scalar_type_and_integers_are_not_truncated(dtype):
    steps = (lattice(4)[0][:, 0] * 4).astype(dtype)
    result = contour(ramp(field=steps, label=steps.astype(np.int32)), 1.7)
    assert np.allclose(points(result)[:, 0], 1.7 / 4)
    assert np.allclose(point_array(result, "field"), 1.7)
    assert set(point_array(result, "label")) == {2}


@pytest.mark.parametrize("with_triangle", [False, True])
def test_text_and_ids_come_from_the_nearest_point_and_the_input_is_untouched(with_triangle):
    grid = ramp(ids=np.arange(125))
    if with_triangle:
        grid.InsertNextCell(5, 3, [25, 50, 55])
    grid.GetPointData().SetActiveGlobalIds("ids")
    names = vtkStringArray()
    names.SetName("name")
    for x in points(grid)[:, 0]:
        names.InsertNextValue(f"at {x}")
    grid.GetPointData().AddArray(names)
    attach(grid.GetFieldData(), note=[7])
    time = grid.GetMTime()
    result = contour(grid, 0.3, ComputeScalars=0, ComputeNormals=0)
    carried = result.GetPointData().GetAbstractArray("name")
    assert {carried.GetValue(i) for i in range(result.GetNumberOfPoints())} == {"at 0.25"}
    assert set(point_array(result, "ids")) == set(range(25, 50))
    assert result.GetPointData().GetNumberOfArrays() == 2
    assert result.GetFieldData().HasArray("note")
    assert grid.GetMTime() == time


def test_cell_scalars_are_averaged_and_touching_blocks_are_warned_of_once(log):
    grid = noisy(12)
    averaged = vtkCellDataToPointData()
    attach(grid.GetCellData(), exact=cell_array(grid, "number").astype(float))
    averaged.SetInputData(grid)
    averaged.Update()
    by_cells = {"ContourBy": ("CELLS", "number")}
    assert_same_surface(contour(grid, 60.3, **by_cells), stock(averaged.GetOutput(), "exact", 60.3))
    group, algorithm = multiblock(grid, noisy(10)), SpanSpaceContour()
    for isovalue in (60.3, 70.3):
        contour(group, isovalue, algorithm=algorithm, **by_cells)
    assert "Merge Blocks" in log.warning()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("in_coordinates", [False, True])
def test_cells_with_unusable_points_are_skipped_and_counted(bad, in_coordinates, log):
    coordinates, cells, types = lattice(4)
    field = coordinates[:, 0].copy()
    (coordinates if in_coordinates else field)[62] = bad
    clean = [cell for cell in cells if 62 not in cell]
    expected = stock(grid_of(lattice(4)[0], clean, types[: len(clean)], field=lattice(4)[0][:, 0]), "field", 0.4)
    grid, algorithm = grid_of(coordinates, cells, types, field=field), SpanSpaceContour()
    for isovalue in (0.4, 0.3, 0.4):
        result = contour(grid, isovalue, algorithm=algorithm)
    assert_same_surface(result, expected)
    assert "skipped 24 cells" in log.warning()


@pytest.mark.parametrize("with_triangle", [False, True])
def test_ghost_cells_give_their_normals_but_no_triangles(with_triangle):
    coordinates, cells, types = lattice(6)
    if with_triangle:
        cells, types = [*cells, cells[400][:3], [171, 122, 73]], [*types, 5, 5]
    whole = contour(grid_of(coordinates, cells, types, field=sphere_field(coordinates)), 0.3)
    count = 0
    for owned in (np.arange(len(cells)) < 648, np.arange(len(cells)) >= 648):
        piece = grid_of(coordinates, cells, types, field=sphere_field(coordinates))
        attach(piece.GetCellData(), vtkGhostType=(~owned).astype(np.uint8))
        result = contour(piece, 0.3)
        count += result.GetNumberOfCells()
        same = cKDTree(points(whole)).query(points(result))[1]
        assert np.array_equal(point_array(result, "Normals"), point_array(whole, "Normals")[same])
        assert not result.GetCellData().HasArray("vtkGhostType")
    assert count == whole.GetNumberOfCells()


def test_blanked_cells_and_points_leave_holes():
    grid = ramp(12, vtkGhostType=np.uint8(2) * (np.arange(125) == 49))
    attach(grid.GetCellData(), vtkGhostType=np.uint8(32) * (np.arange(64) == 16))
    result = contour(grid, 0.4)
    assert area(points(result), triangles(result)) == pytest.approx(14 / 16)


def test_a_triangle_among_tetrahedra_gives_a_line_on_the_same_points():
    grid = ramp()
    grid.InsertNextCell(5, 3, [25, 50, 55])
    attach(grid.GetCellData(), number=np.arange(385))
    result = contour(grid, 0.4)
    assert (result.GetNumberOfPoints(), result.GetNumberOfLines(), result.GetNumberOfPolys()) == (81, 1, 128)
    assert cell_array(result, "number")[0] == 384


def test_polyhedra_are_welded_to_their_neighbours():
    coordinates, cells, types = lattice(4)
    grid = grid_of(coordinates, cells[::2], types[::2], field=closed_noise(coordinates))
    for a, b, c, d in cells[1::2]:
        faces = vtkIdList()
        for number in (4, 3, a, c, b, 3, a, b, d, 3, b, c, d, 3, a, d, c):
            faces.InsertNextId(number)
        grid.InsertNextCell(42, faces)
    result = contour(grid, 0.4, 0.7)
    plain = contour(grid_of(coordinates, cells, types, field=closed_noise(coordinates)), 0.4, 0.7)
    assert result.GetNumberOfPoints() == plain.GetNumberOfPoints()
    assert is_watertight(triangles(result))


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("cell_type", [24, 25, 26, 27, 71, 72])
def test_other_solids_give_vtks_triangles_facing_lower_values(cell_type, mirror):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetCellOrder(2)
    source.SetBlocksDimensions(2, 2, 2)
    source.Update()
    grid = source.GetOutput()
    points(grid)[:, 0] *= mirror
    attach(grid.GetPointData(), field=points(grid)[:, 2].astype(float), label=np.int16(10 * points(grid)[:, 2]))
    result = contour(grid, 0.67)
    assert_same_surface(result, stock(grid, "field", 0.67))
    assert (area_vectors(points(result), triangles(result))[:, 2] < 1e-12).all()
    assert np.abs(point_array(result, "label") - 6.7).max() < 1


def test_hanging_nodes_and_flat_cells_do_no_harm():
    coarse, fine = lattice(1, 12), lattice(2, 12)
    coordinates = np.vstack([coarse[0], fine[0] + [1, 0, 0]])
    cells = [*coarse[1], *(np.array(fine[1]) + 8).tolist(), [0, 1, 2, 3], [0, 0, 1, 1]]
    result = contour(grid_of(coordinates, cells, [12] * 9 + [10, 10], field=coordinates[:, 2]), 0.3)
    assert area(points(result), triangles(result)) == pytest.approx(2)
    assert np.isfinite(point_array(result, "Normals")).all()


def test_other_data_sets_go_to_vtk_unless_they_have_nan(log):
    source, ball = vtkRTAnalyticSource(), vtkSphereSource()
    source.Update()
    image = source.GetOutput()
    assert_same_surface(contour(image, 150, ContourBy=("POINTS", "RTData")), stock(image, "RTData", 150))
    ball.Update()
    attach(ball.GetOutput().GetPointData(), field=points(ball.GetOutput())[:, 2])
    assert contour(ball.GetOutput(), 0.01).GetNumberOfLines() == 16
    point_array(image, "RTData")[0] = np.nan
    image.GetPointData().GetScalars().Modified()
    assert np.isfinite(points(contour(image, 100, ContourBy=("POINTS", "RTData")))).all()
    assert "skipped 1 cell " in log.warning()


def test_defaults_contour_the_middle_of_the_range_in_32_bit_cells():
    source, divider = vtkRTAnalyticSource(), vtkDataSetTriangleFilter()
    divider.SetInputConnection(source.GetOutputPort())
    divider.Update()
    grid = divider.GetOutput()
    grid.GetCells().ConvertTo32BitStorage()
    assert_same_surface(run(SpanSpaceContour, grid), stock(grid, "RTData", np.mean(grid.GetScalarRange())))


@pytest.mark.parametrize(
    ("field", "isovalue", "cause"), [(1, 0, "above 0 and at most 1"), (1, 7, "no isovalue"), (0, 0, "everywhere")]
)
def test_no_surface_is_explained(field, isovalue, cause, log):
    assert contour(ramp(field=field * lattice(4)[0][:, 0]), isovalue).GetNumberOfPoints() == 0
    assert cause in log.warning()


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        (10, [0, 1, 2, 999], "point id 999"),
        (12, [0, 1, 50, 51], "lists 4 points"),
        (24, [0, 1, 50, 51], "has 10"),
        (72, [0, 1, 50], "at least 8"),
        (200, [0, 50], "type 200"),
    ],
)
def test_damaged_cells_are_one_clear_line(kind, cell, cause, log):
    grid = ramp()
    grid.InsertNextCell(kind, len(cell), cell)
    assert contour(grid, 0.4).GetNumberOfPoints() == 0
    assert cause in log.error()


@pytest.mark.parametrize(
    ("make", "name", "cause"),
    [
        (ramp, "other", "no array named 'other'"),
        (lambda: noisy(10), "position", "not a scalar array"),
        (lambda: ramp(short=np.zeros(3)), "field", "3 values for 125 points"),
    ],
)
def test_wrong_input_is_one_clear_line(make, name, cause, log):
    assert contour(make(), 0.4, ContourBy=("POINTS", name)).GetNumberOfPoints() == 0
    assert cause in log.error()


@pytest.mark.parametrize("make", [vtkUnstructuredGrid, vtkImageData, multiblock])
def test_empty_input_gives_empty_output(make):
    assert contour(make(), 0.4).GetNumberOfPoints() == 0


def test_a_polyhedron_with_a_bad_id_in_a_face_is_refused(log):
    grid, faces = ramp(), vtkIdList()
    for number in (4, 3, 0, 1, 50, 3, 0, 50, 55, 3, 1, 55, 50, 3, 0, 55, 1):
        faces.InsertNextId(number)
    grid.InsertNextCell(42, faces)
    stream = (
        grid.GetPolyhedronFaces().GetConnectivityArray() if hasattr(grid, "GetPolyhedronFaces") else grid.GetFaces()
    )
    stream.SetTuple1(stream.GetNumberOfValues() - 1, 999)
    assert contour(grid, 0.3).GetNumberOfPoints() == 0
    assert "point id 999" in log.error()


def test_vertices_lines_and_empty_cells_among_solids():
    grid = ramp(12)
    for kind, cell in ((0, []), (1, [25]), (2, [0, 50]), (3, [0, 50]), (4, [1, 26, 51]), (4, []), (7, [0, 50])):
        grid.InsertNextCell(kind, len(cell), cell)
    result = contour(grid, 0.3)
    assert result.GetNumberOfPolys() == 32
    assert result.GetNumberOfVerts() == 2
    assert np.allclose(points(result)[:, 0], 0.3)


def test_percentiles_are_numpys_and_leave_out_what_is_not_usable(log):
    coordinates, cells, types = lattice(5)
    values = np.exp(20 * sphere_field(coordinates) + coordinates[:, 0])
    values[0] = np.nan
    grid, algorithm = grid_of(coordinates, cells, types, field=values), SpanSpaceContour()
    for percentile in (12.5, 50, 99):
        result = contour(grid, 7, algorithm=algorithm, SliderScale="Percentile", Percentile=percentile)
        expected = np.nanpercentile(values, percentile)
        assert point_array(result, "field") == pytest.approx(expected, rel=1e-12)
        assert algorithm.summary == f"{result.GetNumberOfCells():,} cells at {expected:.6g}"
    assert algorithm.index_builds == 1
    assert "skipped 6 cells" in log.warning()


def test_a_percentile_on_the_floor_of_the_values_is_explained(log):
    grid = ramp(field=np.maximum(lattice(4)[0][:, 0], 0.5))
    assert not contour(grid, SliderScale="Percentile", Percentile=30).GetNumberOfCells()
    assert "least value, 0.5" in log.warning()


def test_the_names_of_an_array_and_of_its_component_may_both_have_underscores():
    grid = ramp(mean_flow=lattice(4)[0])
    grid.GetPointData().GetArray("mean_flow").SetComponentName(1, "u_y")
    assert points(contour(grid, 0.3, ContourBy=("POINTS", "mean_flow_u_y")))[:, 1] == pytest.approx(0.3)


def test_time_steps_that_the_isovalue_misses_get_one_warning(log):
    algorithm = SpanSpaceContour()
    for scale in (1, 2, 3):
        contour(ramp(field=scale * lattice(4)[0][:, 0]), 7, algorithm=algorithm)
    assert "no isovalue cuts" in log.warning()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersSources import vtkPlaneSource, vtkSphereSource

from strandline.filters.contour import cutter
from strandline.filters.span_space_slice import SpanSpaceSlice
from support.contour_grids import grid_of, polyhedral_grid, triangles
from support.contour_meshes import area, area_vectors, lattice
from support.pipeline import attach, multiblock, point_array, points, run
from support.polyhedra import voronoi_cells

TILTED = (0.1, -0.2, 1.0)


def cube(kind=10, side=4):
    coordinates, cells, types = lattice(side, kind)
    return grid_of(coordinates, cells, types, place=coordinates)


def image():
    data = vtkImageData()
    data.SetDimensions(5, 5, 5)
    data.SetSpacing(0.25, 0.25, 0.25)
    return data


def area_of(surface):
    return area(points(surface), triangles(surface))


SHAPES = {
    "tetrahedra": cube(),
    "mixed": cube("mixed"),
    "polyhedra": polyhedral_grid(*voronoi_cells(40)),
    "image": image(),
}
slopes = st.sampled_from([0.0, 0.25, -0.125]) | st.floats(-0.25, 0.25)


@pytest.mark.parametrize("shape", SHAPES)
@given(slopes, slopes, st.sampled_from([0.5, 0.4375]) | st.floats(0.3, 0.7), st.sampled_from([1, -3, 1e-9]))
def test_a_plane_across_the_unit_cube_has_the_area_of_its_closed_form(shape, x, y, height, scale):
    normal = np.array([x, y, 1.0])
    surface = run(SpanSpaceSlice, SHAPES[shape], Origin=(0.5, 0.5, height), Normal=scale * normal)
    assert (points(surface) - [0.5, 0.5, height]) @ normal == pytest.approx(0, abs=1e-6)
    assert area_of(surface) == pytest.approx(np.linalg.norm(normal), rel=1e-5)


def test_sliding_builds_one_index_and_turning_builds_none():
    grid, algorithm = cube("mixed"), SpanSpaceSlice()
    for angle in np.linspace(0, 3, 10):
        run(algorithm, grid, Origin=(0.4, 0.5, 0.6), Normal=(np.cos(angle), np.sin(angle), 0.3))
    scanned = run(algorithm, grid, Normal=TILTED)
    scanned = points(scanned).copy(), triangles(scanned).copy()
    assert algorithm.index_builds == 0
    for step in (0.1, -0.2, 0.3):  # a widget gives its normal back with other last digits
        normal = np.array(TILTED) / np.linalg.norm(TILTED) * (1 + 1e-16 * step)
        run(algorithm, grid, Origin=np.add((0.4, 0.5, 0.6), step * normal), Normal=normal)
    indexed = run(algorithm, grid, Origin=(0.4, 0.5, 0.6))
    assert algorithm.index_builds == 1
    assert np.array_equal(points(indexed), scanned[0]) and np.array_equal(triangles(indexed), scanned[1])


@pytest.mark.parametrize("shape", SHAPES)
def test_offsets_are_distances_and_the_plane_starts_in_the_middle(shape):
    surface = run(SpanSpaceSlice, SHAPES[shape], Normal=(0, 5, 0), SliceOffsetValues=[-0.2, 0.3])
    assert np.unique(points(surface)[:, 1].astype(float).round(5)).tolist() == [0.3, 0.8]
    assert area_of(surface) == pytest.approx(2)


def test_arrays_are_carried_none_is_added_and_triangles_face_away_from_the_normal():
    surface = run(SpanSpaceSlice, cube(), Normal=TILTED)
    assert surface.GetPointData().GetNumberOfArrays() == 1
    assert point_array(surface, "place") == pytest.approx(points(surface))
    assert (area_vectors(points(surface), triangles(surface)) @ TILTED < 0).all()


def test_a_surface_gives_lines():
    ball = vtkSphereSource()
    ball.Update()
    assert run(SpanSpaceSlice, ball.GetOutput(), Origin=(0, 0, 0.01), Normal=(0, 0, 1)).GetNumberOfLines() == 16


@pytest.mark.parametrize("make", [lambda: cube(12), image])
@pytest.mark.parametrize("flag", [1, 32])
def test_ghost_and_blanked_cells_are_left_out(make, flag):
    grid = make()
    centre = np.mean(np.reshape(grid.GetCell(21).GetBounds(), (3, 2)), axis=1)
    attach(grid.GetCellData(), vtkGhostType=np.uint8(flag) * (np.arange(64) == 21))
    assert area_of(run(SpanSpaceSlice, grid, Origin=centre)) == pytest.approx(15 / 16)


def test_cells_with_a_nan_point_are_skipped_and_counted_once(log):
    grid, algorithm = cube(12), SpanSpaceSlice()
    points(grid)[62] = np.nan
    for normal in ((1, 0, 0), (0, 1, 0)):
        assert area_of(run(algorithm, grid, Origin=(0.4, 0.4, 0.4), Normal=normal)) == pytest.approx(12 / 16)
    assert "skipped 8 cells" in log.warning()


def test_blocks_keep_their_places():
    far = cube()
    points(far)[:, 0] += 2
    result = run(SpanSpaceSlice, multiblock(cube(), far, image()), Origin=(0.3, 0, 0))
    assert [result.GetBlock(i).GetNumberOfCells() > 0 for i in range(3)] == [True, False, True]


def square():
    source = vtkPlaneSource()
    source.Update()
    return source.GetOutput()


@pytest.mark.parametrize(
    ("make", "plane", "cause", "cure"),
    [
        (cube, {"Origin": (2, 0, 0)}, "from (0, 0, 0) to (1, 1, 1)", {"Origin": (0.5, 0, 0)}),
        (cube, {"Origin": (0, 0, 0)}, "only touches", {"Origin": (0, 0, 0), "Normal": (-1, 0, 0)}),
        (square, {"Normal": (0, 0, 1)}, "flat and parallel", {"Normal": (0, 1, 1)}),
    ],
)
def test_no_slice_is_explained_and_the_cure_works(make, plane, cause, cure, log):
    assert not run(SpanSpaceSlice, make(), **plane).GetNumberOfCells()
    assert run(SpanSpaceSlice, make(), **cure).GetNumberOfCells()
    assert cause in log.warning()


@pytest.mark.parametrize(
    ("plane", "cause"),
    [({"Normal": (0, 0, 0)}, "no direction"), ({"Origin": (1e308,) * 3, "Normal": (1, 1, 1)}, "too far away")],
)
def test_a_plane_that_is_none_is_one_clear_line(plane, cause, log):
    assert not run(SpanSpaceSlice, cube(), **plane).GetNumberOfCells()
    assert cause in log.error()


def test_time_steps_on_a_still_mesh_share_the_scan_and_the_index(monkeypatch):
    made = []
    make_index = cutter.ContourIndex
    monkeypatch.setattr(cutter, "ContourIndex", lambda *a, **k: made.append(1) or make_index(*a, **k))
    algorithm = SpanSpaceSlice()
    for time, (x, count) in enumerate([(0.3, 1), (0.3, 1), (0.4, 2), (0.6, 2)]):
        step = cube()
        attach(step.GetPointData(), value=time + points(step)[:, 0])
        assert point_array(run(algorithm, step, Origin=(x, 0, 0)), "value") == pytest.approx(time + x)
        assert len(made) == count
    points(step)[:, 0] *= 2
    step.Modified()
    assert point_array(run(algorithm, step), "value") == pytest.approx(3.3)


def test_the_input_is_not_marked_as_modified():
    grid = cube()
    time = grid.GetMTime()
    assert run(SpanSpaceSlice, grid).GetNumberOfCells()
    assert grid.GetMTime() == time

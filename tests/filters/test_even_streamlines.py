"""Even Streamlines against brute-force distances, closed forms and VTK's Stream Tracer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkRectilinearGrid, vtkStructuredGrid
from vtkmodules.vtkFiltersCore import vtkImplicitPolyDataDistance, vtkPointDataToCellData, vtkTriangleFilter
from vtkmodules.vtkFiltersFlowPaths import vtkStreamTracer
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersSources import vtkCubeSource, vtkSphereSource

from strandline.core import limit_threads
from strandline.filters.arrays import points_of, to_vtk
from strandline.filters.data.stock import run_stock
from strandline.filters.even_streamlines import EvenStreamlines
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from support.flow_cases import helix, image_of
from support.pipeline import (
    attach,
    cell_array,
    cloud,
    curves_of,
    multiblock,
    point_array,
    points,
    run,
    vtk_cells,
    vtk_points,
)
from support.spacing import holes, least_gap, lengths_of

AT_BOUNDARY, CLOSED = 1, 7
CUBE = (-1, 1) * 3
SQUARE = (-1, 1, -1, 1, 0, 0), (17, 17, 1)


def abc(x, y, z, t):
    return 1.7 * np.sin(2 * z) + np.cos(2 * y), 1.4 * np.sin(2 * x) + 1.7 * np.cos(2 * z), np.sin(2 * y) + np.cos(2 * x)


def vortex(x, y, z, t=0.0):
    return -y, x, 0.0


def with_flow(data, velocity):
    x, y, z = points_of(data).T.astype(float)
    attach(data.GetPointData(), V=np.column_stack([part + 0 * x for part in velocity(x, y, z, 0.0)]))
    return data


def curvilinear(places, counts):
    grid = vtkStructuredGrid()
    grid.SetDimensions(counts)
    grid.SetPoints(vtk_points(places))
    return grid


def jittered(velocity):
    places = points_of(image_of(velocity, CUBE, (9,) * 3)).copy()
    places += np.random.default_rng(0).uniform(-0.04, 0.04, places.shape) * (np.abs(places) < 1)
    return with_flow(curvilinear(places, (9,) * 3), velocity)


def rectilinear(velocity):
    grid = vtkRectilinearGrid()
    grid.SetDimensions(9, 8, 7)
    for count, setter in zip(
        (9, 8, 7), (grid.SetXCoordinates, grid.SetYCoordinates, grid.SetZCoordinates), strict=True
    ):
        setter(to_vtk(np.sin(np.linspace(-np.pi / 2, np.pi / 2, count))))
    return with_flow(grid, velocity)


GRIDS = {
    "image": lambda velocity: image_of(velocity, CUBE),
    "rectilinear": rectilinear,
    "curvilinear": jittered,
    "tetrahedra": lambda velocity: run_stock(vtkDataSetTriangleFilter(), jittered(velocity)),
    "blocks": lambda velocity: multiblock(*(image_of(velocity, (x, x + 1, -1, 1, -1, 1), (5, 9, 9)) for x in (-1, 0))),
}


def assert_even(result, separation, places):
    curves = curves_of(result)
    assert least_gap(curves, separation / 2) >= 0.5 * separation * (1 - 1e-9)
    assert holes(curves, places).max() < 1.8 * separation
    return curves


def in_cube(count=3000):
    return np.random.default_rng(1).uniform(-1, 1, (count, 3))


@pytest.mark.parametrize("kind", GRIDS)
def test_long_lines_fill_any_grid_and_keep_their_distance(kind):
    curves = assert_even(run(EvenStreamlines, GRIDS[kind](abc), Separation=0.2), 0.2, in_cube())
    lengths = lengths_of(curves)
    assert np.average(lengths, weights=lengths) > 7 * 0.2
    assert 0.7 < lengths.sum() * 0.2**2 / 8 < 1.7


@pytest.mark.parametrize("kind", GRIDS)
def test_lines_and_arrays_of_a_helix_are_its_closed_form(kind):
    result = run(EvenStreamlines, GRIDS[kind](helix), Separation=0.25)
    x, y, z = points(result).T
    times = point_array(result, "IntegrationTime")
    seeds = points(result)[times == 0]
    assert cell_array(result, "SeedIds").tolist() == list(range(len(seeds)))
    seeds = np.repeat(seeds, [len(curve) for curve in curves_of(result)], axis=0)
    assert np.abs(x + 1j * y - (seeds[:, 0] + 1j * seeds[:, 1]) * np.exp(1j * times)).max() < 3e-3
    assert np.abs(z - seeds[:, 2] - 0.3 * times).max() < 3e-3
    speeds = np.sqrt(x**2 + y**2 + 0.09)
    assert np.allclose(point_array(result, "V"), np.column_stack([-y, x, 0 * x + 0.3]), atol=1e-3)
    assert np.allclose(point_array(result, "Speed"), speeds, atol=1e-3)
    assert np.allclose(point_array(result, "Vorticity"), [0, 0, 2], atol=1e-3)
    assert np.allclose(point_array(result, "AngularVelocity"), 0.6 / speeds, atol=0.01)
    assert np.allclose(point_array(result, "Rotation"), 0.6 / speeds * times, atol=0.03)
    normals = point_array(result, "Normals")
    assert np.allclose(np.linalg.norm(normals, axis=1), 1)
    assert np.abs((normals * point_array(result, "V")).sum(axis=1)).max() < 1e-3


def test_lines_and_arrays_are_stream_tracers():
    data = jittered(abc)
    attach(data.GetPointData(), T=points(data)[:, 0] ** 2, Label=np.arange(9**3, dtype=np.int32) % 2 * 10)
    data.GetPointData().SetActiveVectors("V")
    ours = run(EvenStreamlines, data, Separation=0.15)
    times = point_array(ours, "IntegrationTime")
    assert set(point_array(ours, "Label")) == {0, 10}
    ends = np.cumsum([len(curve) for curve in curves_of(ours)])
    for seed, end in list(zip(np.flatnonzero(times == 0), ends, strict=True))[:40]:
        if end - seed < 15:
            continue
        tracer = vtkStreamTracer()
        tracer.SetSourceData(cloud(points(ours)[[seed]]))
        tracer.SetIntegratorTypeToRungeKutta4()
        tracer.SetInitialIntegrationStep(0.01)
        tracer.SetMaximumPropagation(2.0)
        stock = run_stock(tracer, data)
        stock_times = point_array(stock, "IntegrationTime")
        own = np.arange(seed, end)[times[seed:end] < stock_times[-1]]

        def errors(mine, theirs):
            columns = theirs.reshape(len(theirs), -1).T
            expected = np.column_stack([np.interp(times[own], stock_times, each) for each in columns])  # noqa: B023
            return np.abs(mine[own].reshape(expected.shape) - expected)  # noqa: B023

        assert errors(points(ours), points(stock)).max() < 0.01
        for name, tolerance in {
            "V": 0.01,
            "T": 0.01,
            "Vorticity": 0.02,
            "AngularVelocity": 0.02,
            "Rotation": 0.05,
        }.items():
            assert np.median(errors(point_array(ours, name), point_array(stock, name))) < tolerance, name
    for mine, theirs in ((ours.GetPointData(), stock.GetPointData()), (ours.GetCellData(), stock.GetCellData())):
        for array in map(theirs.GetArray, range(theirs.GetNumberOfArrays())):
            assert mine.GetArray(array.GetName()).GetDataType() == array.GetDataType()


def test_normals_turn_by_the_rotation():
    result = run(EvenStreamlines, image_of(lambda x, y, z, t: (1.0, 1e-6 * -z, 1e-6 * y), CUBE), Separation=0.5)
    count = len(curves_of(result)[0])
    _, y, z = point_array(result, "Normals")[:count].T
    times = point_array(result, "IntegrationTime")[:count]
    assert np.allclose(np.diff(np.unwrap(np.angle(y + 1j * z))), 2e-6 * np.diff(times), rtol=0.01, atol=0)


def test_uniform_flow_in_a_tilted_plane_gives_whole_lines_exactly_a_separation_apart():
    turn = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()
    plane = curvilinear(points_of(image_of(vortex, *SQUARE)) @ turn.T, SQUARE[1])
    result = run(EvenStreamlines, with_flow(plane, lambda *_: turn[:, 0] + turn[:, 2]), Separation=0.11)
    curves = [curve @ turn for curve in curves_of(result)]
    assert np.allclose(np.diff(sorted(curve[0, 1] for curve in curves)), 0.11, atol=1e-5) and len(curves) >= 18
    assert all(curve[0, 0] < -0.98 and curve[-1, 0] > 0.98 and np.abs(curve[:, 2]).max() < 1e-5 for curve in curves)
    assert set(cell_array(result, "ReasonForTermination")) == {AT_BOUNDARY}


@pytest.mark.parametrize("grid", [SQUARE, (CUBE, (9, 9, 9))], ids=["plane", "volume"])
def test_a_closed_orbit_closes_once(grid):
    result = run(EvenStreamlines, image_of(vortex, *grid), Separation=0.15)
    curves = curves_of(result)
    radii = np.array([np.hypot(*curve[0, :2]) for curve in curves])
    inner = np.flatnonzero(radii < 0.99)
    assert len(inner) >= 5
    assert set(cell_array(result, "ReasonForTermination")[inner]) == {CLOSED}
    assert all((curves[i][0] == curves[i][-1]).all() for i in inner)
    assert np.allclose(lengths_of(curves)[inner], 2 * np.pi * radii[inner], rtol=0.01)


def test_a_slow_spiral_stops_before_it_meets_itself():
    result = run(
        EvenStreamlines, image_of(lambda x, y, z, t: (-y - 0.01 * x, x - 0.01 * y, 0), *SQUARE), Separation=0.2
    )
    for curve in curves_of(result):
        assert np.ptp(np.unwrap(np.arctan2(curve[:, 1], curve[:, 0]))) < 2.001 * np.pi


def test_separate_regions_are_all_filled_and_still_fluid_is_not():
    islands = [image_of(abc, (x, x + 1, 0, 1, 0, 1), (5,) * 3) for x in (0, 3, 5000)]
    result = run(EvenStreamlines, multiblock(*islands), Separation=0.2)
    assert_even(result, 0.2, np.concatenate([points_of(island) for island in islands]))
    jets = image_of(lambda x, y, z, t: (1.0 * (np.abs(y) > 0.6), 0, 0), CUBE)
    result = run(EvenStreamlines, jets, Separation=0.15)
    assert_even(result, 0.15, in_cube()[np.abs(in_cube()[:, 1]) > 0.6])
    assert np.abs(points(result)[:, 1]).min() > 0.5
    assert point_array(run(EvenStreamlines, image_of(helix), TerminalSpeed=1.0), "Speed").min() >= 1 - 1e-6


def test_vectors_on_cells_are_followed():
    cells = run_stock(vtkPointDataToCellData(), image_of(helix, CUBE))
    result = run(EvenStreamlines, cells, Vectors=("CELLS", "V"), Separation=0.3)
    assert_even(result, 0.3, in_cube())
    x, y, _ = points(result).T
    assert np.allclose(point_array(result, "V"), np.column_stack([-y, x, 0 * x + 0.3]), atol=0.07)


@pytest.mark.parametrize("bounds", [CUBE, (-1, 1, -1, 1, 0, 1e-4), (-1e-9, 1e-9) * 3, (0, 300, 0, 1, 0, 1)])
def test_the_default_is_a_few_thousand_separations_of_line_whatever_the_shape(bounds):
    result = run(EvenStreamlines, image_of(lambda *_: (1e-30, 0, 0), bounds, (9, 9, 2)))
    separation = result.GetFieldData().GetArray("Separation").GetValue(0)
    assert 1500 < lengths_of(curves_of(result)).sum() / separation < 10_000


def test_neither_the_threads_nor_the_budget_change_the_result():
    results = []
    for threads in (1, 3):
        with limit_threads(threads):
            results.append(run(EvenStreamlines, jittered(abc), Separation=0.1, MaximumNumberOfPoints=threads * 10**5))
    assert np.array_equal(*map(points, results))
    assert np.array_equal(*(point_array(result, "Normals") for result in results))


@given(st.integers(0, 2**32), st.floats(0.2, 1.5), st.sampled_from([1, 2, 5]), st.booleans())
def test_random_fields_keep_the_distance_and_stay_inside(seed, separation, layers, has_nans):
    random = np.random.default_rng(seed)
    data = image_of(vortex, (-1, 1, -1, 1, 0, (layers - 1) / 4), (6, 5, layers))
    vectors = random.normal(size=(30 * layers, 3)) + np.array([2.0, 0, 0]) * random.random()
    if has_nans:
        vectors[random.integers(len(vectors))] = np.nan
    attach(data.GetPointData(), V=vectors)
    result = run(EvenStreamlines, data, Separation=separation)
    assert least_gap(curves_of(result), separation / 2) >= 0.5 * separation * (1 - 1e-9)
    assert np.abs(points(result)).max() < 1.001
    assert np.isfinite(point_array(result, "Normals")).all()


# Walls


def stock_surface(source):
    source.Update()
    return source.GetOutput()


def sphere(resolution=30):
    source = vtkSphereSource()
    source.SetRadius(1)
    source.SetThetaResolution(resolution)
    source.SetPhiResolution(resolution)
    return stock_surface(source)


def sector(degrees, radii=(1.0,), count=37):
    """Quads on a cylinder about z, or hexahedra between two."""
    z, angle, radius = np.meshgrid(
        np.linspace(0, 2, 11), np.radians(np.linspace(0, degrees, count)), radii, indexing="ij"
    )
    places = np.column_stack([each.ravel() for each in (radius * np.cos(angle), radius * np.sin(angle), z)])
    return curvilinear(places, (len(radii), count, 11))


def prism():
    """Hexagons at the ends, and quads round the side."""
    ring = np.exp(1j * np.pi / 3 * np.arange(6))
    data = vtkPolyData()
    data.SetPoints(vtk_points(np.array([[at.real, at.imag, z] for z in (-1, 1) for at in ring])))
    sides = [(i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6) for i in range(6)]
    data.SetPolys(vtk_cells([range(5, -1, -1), range(6, 12), *sides]))
    return data


@pytest.mark.parametrize("make", [sphere, prism, lambda: stock_surface(vtkCubeSource())], ids=["ball", "prism", "box"])
def test_lines_fill_a_wall_and_every_segment_lies_on_it(make):
    wall = with_flow(make(), lambda x, y, z, t: (0.4 - y, x + 0.2 * z, 0.5))
    result = run(EvenStreamlines, wall, Separation=0.1)
    triangles = run_stock(vtkTriangleFilter(), wall)
    corners = np.array([_corners(triangles, i) for i in range(triangles.GetNumberOfCells())])
    random = np.random.default_rng(0)
    places = np.einsum("ij,ijk->ik", random.dirichlet([1] * 3, 2000), random.choice(corners, 2000))
    curves = assert_even(result, 0.1, places)
    assert AT_BOUNDARY not in cell_array(result, "ReasonForTermination")
    assert np.median(lengths_of(curves)) > 0.5
    distance = vtkImplicitPolyDataDistance()
    distance.SetInput(triangles)
    middles = np.concatenate([(curve[1:] + curve[:-1]) / 2 for curve in curves])
    assert max(abs(distance.EvaluateFunction(middle)) for middle in middles) < 1e-5


def _corners(data, cell):
    return [data.GetPoint(data.GetCell(cell).GetPointId(corner)) for corner in range(3)]


def test_a_spinning_ball_has_circles_of_latitude():
    result = run(EvenStreamlines, with_flow(sphere(60), vortex), Separation=0.15)
    assert set(cell_array(result, "ReasonForTermination")) == {CLOSED}
    assert max(np.ptp(curve[:, 2]) for curve in curves_of(result)) < 0.005
    ends = np.cumsum([len(curve) for curve in curves_of(result)]) - 1
    assert 19 <= len(ends) <= 22
    assert np.allclose(point_array(result, "IntegrationTime")[ends], 2 * np.pi, rtol=0.01)
    assert np.allclose(point_array(result, "Normals"), points(result), atol=0.08)
    assert np.allclose(point_array(result, "Vorticity"), 2 * points(result)[:, 2:] * points(result), atol=0.2)


def test_helices_go_on_over_the_seam_of_a_tube():
    result = run(EvenStreamlines, with_flow(sector(360), helix), Separation=0.2)
    for curve in curves_of(result):
        assert np.allclose(curve[[0, -1], 2], [0, 2], atol=1e-6)
        assert np.ptp(np.unwrap(np.arctan2(curve[:, 1], curve[:, 0]))) == pytest.approx(2 / 0.3, rel=0.01)


def test_a_wall_is_still_no_input_for_a_surface(log):
    wall, lines = with_flow(sphere(), helix), EvenStreamlines()
    run(lines, wall)
    run(FlowOrthogonalStreamSurface, wall)
    assert "curved surface" in log.error()


# Periodic domains


def test_a_channel_is_spaced_as_one_with_its_copies():
    data = image_of(lambda x, y, z, t: (1.0, 0.37 + 0.2 * np.sin(np.pi * x), 0.1 * np.cos(np.pi * y)), CUBE)
    curves = curves_of(run(EvenStreamlines, data, Separation=0.3, Periodic=1, Periods=(2, 2, 0)))
    assert lengths_of(curves).max() > 6
    segments = np.concatenate([np.stack([curve[:-1], curve[1:]], axis=1) for curve in curves])
    segments[..., :2] -= 2 * np.round(segments[:, :1, :2] / 2)
    labels = np.repeat(np.arange(len(curves)), [len(curve) - 1 for curve in curves])
    copies = [each for shift in [(0, 0, 0), (2, 0, 0), (0, 2, 0), (2, 2, 0)] for each in segments + shift]
    assert least_gap(copies, 0.15, np.tile(labels, 4)) >= 0.15 * (1 - 1e-9)
    assert holes(copies, in_cube()).max() < 1.8 * 0.3


@pytest.mark.parametrize("radii", [(1.0,), (0.5, 0.75, 1.0)], ids=["wall", "volume"])
@pytest.mark.parametrize("degrees", [60, 10])
def test_lines_go_on_round_a_sector(radii, degrees):
    data = with_flow(sector(degrees, radii, 13), lambda x, y, z, t: (-y, x, 1.0))
    result = run(EvenStreamlines, data, Separation=0.15, Periodic=2, PeriodicAngle=degrees)
    curves = curves_of(result)
    assert max(np.ptp(np.unwrap(np.arctan2(c[:, 1], c[:, 0]))) for c in curves) == pytest.approx(2, abs=0.05)
    x, y, _ = points(result).T
    assert np.allclose(point_array(result, "V"), np.column_stack([-y, x, 1 + 0 * x]), atol=1e-3)
    turns = Rotation.from_euler("z", np.arange(0, 360, degrees)[:, None], degrees=True).as_matrix()
    copies = [curve @ turn for turn in turns for curve in curves]
    assert least_gap(copies, 0.075, np.tile(np.arange(len(curves)), len(turns))) >= 0.075 * (1 - 1e-9)
    assert holes(copies, points(data)).max() < 1.8 * 0.15


def test_copies_that_overlap_many_times_are_refused(log):
    data = with_flow(sector(60, (0.5, 1.0), 13), helix)
    assert not run(EvenStreamlines, data, Periodic=2, PeriodicAngle=1).GetNumberOfPoints()
    assert "overlap many times" in log.error()


def test_a_straight_line_closes_after_one_period():
    data = image_of(lambda *_: (1.0, 0, 0), *SQUARE)
    result = run(EvenStreamlines, data, Separation=0.3, Periodic=1, Periods=(2, 0, 0))
    assert set(cell_array(result, "ReasonForTermination")) == {CLOSED}
    assert np.allclose(lengths_of(curves_of(result)), 2)


# Refusals


@pytest.mark.parametrize("separation", [1e-4, 1e-300])
@pytest.mark.parametrize("make", [lambda: image_of(helix), lambda: with_flow(sphere(), helix)], ids=["image", "wall"])
def test_a_tiny_separation_is_refused_before_any_line_is_placed(make, separation, log):
    lines, stages = EvenStreamlines(), set()
    lines.AddObserver("ProgressEvent", lambda own, _: stages.add(own.GetProgressText()))
    assert not run(lines, make(), Separation=separation).GetNumberOfPoints()
    assert "set Separation to about" in log.error()
    assert "Placing lines" not in stages


@pytest.mark.parametrize("make", [lambda: jittered(abc), lambda: with_flow(sphere(), helix)], ids=["volume", "wall"])
def test_the_separation_that_a_refusal_names_fits(make, log):
    run(EvenStreamlines, make(), Separation=1e-3, MaximumNumberOfPoints=20_000)
    named = float(log.error().partition("about ")[2].split()[0])
    result = run(EvenStreamlines, make(), Separation=named, MaximumNumberOfPoints=20_000)
    assert 2000 < result.GetNumberOfPoints() <= 20_000


def test_placing_shows_progress_and_can_be_aborted(log):
    lines, seen = EvenStreamlines(), []

    def abort_halfway(own, _):
        seen.append(own.GetProgress())
        if 0.5 < seen[-1] < 1:
            own.SetAbortExecute(1)

    lines.AddObserver("ProgressEvent", abort_halfway)
    assert not run(lines, image_of(abc, CUBE), Separation=0.03).GetNumberOfPoints()
    assert "aborted" in log.warning()
    assert 0.5 < max(each for each in seen if each < 1) < 0.8

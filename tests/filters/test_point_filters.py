import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData, vtkRectilinearGrid, vtkStaticCellLocator
from vtkmodules.vtkFiltersSources import vtkCubeSource, vtkPlaneSource

from strandline.core.points import index
from strandline.filters.density_peak_clustering import DensityPeakClustering
from strandline.filters.distance_to_geometry import DistanceToGeometry
from strandline.filters.farthest_point_sampling import FarthestPointSampling
from strandline.filters.icp_registration import ICPRegistration
from strandline.filters.nearest_points import NearestPoints
from support.clouds import blobs, brute_nearest, bumpy_surface, lattice
from support.data import real
from support.pipeline import attach, cloud, multiblock, point_array, points, polylines, read_ply, run
from support.scans import on_triangles, posed
from support.solids import cube

PAIRED = [NearestPoints, DistanceToGeometry, ICPRegistration]
ALL = [*PAIRED, DensityPeakClustering, FarthestPointSampling]
TARGET, QUERIES = bumpy_surface(400), np.random.default_rng(5).normal(size=(300, 3))


def made_by(source):
    source.Update()
    return source.GetOutput()


def image(side, origin, spacing):
    grid = vtkImageData()
    grid.SetDimensions(side, side, side)
    grid.SetOrigin(*[origin] * 3)
    grid.SetSpacing(*[spacing] * 3)
    return grid, origin + spacing * lattice(side, side, side)[:, ::-1]


def field(data, name):
    return vtk_to_numpy(data.GetFieldData().GetArray(name))


def apply(kind, source, target=None):
    return run(kind, source, *[cloud(TARGET) if target is None else target] * (kind in PAIRED))


@pytest.mark.parametrize("method", index.METHODS)
def test_nearest_points_on_an_image(method):
    grid, places = image(7, -2.0, 0.6)
    result = run(NearestPoints, grid, cloud(TARGET, Place=TARGET), Method=method)
    ids, distances = brute_nearest(places, TARGET)
    assert result.IsA("vtkImageData")
    np.testing.assert_array_equal(point_array(result, "NearestId"), ids)
    np.testing.assert_allclose(point_array(result, "Distance"), distances)
    np.testing.assert_array_equal(point_array(result, "Place"), TARGET[ids])


def test_carried_arrays_replace_nothing(log):
    target, names = cloud([[0, 0, 0], [9, 0, 0]], T=[1.0, 2.0], Distance=[5, 6]), vtkStringArray()
    names.SetName("Name")
    for name in "ab":
        names.InsertNextValue(name)
    target.GetPointData().AddArray(names)
    result = run(NearestPoints, cloud([[8, 0, 0], [np.nan, 0, 0]], T=[7.0, 8.0]), target)
    assert "skipped 1 points of the input" in log.warning()
    expected = {"T": [7, 8], "TargetT": [2, np.nan], "TargetDistance": [6, 0], "Distance": [1, np.nan]}
    for name, values in {**expected, "NearestId": [1, -1]}.items():
        np.testing.assert_array_equal(point_array(result, name), values)
    assert [result.GetPointData().GetAbstractArray("Name").GetValue(i) for i in range(2)] == ["b", ""]


@pytest.mark.parametrize("order", ["Point Id", "Array"])
def test_first_points_slide_without_a_rebuild(order, monkeypatch):
    builds, build = [], index.build_table
    monkeypatch.setattr(index, "build_table", lambda *arguments: builds.append(1) or build(*arguments))
    times = np.random.default_rng(0).random(len(TARGET))
    ranking = np.argsort(times) if order == "Array" else np.arange(len(TARGET))
    algorithm, inputs = NearestPoints(), (cloud(QUERIES), cloud(TARGET, Time=times))
    for first in (1, 30, 399):
        result = run(
            algorithm, *inputs, Method="Query Table", FirstPoints=first, Order=order, OrderArray=("POINTS", "Time")
        )
        expected = ranking[brute_nearest(QUERIES, TARGET[ranking[:first]])[0]]
        np.testing.assert_array_equal(point_array(result, "NearestId"), expected)
    assert len(builds) == 1


def test_ids_count_through_blocks_and_skipped_points(log):
    spoilt = TARGET.copy()
    spoilt[:5] = np.inf
    target = multiblock(cloud(spoilt[:100]), None, cloud(spoilt[100:]))
    result = run(NearestPoints, multiblock(cloud(QUERIES[:50]), None, cloud(QUERIES[50:])), target, FirstPoints=200)
    assert "skipped 5 points of the target" in log.warning()
    found = np.concatenate([point_array(result.GetBlock(i), "NearestId") for i in (0, 2)])
    np.testing.assert_array_equal(found, 5 + brute_nearest(QUERIES, TARGET[5:200])[0])


def test_distance_to_a_scan_equals_vtk():
    bunny, locator = read_ply(real("clouds/bunny.ply")), vtkStaticCellLocator()
    queries = QUERIES[:60] * 0.05 + bunny.GetCenter()
    locator.SetDataSet(bunny)
    locator.BuildLocator()
    expected = [[0.0] * 3 for _ in queries]
    for query, closest in zip(queries, expected, strict=True):
        locator.FindClosestPoint(query, closest, reference(0), reference(0), reference(0.0))
    result = run(DistanceToGeometry, cloud(queries), bunny)
    np.testing.assert_allclose(point_array(result, "Distance"), np.linalg.norm(expected - queries, axis=1), atol=1e-9)
    np.testing.assert_allclose(point_array(result, "ClosestPoint"), expected, atol=1e-6)


@pytest.mark.parametrize("solid", [False, True])
def test_signed_distance_to_a_box(solid):
    grid, places = image(9, -1.0, 0.25)
    box = image(3, -0.5, 0.5)[0] if solid else made_by(vtkCubeSource())
    beyond = np.abs(places) - 0.5
    expected = np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)
    for signed, values in ((1, expected), (0, np.abs(expected))):
        result = run(DistanceToGeometry, grid, box, SignedDistance=signed)
        np.testing.assert_allclose(point_array(result, "Distance"), values, atol=1e-14)


def test_distance_to_segments_and_vertices():
    target = multiblock(polylines([[[-5, 0, 0], [5, 0, 0]]]), cloud([[0, 9, 0]]))
    result = run(DistanceToGeometry, cloud([[1, 2, 0], [8, 4, 0], [0, 8, 0]]), target)
    np.testing.assert_allclose(point_array(result, "ClosestPoint"), [[1, 0, 0], [5, 0, 0], [0, 9, 0]])
    np.testing.assert_allclose(point_array(result, "Distance"), [2, 5, 1])


def test_behind_an_open_surface_is_negative_unless_only_closed_ones_count(log):
    solid = vtkCubeSource()
    solid.SetCenter(5, 0, 0)
    inputs = cloud([[5, 0, 0], [0, 0, 1], [0, 0, -2]]), multiblock(made_by(vtkPlaneSource()), made_by(solid))
    algorithm = DistanceToGeometry()
    assert point_array(run(algorithm, *inputs, SignedDistance=1), "Distance").tolist() == [-0.5, 1, -2]
    assert point_array(run(algorithm, SignFrom="Closed Surfaces"), "Distance").tolist() == [-0.5, 1, 2]
    assert "2 of the target's 14 triangles" in log.warning()


def test_the_figures_of_a_deviation_map(log):
    heights = np.array([0.0, 0.001, 0.1, -0.3, 2.0])
    algorithm, scan = DistanceToGeometry(), cloud([[np.nan, 0, 0], *np.outer(heights, [0, 0, 1])])

    def figures(*inputs, **properties):
        result = run(algorithm, *inputs, **properties)
        return [field(result, name)[0] for name in ("Mean", "RMS", "ShareWithinTolerance", "Tolerance")]

    expected = [heights.mean(), np.sqrt(np.mean(heights**2)), 0.4, 2**0.5 / 1000]
    assert figures(scan, made_by(vtkPlaneSource()), SignedDistance=1) == pytest.approx(expected)
    expected = [heights[:4].mean(), np.sqrt(np.mean(heights[:4] ** 2)), 0.75, 0.2]
    assert figures(MaximumDistance=1, Tolerance=0.2) == pytest.approx(expected)
    assert algorithm.GetSummary() == "RMS 0.158, 75.0% within 0.2"
    result = run(algorithm, MaximumDistance=0.2)
    np.testing.assert_array_equal(point_array(result, "Distance"), [np.nan, *heights[:3], np.nan, np.nan])
    assert np.isnan(point_array(result, "ClosestPoint")[4:]).all()
    assert all("skipped 1 points" in line for line in log.warnings())


def test_a_registration_reports_its_overlap_and_scale(log):
    rng, algorithm = np.random.default_rng(0), ICPRegistration()
    surface = bumpy_surface(3000)
    truth = np.vstack([surface, rng.uniform(1.6, 2, (1000, 3))])
    result = run(algorithm, cloud(1000 * posed(truth, rng)), cloud(surface), AllowScaling=1)
    np.testing.assert_allclose(points(result), truth, atol=1e-6)
    assert [field(result, name)[0] for name in ("Converged", "Overlap", "Scale")] == pytest.approx([1, 0.75, 0.001])
    assert algorithm.GetSummary().endswith("overlap 75%, x0.001")
    assert field(run(algorithm, AllowScaling=0), "Converged") == [0]
    assert "units" in log.warning()
    assert algorithm.GetSummary().startswith("Unsure")


@pytest.mark.parametrize("solid", [False, True])
def test_a_scan_is_matched_to_the_faces_of_a_mesh_or_a_volume(solid):
    truth = on_triangles(cube(0.5), 1000, np.random.default_rng(0))
    target = image(3, -0.5, 0.5)[0] if solid else made_by(vtkCubeSource())
    result = run(ICPRegistration, cloud(posed(truth, np.random.default_rng(0), 10, 0.05)), target)
    np.testing.assert_allclose(points(result), truth, atol=1e-9)
    assert point_array(result, "Residual").max() < 1e-9


def test_registration_of_a_scan_turns_its_normals(log):
    bunny, c, s = read_ply(real("clouds/bunny.ply")), np.cos(0.3), np.sin(0.3)
    turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
    source = cloud(points(bunny) @ turn.T + 0.01, N=np.tile(turn[:, 0], (bunny.GetNumberOfPoints(), 1)))
    source.GetPointData().SetActiveNormals("N")
    result = run(ICPRegistration, source, bunny)
    np.testing.assert_allclose(points(result), points(bunny), atol=1e-8)
    np.testing.assert_allclose(field(result, "Transform").reshape(4, 4)[:3, :3], turn.T, atol=1e-7)
    np.testing.assert_allclose(point_array(result, "N")[0], [1, 0, 0], atol=1e-6)
    assert field(result, "RMSError") < 1e-8
    assert field(run(ICPRegistration, source, bunny, MaximumIterations=2), "Converged") == [0]
    assert "did not converge in 2 iterations" in log.warning()


def test_registration_of_grids():
    grid, places = image(4, 0.0, 1.0)
    axes = vtkRectilinearGrid()
    axes.SetDimensions(4, 4, 4)
    for setter in (axes.SetXCoordinates, axes.SetYCoordinates, axes.SetZCoordinates):
        setter(numpy_to_vtk(np.arange(4.0), deep=True))
    for source in (grid, axes):
        attach(source.GetCellData(), Cell=np.arange(27))
        result = run(ICPRegistration, source, cloud(places + 0.2))
        np.testing.assert_allclose(points(result), places + 0.2, atol=1e-12)
        assert result.GetNumberOfCells() == result.GetCellData().GetArray("Cell").GetNumberOfTuples() == 27


def test_clusters_and_their_decision_graph():
    (places, truth), algorithm = blobs(), DensityPeakClustering()
    result = run(algorithm, cloud(places))
    assert len(set(zip(point_array(result, "ClusterId"), truth, strict=True))) == 3
    assert sorted(truth[field(result, "ClusterCenterIds")]) == [0, 1, 2]
    graph = algorithm.GetOutputDataObject(1)
    for name in ("Density", "Delta", "ClusterId"):
        np.testing.assert_array_equal(vtk_to_numpy(graph.GetColumnByName(name)), point_array(result, name))
    assert point_array(run(algorithm, NumberOfClusters=5), "ClusterId").max() == 4


def test_samples_are_vertices_with_their_arrays(log):
    line = lattice(9, 1, 1)
    result = run(FarthestPointSampling, cloud(line, X=line[:, 0]), NumberOfSamples=4, StartId=1)
    for values in (point_array(result, "OriginalId"), point_array(result, "X"), points(result)[:, 0]):
        assert values.tolist() == [1, 8, 4, 6]
    assert point_array(result, "Spacing").tolist() == [7, 7, 3, 2]
    assert result.GetNumberOfVerts() == 4
    assert run(FarthestPointSampling, cloud(line), NumberOfSamples=0).GetNumberOfPoints() == 0
    run(FarthestPointSampling, cloud(line), StartId=9)
    assert "at most 8" in log.error()


@pytest.mark.parametrize("kind", ALL)
def test_arrays_pass_and_the_input_is_untouched(kind):
    source = cloud(TARGET + 0.01, Own=np.arange(len(TARGET)))
    attach(source.GetFieldData(), Note=[3])
    result = apply(kind, source)
    assert sorted(point_array(result, "Own")) == list(range(len(TARGET)))
    assert field(result, "Note") == [3]
    assert source.GetPointData().GetNumberOfArrays() == source.GetFieldData().GetNumberOfArrays() == 1
    np.testing.assert_array_equal(points(source), TARGET + 0.01)


@pytest.mark.parametrize("kind", ALL)
def test_no_points_one_point_and_bad_points(kind, log):
    assert apply(kind, vtkPolyData()).GetNumberOfPoints() == 0
    assert apply(kind, cloud([[1, 2, 3]]), cloud([[0, 0, 0]])).GetNumberOfPoints() == 1
    source = cloud([[np.nan, 0, 0], [0, np.inf, 0], *TARGET])
    assert apply(kind, source).GetNumberOfPoints() >= len(TARGET)
    assert "skipped 2 points" in log.warning()
    apply(kind, cloud([[np.nan, 0, 0]]))
    assert "skipped 1 points" in log.warning()


@pytest.mark.parametrize("kind", PAIRED)
def test_an_empty_target(kind, log):
    assert apply(kind, cloud(QUERIES), vtkPolyData()).GetNumberOfPoints() == 0
    assert "the target has no" in log.error()

import re

import numpy as np
import pytest

from strandline.filters.arrays import add_arrays, make_cells
from strandline.plugins.client import hooks
from support.clouds import blobs, brute_nearest, bumpy_surface
from support.data import ROOT, real
from support.pictures import colours_at, drawn, look_down, pixels, range_of
from support.pipeline import cloud, output, point_array, points, producer


def test_a_distance_field_is_one_filter(pv):
    ball = pv.Sphere(Radius=6, ThetaResolution=90, PhiResolution=90)
    field = pv.DistanceToGeometry(Input=pv.Wavelet(), Target=ball, SignedDistance=1)
    shell = output(pv.Contour(Input=field, ContourBy=["POINTS", "Distance"], Isosurfaces=[-2]))
    np.testing.assert_allclose(np.linalg.norm(points(shell), axis=1), 4, atol=0.05)


def test_the_order_array_is_the_targets(pv):
    queries, target = pv.Sphere(Radius=3), pv.Elevation(Input=pv.Sphere(), LowPoint=[0, 0, 1], HighPoint=[0, 0, -1])
    target.UpdatePipeline()
    nearest = pv.NearestPoints(Input=queries, Target=target, Order="Array", FirstPoints=9, Method="Query Table")
    nearest.OrderArray = ["POINTS", "Elevation"]
    places = points(output(target)).astype(float)
    expected = brute_nearest(points(output(queries)), places[np.argsort(-places[:, 2])[:9]])[1]
    np.testing.assert_allclose(point_array(output(nearest), "Distance"), expected)


def test_registration_undoes_transform(pv):
    owl = pv.OpenDataFile(real("clouds/owl.vtp"))
    moved = pv.Transform(Input=owl)
    moved.Transform.Rotate = [10, -12, 8]
    result, original = output(pv.ICPRegistration(Input=moved, Target=owl)), output(owl)
    np.testing.assert_allclose(points(result), points(original), atol=1e-6 * original.GetLength())
    assert result.GetNumberOfCells() == original.GetNumberOfCells()


def test_the_decision_graph_is_a_second_port(pv):
    clusters = pv.DensityPeakClustering(Input=producer(cloud(blobs()[0])))
    assert set(point_array(output(clusters), "ClusterId")) == {0, 1, 2}
    assert output(clusters, 1).GetNumberOfRows() == 900


def test_the_summary_counts_the_clusters(pv):
    clusters = pv.DensityPeakClustering(Input=producer(cloud(blobs()[0])), Radius=0.5)
    for count, summary in ((0, "3 clusters, radius 0.5"), (1, "1 cluster, radius 0.5")):
        clusters.NumberOfClusters = count
        clusters.UpdatePipeline()
        clusters.UpdatePropertyInformation()
        assert clusters.Summary == summary


@pytest.mark.parametrize("name", ["NearestPoints", "DistanceToGeometry", "ICPRegistration", "DensityPeakClustering"])
def test_blocks_keep_their_structure(pv, name):
    mug = pv.OpenDataFile(real("grids/mug.e"))
    result = getattr(pv, name)(Input=mug, **({} if name == "DensityPeakClustering" else {"Target": mug}))
    assert output(result).GetClassName() == output(mug).GetClassName()
    assert output(result).GetNumberOfCells() == output(mug).GetNumberOfCells()
    assert "convected" in result.PointData.keys()  # noqa: SIM118


def test_sampling_an_image(pv):
    samples = output(pv.FarthestPointSampling(Input=pv.Wavelet(), NumberOfSamples=2))
    assert points(samples).tolist() == [[-10, -10, -10], [10, 10, 10]]


def test_a_still_input_follows_the_targets_time(pv):
    mug = pv.OpenDataFile(real("grids/mug.e"))
    nearest = pv.NearestPoints(Input=pv.Sphere(Radius=2), Target=mug)
    early, late = (point_array(output(nearest, time=time), "diffused").sum() for time in (0.0, 2.0))
    assert late > early


def test_grids_of_different_extents(pv):
    nearest = pv.NearestPoints(Input=pv.Wavelet(WholeExtent=[0, 2] * 3), Target=pv.Wavelet(WholeExtent=[5, 9] * 3))
    assert point_array(output(nearest), "Distance").min() == pytest.approx(3 * 3**0.5)


@pytest.mark.parametrize("updated", [False, True])
def test_the_order_array_defaults_to_the_targets_scalars(pv, updated):
    target = pv.Elevation(Input=pv.Sphere(), LowPoint=[0, 0, -2], HighPoint=[0, 0, 2])
    if updated:
        target.UpdatePipeline()
    nearest = pv.NearestPoints(Input=pv.Wavelet(), Target=target, Order="Array", FirstPoints=1)
    assert set(point_array(output(nearest), "NearestId")) == {points(output(target))[:, 2].argmin()}
    assert nearest.OrderArray[1] == "Elevation" or not updated


@pytest.mark.parametrize("all_vectors", [1, 0])
def test_registration_turns_vectors_that_are_not_active_but_not_colours(pv, all_vectors):
    disk = pv.MergeBlocks(Input=pv.OpenDataFile(real("fields/disk_out_ref.ex2")))
    turned = pv.Transform(Input=disk, TransformAllInputVectors=1)
    turned.Transform.Rotate = [3, 2, 4]
    moving = output(turned).NewInstance()
    moving.DeepCopy(output(turned))
    moving.GetPointData().SetActiveVectors(None)
    colours = np.tile(np.uint8([200, 100, 0]), (moving.GetNumberOfPoints(), 1))
    add_arrays(moving.GetPointData(), RGB=colours)
    before = point_array(moving, "V").copy()
    fit = output(pv.ICPRegistration(Input=producer(moving), Target=disk, TransformAllInputVectors=all_vectors))
    expected = point_array(output(disk), "V") if all_vectors else before
    np.testing.assert_allclose(point_array(fit, "V"), expected, atol=1e-3)
    np.testing.assert_array_equal(point_array(fit, "RGB"), colours)
    np.testing.assert_array_equal(point_array(moving, "V"), before)


def deviation_map(pv, heights, **properties):
    """Bare points in a row over a plane."""
    places = np.column_stack([np.linspace(-0.4, 0.4, len(heights)), np.zeros(len(heights)), heights])
    return pv.DistanceToGeometry(Input=producer(cloud(places)), Target=pv.Plane(), SignedDistance=1, **properties)


@pytest.mark.parametrize("vertices", [0, 1])
def test_a_deviation_map_opens_blue_to_red_about_zero(pv, view, vertices):
    display = pv.Show(deviation_map(pv, [-0.05, 0, 0.1], AddVertices=vertices), view, PointSize=9)
    look_down(view, (0, 0), 0.5)
    assert range_of(display.LookupTable) == pytest.approx((-0.1, 0.1))
    below, on, above = np.array(colours_at(view, [(-0.4, 0), (0, 0), (0.4, 0)]), float)
    assert below[2] > 1.1 * below[0] and above[0] > 2 * above[2]
    assert np.ptp(on) <= 0.02 * on.max() and drawn(pixels(view)).any()


def test_clutter_does_not_bleach_a_deviation_map(pv, view):
    distance = deviation_map(pv, [0.001, -0.002, 0.003, 5])
    distance.Tolerance = 0.01
    assert range_of(pv.Show(distance, view).LookupTable) == pytest.approx((-0.04, 0.04))


def test_a_registration_by_hand_replaces_its_input_and_shows_a_target_of_bare_points(pv, view, monkeypatch):
    scan, target = producer(cloud(bumpy_surface(500) + 0.1)), producer(cloud(bumpy_surface(500)))
    before, staying = pv.Show(scan, view), pv.Show(target, view)
    monkeypatch.setattr(hooks, "_is_called_by_gui", lambda: True)
    fitted = pv.Show(pv.ICPRegistration(Input=scan, Target=target), view)
    assert (before.Visibility, staying.Visibility, fitted.Visibility) == (0, 1, 1)
    assert list(fitted.DiffuseColor) != list(staying.DiffuseColor)
    fitted.Visibility = 0
    staying.DiffuseColor = staying.AmbientColor = [0, 0, 0]
    look_down(view, (0, 0), 2)
    assert drawn(pixels(view)).any()


def test_the_sample_registration_converges(pv):
    pv.LoadState(str(ROOT / "sample_states" / "icp_registration.pvsm"))
    fit = pv.FindSource("ICPRegistration1")
    assert fit.Method == "Robust" and output(fit).GetFieldData().GetArray("Converged").GetValue(0) == 1


def test_the_colours_of_a_deviation_map_follow_it_until_they_are_changed(pv, view):
    distance = deviation_map(pv, [-0.01, 0.02, 0.3])
    table = pv.Show(distance, view).LookupTable
    distance.MaximumDistance = 0.1
    view.Update()
    assert range_of(table) == pytest.approx((-0.02, 0.02))
    table.RescaleTransferFunction(-1, 2)
    distance.MaximumDistance = 0
    view.Update()
    assert range_of(table) == (-1, 2)


@pytest.mark.parametrize(
    ("name", "added", "older"),
    [
        ("ICPRegistration", "Method", "Plain"),
        ("DistanceToGeometry", "SignFrom", "Closed Surfaces"),
        ("DensityPeakClustering", "CountRule", "Steepest Fall"),
    ],
)
def test_a_state_without_a_new_choice_gets_the_older_behaviour(pv, tmp_path, name, added, older):
    inputs = {"Input": pv.Sphere()} | ({} if name == "DensityPeakClustering" else {"Target": pv.Sphere()})
    assert getattr(getattr(pv, name)(registrationName="Saved", **inputs), added) != older
    state = tmp_path / "state.pvsm"
    pv.SaveState(str(state))
    state.write_text(re.sub(rf'(?s)<Property name="{added}".*?</Property>', "", state.read_text()))
    pv.ResetSession()
    pv.LoadState(str(state))
    assert getattr(pv.FindSource("Saved").GetClientSideObject().settings, added) == older


def point_filter(pv, name, source, **properties):
    target = {} if name == "DensityPeakClustering" else {"Target": producer(cloud(bumpy_surface(300)))}
    return getattr(pv, name)(Input=source, **target, **properties)


@pytest.mark.parametrize("name", ["NearestPoints", "DistanceToGeometry", "ICPRegistration", "DensityPeakClustering"])
@pytest.mark.parametrize("by_hand", [False, True])
def test_threshold_picks_points_of_a_cloud_from_a_filter_made_by_hand(pv, monkeypatch, name, by_hand):
    scan = producer(cloud(bumpy_surface(300), Number=np.arange(300.0)))
    monkeypatch.setattr(hooks, "_is_called_by_gui", lambda: by_hand)
    result = point_filter(pv, name, scan)
    assert output(result).GetNumberOfCells() == (300 if by_hand else 0)
    kept = pv.Threshold(Input=result, Scalars=["POINTS", "Number"], LowerThreshold=10, UpperThreshold=49)
    assert output(kept).GetNumberOfPoints() == (40 if by_hand else 0)


@pytest.mark.parametrize("as_grid", [False, True])
def test_added_vertices_keep_the_arrays_of_their_poly_vertices(pv, as_grid):
    data = cloud(bumpy_surface(6))
    data.SetVerts(make_cells(np.array([0, 3, 5]), np.array([4, 0, 2, 1, 5])))
    add_arrays(data.GetCellData(), Sweep=np.array([7.0, 8.0]))
    source = pv.AppendDatasets(Input=producer(data)) if as_grid else producer(data)
    result = output(point_filter(pv, "DistanceToGeometry", source, AddVertices=1))
    assert [result.GetCell(i).GetPointId(0) for i in range(result.GetNumberOfCells())] == list(range(6))
    sweeps = result.GetCellData().GetArray("Sweep")
    np.testing.assert_array_equal([sweeps.GetValue(i) for i in range(6)], [7, 8, 7, np.nan, 7, 8])
    assert result.GetFieldData().HasArray("RMS") and output(source).GetNumberOfCells() == 2


def test_only_the_clouds_among_blocks_get_vertices(pv):
    group = pv.GroupDatasets(Input=[pv.Sphere(), producer(cloud(bumpy_surface(50)))])
    result = output(point_filter(pv, "NearestPoints", group, AddVertices=1))
    assert result.GetNumberOfCells() == output(group).GetNumberOfCells() + 50


def test_threshold_removes_the_clutter_beyond_the_maximum_distance(pv):
    distance = deviation_map(pv, [-0.01, 0.02, 0.3], MaximumDistance=0.1, AddVertices=1)
    kept = pv.Threshold(Input=distance, Scalars=["POINTS", "Distance"], LowerThreshold=-1, UpperThreshold=1)
    np.testing.assert_allclose(point_array(output(kept), "Distance"), [-0.01, 0.02])

import numpy as np
import pytest

from strandline.filters.arrays import add_arrays
from support.clouds import blobs, brute_nearest
from support.data import real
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

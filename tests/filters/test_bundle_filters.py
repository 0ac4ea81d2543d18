"""Curve Clustering and Bundle Profile, as filters."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

from strandline.filters import curve_clustering
from strandline.filters.bundle_profile import BundleProfile
from strandline.filters.curve_clustering import CurveClustering
from strandline.filters.curves_in_region import CurvesInRegion
from support.lines import split, straight, unpacked, walks
from support.pipeline import attach, cell_array, curves_of, point_array, points, polylines, run

# Nine curves at y = 0, of which some run backwards, one at y = 50, and four at y = 20.
LINES = [straight([0, 0, z], [30, 0, z])[:: 1 if z % 2 else -1] for z in range(-4, 5)]
LINES += [straight([0, 50, 0], [30, 50, 0])] + [straight([0, 20, z], [30, 20, z], 7) for z in range(4)]


def column(table, name):
    return vtk_to_numpy(table.GetColumnByName(name))


def test_clusters_centroids_and_tubes():
    clustering = CurveClustering()
    found = run(clustering, polylines(LINES), Threshold=10, MinimumClusterSize=2)
    assert cell_array(found, "ClusterId").tolist() == [0] * 9 + [-1] + [2] * 4
    assert cell_array(found, "ClusterSize").tolist() == [9] * 9 + [1] + [4] * 4
    np.testing.assert_allclose(cell_array(found, "CentroidDistance")[:10], [*np.abs(np.arange(-4, 5)), 0], atol=1e-5)
    assert clustering.summary == "2 clusters; 1 of 14 curves are outliers"
    opacity = [each.max() for each in split(unpacked(point_array(found, "LineShading"))[1], LINES)]
    assert opacity.pop(9) < 0.2 and min(opacity) == 1

    centroids, tubes = map(clustering.GetOutputDataObject, (1, 2))
    assert cell_array(centroids, "ClusterId").tolist() == [0, 2]
    np.testing.assert_allclose(curves_of(centroids)[1], straight([0, 20, 1.5], [30, 20, 1.5], 12), atol=1e-5)
    y, z = points(tubes)[:, 1:].T
    thick, thin = np.hypot(y, z)[y < 10], np.hypot(y - 20, z - 1.5)[y > 10]
    np.testing.assert_allclose(thick.max() ** 2 / thin.max() ** 2, 9 / 4, rtol=1e-4)
    assert cell_array(run(clustering, RemoveOutliers=1), "CurveId").tolist() == [*range(9), *range(10, 14)]


def test_only_the_threshold_and_the_points_cluster_anew(monkeypatch):
    runs, cluster = [], curve_clustering.cluster_nodes
    monkeypatch.setattr(curve_clustering, "cluster_nodes", lambda *given: runs.append(1) or cluster(*given))
    clustering = CurveClustering()
    run(clustering, polylines(LINES), Threshold=10)
    assert run(clustering, MinimumClusterSize=99, RemoveOutliers=1).GetNumberOfCells() == 0
    assert clustering.summary.endswith("the largest cluster has 9") and len(runs) == 1
    assert run(clustering, MinimumClusterSize=9, Threshold=60).GetNumberOfCells() == 14 and len(runs) == 2


def test_of_very_many_clusters_the_largest_get_tubes(monkeypatch):
    monkeypatch.setattr(curve_clustering, "_MOST_TUBE_POINTS", 24)
    clustering = CurveClustering()
    run(clustering, polylines(LINES), Threshold=10)
    assert set(cell_array(clustering.GetOutputDataObject(2), "ClusterId")) == {0, 2}
    assert clustering.GetOutputDataObject(1).GetNumberOfCells() == 3 and "largest 2" in clustering.summary


def bundle():
    data = polylines(LINES[:9])
    x, _, z = points(data).T
    attach(data.GetPointData(), rising=x + z, arrow=np.outer(x, [3, 4, 0]))
    attach(data.GetCellData(), weight=np.arange(9.0))
    return data


def test_a_profile_has_its_closed_form():
    profile = BundleProfile()
    table = run(profile, bundle(), Array=("POINTS", "rising"), NumberOfNodes=7)
    along = np.linspace(0, 30, 7)
    np.testing.assert_allclose(column(table, "Mean"), along, atol=1e-9)
    np.testing.assert_allclose(column(table, "StandardDeviation"), np.arange(9).std())
    assert column(table, "Count").tolist() == [9] * 7 and column(table, "Node").tolist() == list(range(7))
    assert profile.summary == "9 curves along +x, spread 2.22"
    line = profile.GetOutputDataObject(1)
    np.testing.assert_allclose(points(line), np.outer(along, [1, 0, 0]), atol=1e-9)
    np.testing.assert_array_equal(point_array(line, "Mean"), column(table, "Mean"))
    table = run(profile, Array=("POINTS", "arrow"), Reverse=1)
    np.testing.assert_allclose(column(table, "Mean"), 5 * along[::-1], atol=1e-9)
    np.testing.assert_allclose(column(table, "ArcLength"), along)


def test_streamlines_keep_the_direction_of_the_flow():
    data = polylines([straight([30, y, 0], [0, y, 0]) for y in range(3)])
    attach(data.GetPointData(), IntegrationTime=30 - points(data)[:, 0])
    assert column(run(BundleProfile, data), "Mean")[-1] == 30
    assert column(run(BundleProfile, data, Orientation="Alike"), "Mean")[-1] == 0


@pytest.mark.parametrize(
    ("data", "array", "words"),
    [(lambda: polylines(LINES), "", "no point array"), (bundle, "weight", "one value for each whole curve")],
)
def test_without_a_point_array_it_names_the_cure(log, data, array, words):
    run(BundleProfile, data(), Array=("CELLS", array))
    message = log.error()
    assert words in message and "Sample Volume" in message


def test_what_is_no_bundle_or_has_no_values_is_warned_of(log):
    data = polylines(walks(0, 20, 9))
    attach(data.GetPointData(), x=points(data)[:, 0].copy())
    run(BundleProfile, data)
    assert "too far apart to be one bundle" in log.warning()
    data = bundle()
    point_array(data, "rising")[:] = np.nan
    run(BundleProfile, data, Array=("POINTS", "rising"))
    assert "NaN all along" in log.warning()


@pytest.mark.parametrize("kind", [BundleProfile, CurveClustering])
def test_faded_curves_are_warned_of(kind, log):
    options = {"Center": (9, 0, 4), "Radius": 2.5}
    run(kind, run(CurvesInRegion, bundle(), Keep="All Curves", **options))
    assert "6 curves that are not selected count too" in log.warning()
    cured = kind()
    run(cured, run(CurvesInRegion, bundle(), **options))
    assert "3 curves" in cured.summary

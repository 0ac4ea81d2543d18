"""From anatomy to a measured bundle, on real data, with DIPY to check each step."""

import nibabel
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray

from strandline.core import bundle_profile
from strandline.plugins.client import colour_maps, regions
from support.data import real
from support.lines import length_of, unpacked
from support.pipeline import cell_array, curves_of, output, point_array, polylines, producer

pytestmark = pytest.mark.slow

CORTICOSPINAL = 62  # in the atlas's own array


def opened(pv, name):
    source = pv.OpenDataFile(real(name))
    source.UpdatePipeline()
    return source


@pytest.mark.once
def test_the_walkthrough(pv, tmp_path, dipy):
    from dipy.io.streamline import load_tractogram
    from dipy.stats.analysis import afq_profile
    from dipy.tracking.streamline import orient_by_streamline
    from dipy.tracking.utils import target_line_based

    fibres, t1 = opened(pv, "tracts/human_atlas.vtp"), opened(pv, "volumes/MNI152_2009_template.nii.gz")
    names = ["Brain-Stem", "ctx_lh_G_precentral"]
    labels = opened(pv, "volumes/FreeSurferSeg.nii.gz")
    motor = pv.CurvesInLabels(Input=fibres, Volume=labels, NamedLabels=names, MatchLabels="All")
    atlas = nibabel.load(labels.FileName)
    expected = curves_of(output(fibres))
    for label in (16, 11129):
        expected = list(target_line_based(expected, atlas.affine, np.asarray(atlas.dataobj) == label))
    assert [len(line) for line in curves_of(output(motor))] == [len(line) for line in expected]

    box = {"Region": "Box", "Position": [-70, -24, 11], "Length": [27, 27, 27]}
    trimmed = pv.CurvesInRegion(Input=motor, Rule="Avoids", **box)
    trimmed.UpdatePipeline()
    bundle = pv.CurveClustering(Input=trimmed, MinimumClusterSize=5, RemoveOutliers=1)
    found = cell_array(output(bundle), "cluster")
    assert len(found) >= 50
    entering = np.count_nonzero(cell_array(output(motor), "cluster") == CORTICOSPINAL)
    assert np.count_nonzero(found == CORTICOSPINAL) == entering > 0.95 * len(found)

    sampled = pv.SampleVolume(Input=bundle, Volume=t1)
    sampled.UpdatePipeline()
    pv.SaveData(str(tmp_path / "profile.csv"), pv.BundleProfile(Input=sampled), Precision=9)
    table = np.genfromtxt(tmp_path / "profile.csv", delimiter=",", names=True)
    pv.SaveData(str(tmp_path / "bundle.trk"), sampled, ReferenceImage=t1.FileName)
    image = nibabel.load(t1.FileName)
    saved = load_tractogram(str(tmp_path / "bundle.trk"), image).streamlines
    assert len(saved) == len(found) == table["Count"][0]
    upward = orient_by_streamline(saved, np.linspace([-5, -30, -50], [-25, -20, 70], 12))
    np.testing.assert_allclose(table["Mean"], afq_profile(image.get_fdata(), upward, image.affine), rtol=2e-3)


@pytest.mark.once
def test_a_model_bundle_finds_itself_among_other_fibres(pv):
    fibres = opened(pv, "tracts/human_atlas.vtp")
    tract = pv.Threshold(Input=fibres, Scalars=["CELLS", "cluster"])
    tract.LowerThreshold = tract.UpperThreshold = CORTICOSPINAL
    model = pv.Transform(Input=tract)
    model.Transform.Translate = [1, 1, -1]
    options = {"QueryAlong": "Similar Shape", "Search": "Within Radius", "Radius": 3}
    found = cell_array(output(pv.NearestCurvesWithCustomQuery(Input=fibres, Query=model, **options)), "cluster")
    assert np.count_nonzero(found == CORTICOSPINAL) == output(tract).GetNumberOfCells() > 0.9 * len(found)


def test_a_region_is_drawn_in_the_colour_of_its_rule(pv, view):
    fibres = pv.FiberPhantom(FibersPerBundle=5)
    fibres.UpdatePipeline()
    region = pv.CurvesInRegion(Input=fibres)
    display = pv.Show(pv.OutputPort(region, 2), view)
    picks = list(display.DiffuseColor)
    region.Rule = "Avoids"
    view.Update()
    assert list(display.DiffuseColor) != picks and display.DiffuseColor[1] < 0.5
    display.DiffuseColor = [0, 0, 1]
    region.Rule = "Enters"
    view.Update()
    assert list(display.DiffuseColor) == [0, 0, 1]


def test_each_cluster_keeps_a_colour_as_their_number_grows(pv, view):
    clusters = pv.CurveClustering(Input=pv.FiberPhantom(FibersPerBundle=20), Threshold=30)
    display = pv.Show(clusters, view)
    for clusters.Threshold in (30, 4):
        view.Update()
        count = len(set(cell_array(output(clusters), "ClusterId")))
        assert list(display.ColorArrayName) == ["CELLS", "ClusterId"]
        assert colour_maps.has_distinct_colours(display.LookupTable.SMProxy)
        assert display.LookupTable.NumberOfTableValues == count + 1 > 2


def test_a_profile_is_charted_with_its_names(pv, view):
    fibres = pv.FiberPhantom(FibersPerBundle=5)
    fibres.UpdatePipeline()
    values = pv.Elevation(
        Input=pv.Calculator(Input=pv.NearestCurves(Input=fibres, NumberOfCurves=1), Function="coordsX")
    )
    values.UpdatePipeline()
    profile = pv.BundleProfile(Input=values, Array=["POINTS", "Result"])
    chart = pv.CreateView("XYChartView")
    display = pv.Show(profile, chart)
    assert sorted(display.SeriesVisibility) == ["Lower", "Mean", "Upper"]
    assert (chart.BottomAxisTitle, chart.LeftAxisTitle) == ("Node", "Result")
    profile.Array = ["POINTS", "Elevation"]
    chart.Update()
    assert chart.LeftAxisTitle == "Elevation"


@pytest.mark.parametrize("region", ["Sphere", "Box"])
@pytest.mark.parametrize("is_updated", [True, False])
def test_a_region_starts_on_the_curves(pv, region, is_updated):
    angles = np.linspace(0, np.pi, 50)
    arch = pv.Calculator(Input=producer(polylines([np.c_[np.cos(angles), np.sin(angles), 0 * angles] + 7])))
    arch.Function = "1"
    if is_updated:
        arch.UpdatePipeline()
    picking = pv.CurvesInRegion(Input=arch, Region=region)
    assert output(picking).GetNumberOfCells() == 1
    if is_updated:
        np.testing.assert_allclose(picking.Center, [7, 8, 7], atol=0.04)
        np.testing.assert_allclose(np.add(picking.Position, np.divide(picking.Length, 2)), picking.Center)


@pytest.mark.parametrize("name", ["CurvesInLabels", "SampleVolume"])
def test_lines_in_lps_are_warned_of_until_they_are_turned(pv, log, name):
    data = polylines([[(1, 1, 0), (2, 2, 0)]])
    space = vtkStringArray()
    space.SetName("SPACE")
    space.InsertNextValue("LPS")
    data.GetFieldData().AddArray(space)
    lines, image = producer(data), pv.Wavelet()
    getattr(pv, name)(Input=lines, Volume=image).UpdatePipeline()
    assert "rotation of 180 about z" in log.warning()
    turned = pv.Transform(Input=lines)
    turned.Transform.Rotate = [0, 0, 180]
    assert output(getattr(pv, name)(Input=turned, Volume=image)).GetBounds()[0] == pytest.approx(-2)


@pytest.mark.parametrize("keep", ["Selected Curves", "All Curves"])
def test_a_region_from_the_menu_narrows_the_pick_before_it(pv, keep):
    first = pv.CurvesInRegion(Input=pv.FiberPhantom(FibersPerBundle=20), Center=[0, 20, -25], Radius=9, Keep=keep)
    picked = cell_array(output(first), "Selected").sum()
    second = pv.CurvesInRegion(Input=first, Rule="Avoids", Center=[900, 0, 0])
    regions.start_from_pick(second.SMProxy)
    assert cell_array(output(second), "Selected").sum() == picked > 0 and second.Keep == keep


@pytest.mark.once
def test_added_points_bring_the_profile_of_coarse_fibres_to_that_of_the_image(pv):
    fibres, t1 = opened(pv, "tracts/stroke.trk"), opened(pv, "volumes/MNI152_2009_template.nii.gz")
    bundle = pv.NearestCurves(Input=fibres, QueryAlong="Similar Shape", QueryPoint=[0, -38, 16], NumberOfCurves=30)
    expected = bundle_profile(curves_of(output(bundle)), nibabel.load(t1.FileName)).mean
    sampled = pv.SampleVolume(Input=bundle, Volume=t1)
    profile = pv.BundleProfile(Input=sampled, Array=["POINTS", "Values"])
    errors = []
    for sampled.AddPoints in (0, 1):
        errors.append(np.abs(vtk_to_numpy(output(profile).GetColumnByName("Mean")) - expected).max())
    assert errors[1] < 0.01 * np.ptp(expected) < errors[0]
    lengths = [[length_of(line) for line in curves_of(output(each))] for each in (sampled, bundle)]
    np.testing.assert_allclose(*lengths, rtol=1e-5)
    assert unpacked(point_array(output(sampled), "LineShading"))[1].min() == 1

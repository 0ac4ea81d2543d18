import gc
import re

import numpy as np
import pytest

from strandline.core import CurveSet, LineImportance
from strandline.core.curves.strongest import StrongestLines
from strandline.filters.line_saliency_opacity import LineSaliencyOpacity
from strandline.plugins.camera import follow_view, stop_following, take_view
from support.data import real
from support.lines import hidden_vortex, length_of, opaque_stretches, real_curves, split, straight
from support.pictures import aim, pixels
from support.pipeline import attach, cell_array, curves_of, output, point_array, points, polylines, producer, run
from support.programs import VERSION

# The atlas's bundles, as told from where they run, and how many of their fibres make them plain to see.
MAJOR_TRACTS = {
    "left corticospinal tract": ([62], 10),
    "right corticospinal tract": ([63], 5),
    "corpus callosum": ([85, 86, 87, 88], 30),
    "left arcuate": ([0], 8),
    "right arcuate": ([1], 5),
    "cingulum": (range(2, 12), 15),
}


def assert_in_range(result):
    for name in ("Importance", "Opacity"):
        values = point_array(result, name)
        assert ((values >= 0) & (values <= 1)).all()
    assert np.abs(point_array(result, "RGBA")[:, 3] - 255 * point_array(result, "Opacity")).max() <= 0.51


@pytest.fixture
def vortex(pv):
    """A red vortex inside two thousand blue lines."""
    lines = hidden_vortex(2000)
    data = polylines(lines)
    attach(data.GetCellData(), kind=(np.arange(len(lines)) < 12).astype(float))
    opacity = pv.LineSaliencyOpacity(Input=producer(data), ColorMode="Array", ColorMap="Blue to Red")
    opacity.ColorArray = ["CELLS", "kind"]
    return opacity


@pytest.mark.slow
@pytest.mark.once
def test_defaults_on_the_atlas(pv):
    opacity = pv.LineSaliencyOpacity(Input=pv.OpenDataFile(real("tracts/human_atlas.vtp")))
    result = output(opacity)
    assert_in_range(result)
    shown = np.array([each.min() == 1 for each in split(point_array(result, "Opacity"), curves_of(result))])
    bundles = cell_array(result, "cluster")
    for name, (ids, least) in MAJOR_TRACTS.items():
        assert shown[np.isin(bundles, ids)].sum() >= least, name
    assert shown[np.isin(bundles, (62, 63))].mean() > 1.5 * shown.mean()

    opacity.OpacityMode = "Importance Only"
    result = output(opacity)
    importance = point_array(result, "Importance")
    assert np.array_equal(
        importance, LineImportance(CurveSet(*real_curves("tracts/human_atlas.vtp"))).measure("Saliency")
    )
    assert 0.005 < (importance > 0.9).mean() < 0.1
    assert (np.diff(point_array(result, "Opacity")[np.argsort(importance)]) >= -1e-6).all()


def room_lines(pv, file, vectors, time):
    """Streamlines from all over a room."""
    flow = pv.ForceTime(Input=pv.OpenDataFile(real(f"fields/{file}")), ForcedTime=time, IgnorePipelineTime=1)
    flow.UpdatePipeline()
    bounds = np.reshape(flow.GetDataInformation().GetBounds(), (3, 2))
    size = np.ptp(bounds, axis=1).max()
    tracer = pv.StreamTracer(Input=flow, SeedType="Point Cloud", Vectors=["POINTS", vectors])
    tracer.SeedType.Center, tracer.SeedType.Radius = bounds.mean(axis=1).tolist(), 0.55 * size
    tracer.SeedType.NumberOfPoints, tracer.MaximumStreamlineLength = 800, 2 * size
    return tracer, size


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "vectors", "time"), [("office.binary.vtk", "vectors", 0), ("hot_room/case.foam", "U", 1000)]
)
def test_defaults_on_a_room_show_long_stretches_of_moving_air(pv, file, vectors, time):
    tracer, size = room_lines(pv, file, vectors, time)
    opacity = pv.LineSaliencyOpacity(Input=tracer)
    result = output(opacity)
    curves, values = curves_of(result), point_array(result, "Opacity").copy()
    total = sum(map(length_of, curves))
    lengths = np.array([length_of(stretch) for stretch in opaque_stretches(curves, values)])
    assert lengths.sum() / total == pytest.approx(0.05, abs=0.003)
    assert lengths.min() > 0.15 * size and np.median(lengths) > 0.4 * size
    assert 0.005 < np.median(values) < 0.06

    speeds = np.linalg.norm(point_array(result, vectors), axis=1)
    steps = np.concatenate([np.r_[0, np.linalg.norm(np.diff(curve, axis=0), axis=1)] for curve in curves])
    order = np.argsort(speeds)
    median = speeds[order][np.searchsorted(np.cumsum(steps[order]), total / 2)]
    assert (speeds < 0.04 * median).any() and speeds[values > 0.1].min() > 0.04 * median
    assert speeds[values == 1].max() > 0.8 * speeds.max()  # the jet

    opacity.OpacityMode = "View Dependent"
    seen = point_array(output(opacity), "Opacity")
    assert (seen <= values).all() and 0.5 < seen[values == 1].mean() < 0.98

    for opacity.Importance in ("Linear Entropy", "Angular Entropy"):
        shares = []
        for opacity.EntropyForm in ("Variety", "As Printed"):
            shares.append(steps[point_array(output(opacity), "Importance") > 0.5].sum() / total)
        assert 0.02 < shares[0] < min(0.3, shares[1] / 2)


@pytest.mark.slow
@pytest.mark.parametrize("field", ["office.binary.vtk", "carotid.vtk"])
def test_every_measure_on_real_streamlines_that_stall(pv, field):
    flow = pv.OpenDataFile(real(f"fields/{field}"))
    flow.UpdatePipeline()
    opacity = pv.LineSaliencyOpacity(
        Input=pv.StreamTracer(Input=flow, SeedType="Point Cloud"), OpacityMode="View Dependent"
    )
    opacity.ImportanceArray = ["POINTS", "vectors"]
    for measure in opacity.Importance.Available:
        opacity.Importance = measure
        assert_in_range(output(opacity))
        assert np.ptp(point_array(output(opacity), "Importance")) > (0.3 if measure == "Saliency" else 0)


@pytest.mark.slow
@pytest.mark.parametrize("position", [(5, 0, 0), (-3, 4, 0.5), (-1, -5, -1)])
def test_the_vortex_shows_through_from_every_side(pv, view, vortex, position):
    def red_share():
        middle = pixels(view)[120:180, 190:210]
        return (middle[..., 0] > middle[..., 2] + 30).mean()

    pv.Show(vortex, view)
    aim(view, position)
    take_view(vortex, view)
    assert red_share() > 0.5
    vortex.ViewStartsFrom = "All Lines"
    assert red_share() > 0.6
    assert (pixels(view)[120:180, 110:130, 0] < 100).mean() > 0.8  # beside it, the context stays opaque
    vortex.OcclusionWeight = vortex.ClutterWeight = 0
    assert red_share() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("tubes", ["lines", "as tubes", "Tube"])
def test_translucent_lines_are_drawn_in_depth_order(pv, view, tubes):
    """Twenty red lines before twenty blue, stored in turns, each at an opacity of 0.2."""
    depths = np.ravel([[1 + i / 20, -1 - i / 20] for i in range(20)])
    data = polylines([straight([-2, y, 0], [2, y, 0], 2) for y in depths] + [straight([9, 0, 9], [9, 1, 9], 2)])
    attach(data.GetCellData(), side=np.append(depths > 0, 0).astype(float), last=np.arange(41) // 40)
    shown = pv.LineSaliencyOpacity(Input=producer(data), Importance="Array", OcclusionWeight=8, ClutterWeight=0)
    shown.OpacityMode = "Importance Only"
    shown.ImportanceArray, shown.ColorArray = ["CELLS", "last"], ["CELLS", "side"]
    shown.ColorMode, shown.ColorMap = "Array", "Blue to Red"
    assert point_array(output(shown), "Opacity")[0] == pytest.approx(0.2)
    display = pv.Show(pv.Tube(Input=shown, Radius=0.02) if tubes == "Tube" else shown, view)
    display.LineWidth, display.RenderLinesAsTubes, display.Ambient, display.Diffuse = 9, tubes == "as tubes", 1, 0
    for side, colour in ((1, (187, 26, 46)), (-1, (52, 87, 196))):
        aim(view, (0, 5 * side, 0))
        view.MaximumNumberOfPeels = 4  # ParaView's default sorts the nearest layers, and blends the rest
        assert np.abs(pixels(view)[150, 190:210] - colour).max() < 45
        view.MaximumNumberOfPeels = 40
        assert np.abs(pixels(view)[150, 190:210] - colour).max() < 6


def test_neither_a_camera_change_nor_the_share_ranks_the_lines_again(vortex, monkeypatch):
    first = point_array(output(vortex), "Opacity").copy()
    monkeypatch.delattr(LineImportance, "measure")
    monkeypatch.delattr(StrongestLines, "__init__")
    vortex.OpacityMode, vortex.CameraPosition = "View Dependent", [3, 1, 0]
    assert np.abs(point_array(output(vortex), "Opacity") - first).max() > 0.5
    vortex.OpacityMode, vortex.VisibleShare = "Strongest Lines", 0.5
    assert (point_array(output(vortex), "Opacity") == 1).mean() == pytest.approx(0.5, abs=0.03)


@pytest.fixture
def ladder():
    """A hundred parallel lines, whose array `rung` counts them, but for one outlier."""
    data = polylines([straight([0, y, 0], [100, y, 0]) for y in range(100)])
    attach(data.GetCellData(), rung=np.r_[np.arange(99.0), 1e9])
    return data


def test_an_array_is_scaled_as_chosen_and_chooses_the_strongest_lines(ladder):
    algorithm = LineSaliencyOpacity()

    def by_line(name, **properties):
        return point_array(run(algorithm, ladder, **properties), name)[25::50]

    rungs = np.arange(100)
    importance = by_line("Importance", Importance="Array", ImportanceArray=["CELLS", "rung"])
    np.testing.assert_allclose(importance, np.clip((rungs - 2) / 95, 0, 1), atol=1e-6)
    assert np.flatnonzero(by_line("Opacity") == 1).min() > 60
    assert np.flatnonzero(by_line("Opacity", InvertImportance=1) == 1).max() < 40
    importance = by_line("Importance", InvertImportance=0, ImportanceScaling="Range", ImportanceRange=(10, 20))
    np.testing.assert_allclose(importance, np.clip((rungs - 10) / 10, 0, 1), atol=1e-6)
    assert by_line("Importance", ImportanceScaling="Least To Greatest")[:99].max() < 1e-6

    cell_array(ladder, "rung")[:] = -rungs  # nothing that was kept may outlive the array's values
    ladder.GetCellData().GetArray("rung").Modified()
    assert np.flatnonzero(by_line("Opacity") == 1).max() < 40


def test_a_range_that_is_upside_down_is_refused(ladder, log):
    options = {"Importance": "Array", "ImportanceScaling": "Range", "ImportanceRange": (5, 2)}
    assert run(LineSaliencyOpacity, ladder, **options).GetNumberOfPoints() == 0
    assert "Importance Range runs from 5 to 2. Make its first value the lower one." in log.error()


@pytest.mark.slow
def test_a_state_without_the_newer_choices_keeps_the_older_behaviour(pv, tmp_path):
    newer = {"ImportanceScaling": "Percentiles", "EntropyForm": "Variety", "ViewStartsFrom": "Strongest Lines"}
    older = {"ImportanceScaling": "Least To Greatest", "EntropyForm": "As Printed", "ViewStartsFrom": "All Lines"}
    file = tmp_path / "state.pvsm"

    def choices():
        output(proxy := pv.FindSource("saved"))
        return {name: getattr(proxy.GetClientSideObject().settings, name) for name in newer}

    def reopen(without=()):
        pv.SaveState(str(file))
        text = file.read_text()
        for name in without:
            text = re.sub(f'<Property name="{name}".*?</Property>', "", text, flags=re.DOTALL)
        file.write_text(text)
        pv.ResetSession()
        pv.LoadState(str(file))

    pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2), registrationName="saved")
    assert choices() == newer
    reopen()
    assert choices() == newer
    reopen(without=newer)
    assert choices() == older
    reopen()
    assert choices() == older
    for name, text in newer.items():
        setattr(pv.FindSource("saved"), name, text)
    assert choices() == newer


@pytest.mark.slow
def test_following_through_an_animation_and_a_state(pv, view, vortex, tmp_path):
    pv.Show(vortex, view)
    aim(view, (5, 0, 0))
    follow_view(vortex, view)
    before = point_array(output(vortex), "Opacity").copy()
    scene, track = pv.GetAnimationScene(), pv.GetCameraTrack(view)
    track.Mode = "Interpolate Camera"
    track.KeyFrames = [
        pv.CameraKeyFrame(KeyTime=t, Position=p, ViewUp=[0, 0, 1]) for t, p in ((0, [5, 0, 0]), (1, [0, 5, 0]))
    ]
    scene.GoToLast()
    if VERSION < (6, 0):  # it plays one frame behind
        pv.Render(view)
    assert list(vortex.CameraPosition) == pytest.approx([0, 5, 0], abs=1e-6)
    drawn = vortex.GetClientSideObject().GetOutputDataObject(0)  # as the frame left it, with no update of ours
    assert np.abs(point_array(drawn, "Opacity") - before).max() > 0.5
    scene.Cues.remove(track)
    stop_following(vortex)
    view.CameraPosition = [1, 2, 3]
    assert list(vortex.CameraPosition) == pytest.approx([0, 5, 0], abs=1e-6)

    phantom = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=5), registrationName="saved")
    follow_view(phantom, view)
    pv.SaveState(str(tmp_path / "following.pvsm"))
    pv.ResetSession()
    pv.LoadState(str(tmp_path / "following.pvsm"))
    pv.GetRenderViews()[0].CameraPosition = [7, 8, 9]
    assert list(pv.FindSource("saved").CameraPosition) == [7, 8, 9]


def test_colours(pv):
    opacity = pv.LineSaliencyOpacity(Input=producer(polylines([[[0, 0, 0], [0, -2, 0]], [[0, 0, 0], [3, 0, 4]]])))
    assert point_array(output(opacity), "RGBA")[::2, :3].tolist() == [[0, 255, 0], [153, 0, 204]]
    opacity.ColorMode, opacity.SolidColor = "Solid", [1, 0.2, 0]
    assert point_array(output(opacity), "RGBA")[::2, :3].tolist() == [[255, 51, 0]] * 2


def test_nan_in_the_array_and_no_such_array(pv, log):
    data = polylines([straight([0, 0, 0], [1, 0, 0], 5)])
    attach(data.GetPointData(), age=np.where(points(data)[:, 0] == 0.5, np.nan, points(data)[:, 0]))
    opacity = pv.LineSaliencyOpacity(Input=producer(data), Importance="Array", ImportanceArray=["POINTS", "age"])
    assert point_array(output(opacity), "Importance").tolist() == [0, 0.25, 0, 0.75, 1]
    assert "1 values of 'age' are not finite" in log.warning()
    opacity.ImportanceArray = ["POINTS", "agee"]
    assert output(opacity).GetNumberOfPoints() == 0
    assert (
        log.error()
        == "Line Saliency Opacity: the input has no array named 'agee'. Set Importance Array to one of: age."
    )


def test_deleting_a_following_filter_leaves_no_link(pv, view):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2))
    manager = view.SMProxy.GetSessionProxyManager()
    gc.collect()
    before = manager.GetNumberOfLinks()
    follow_view(opacity, view)
    assert manager.GetNumberOfLinks() > before
    pv.Delete(opacity)
    del opacity
    gc.collect()
    view.CameraPosition = [1, 200, 3]
    assert manager.GetNumberOfLinks() == before

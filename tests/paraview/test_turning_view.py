import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

from strandline.plugins.camera import follow_view
from strandline.plugins.client import turning
from support.pictures import aim, drawn, pixels


def last_frame(view):
    window, frame = view.GetRenderWindow(), vtkUnsignedCharArray()
    width, height = window.GetSize()
    window.GetPixelData(0, 0, width - 1, height - 1, 1, frame, 0)
    return vtk_to_numpy(frame).reshape(height, width, 3).astype(int)


def still_and_turning(view):
    view.StillRender()
    still = last_frame(view)
    view.InteractiveRender()
    return still, last_frame(view)


@pytest.fixture
def slow_view(view, monkeypatch):
    """A view in which the phantom counts as a great many lines."""
    monkeypatch.setattr(turning, "_FRAME_SECONDS", 0.0)
    monkeypatch.setattr(turning, "_FEWEST_POINTS", 4000)
    view.LODThreshold, view.UseFXAA = 0, 0
    return view


def test_lines_that_follow_the_view_stay_drawn_while_it_turns_and_catch_up_after(pv, view):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom())
    pv.Show(opacity, view)
    aim(view, (0, -250, 0))
    follow_view(opacity, view)
    still = np.count_nonzero(pixels(view).min(axis=2) < 200)
    for _ in range(3):
        view.GetActiveCamera().Azimuth(5)
        view.InteractiveRender()
        assert np.count_nonzero(last_frame(view).min(axis=2) < 200) > still / 2 > 500
    view.StillRender()
    assert opacity.GetClientSideObject().stored("CameraPosition") == view.GetActiveCamera().GetPosition()
    assert not view.GetNeedsUpdate()


@pytest.mark.parametrize("kind", ["own", "by cells", "clipped"])
def test_a_turning_view_draws_a_share_in_the_same_colours_and_then_all_again(pv, slow_view, kind):
    view, source = slow_view, pv.FiberPhantom(FibersPerBundle=100)
    if kind == "clipped":
        source = pv.Clip(Input=source, ClipType="Plane", Invert=0)
    display = pv.Show(source, view)
    if kind == "by cells":
        pv.ColorBy(display, ("CELLS", "Bundle"))
    aim(view, (0, -60, 250))
    still, moving = still_and_turning(view)
    assert 0.15 * drawn(still).sum() < drawn(moving).sum() < 0.9 * drawn(still).sum()
    assert (drawn(moving) & ~drawn(still)).sum() < 0.02 * drawn(moving).sum()
    both = drawn(moving) & drawn(still)
    np.testing.assert_allclose(moving[both].mean(axis=0), still[both].mean(axis=0), atol=20)
    view.StillRender()
    assert np.array_equal(last_frame(view), still)


def test_lines_under_the_lod_threshold_are_all_drawn(pv, slow_view):
    slow_view.LODThreshold = 1000
    pv.Show(pv.FiberPhantom(FibersPerBundle=100), slow_view)
    aim(slow_view, (0, -60, 250))
    still, moving = still_and_turning(slow_view)
    assert drawn(moving).sum() == pytest.approx(drawn(still).sum(), rel=0.03)


def test_blocks_keep_their_own_looks_while_the_view_turns(pv, slow_view):
    first = pv.FiberPhantom(FibersPerBundle=100)
    second = pv.Transform(Input=pv.FiberPhantom(FibersPerBundle=100))
    second.Transform.Translate = [0, 0, 60]
    display = pv.Show(pv.GroupDatasets(Input=[first, second], BlockNames=["low", "high"]), slow_view)
    display.ColorArrayName = ["POINTS", ""]
    display.BlockSelectors = ["/Root/low"]
    display.BlockColors = ["/Root/low", "1", "0", "0"]
    aim(slow_view, (0, -300, 30), (0, 0, 30))
    still, moving = still_and_turning(slow_view)
    assert drawn(still).sum() > 1000
    assert 100 < drawn(moving).sum() < 0.95 * drawn(still).sum()
    assert (drawn(moving) & ~drawn(still)).sum() < 0.02 * drawn(moving).sum()
    red, green, _ = moving[drawn(moving)].mean(axis=0)
    assert red > green + 50

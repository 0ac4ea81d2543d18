"""A camera link lasts as long as its filter and its view, and no longer."""

import re
import runpy

import pytest

from strandline.plugins.camera import follow_view, run_macro, stop_following, take_view
from support.programs import SCRIPTS, pvpython

pytestmark = pytest.mark.slow


def following(pv, view, name="following"):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2), registrationName=name)
    follow_view(opacity, view)
    return opacity


def test_filters_follow_a_view_independently(pv, view):
    stopped, deleted, renamed = (following(pv, view, name) for name in "abc")
    view.CameraPosition = [7, 8, 9]
    assert [list(each.CameraPosition) for each in (stopped, deleted, renamed)] == [[7, 8, 9]] * 3
    stop_following(stopped)
    pv.Delete(deleted)
    pv.RenameSource("d", renamed)
    view.CameraPosition = [1, 2, 3]
    assert [list(each.CameraPosition) for each in (stopped, deleted, renamed)] == [[7, 8, 9], [7, 8, 9], [1, 2, 3]]


@pytest.mark.parametrize("action", [take_view, follow_view])
def test_a_macro_leaves_the_camera_where_it_is(pv, view, action):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2))
    pv.Show(opacity, view)
    view.CameraPosition = [7, 8, 9]
    run_macro(action)
    assert list(view.CameraPosition) == list(opacity.CameraPosition) == [7, 8, 9]


def test_a_state_saved_after_deleting_opens_whole(pv, view, tmp_path):
    following(pv, view, "kept")
    deleted = following(pv, view, "deleted")
    pv.Delete(deleted)  # the variable keeps the proxy alive
    pv.SaveState(str(tmp_path / "state.pvsm"))
    pv.ResetSession()
    pv.LoadState(str(tmp_path / "state.pvsm"))
    pv.GetRenderViews()[0].CameraPosition = [7, 8, 9]
    assert list(pv.FindSource("kept").CameraPosition) == [7, 8, 9]


@pytest.mark.parametrize("end", ["filter", "view"])
def test_deleting_what_a_state_has_linked(pv, view, tmp_path, end):
    state = tmp_path / "state.pvsm"
    following(pv, view)
    pv.SaveState(str(state))
    assert "<PropertyLink" in state.read_text()
    pvpython(SCRIPTS / "delete_from_state.py", state, end)
    assert "<PropertyLink" not in state.read_text()


def test_the_tick_box_starts_and_stops_following(pv, view):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2))
    pv.Show(opacity, view)
    view.CameraPosition = [4, 5, 6]
    opacity.FollowView = 1
    assert list(opacity.CameraPosition) == [4, 5, 6] and opacity.OpacityMode == "View Dependent"
    view.CameraPosition = [7, 8, 9]
    opacity.FollowView = 0
    view.CameraPosition = [1, 2, 3]
    assert list(opacity.CameraPosition) == [7, 8, 9]
    for stop in (stop_following, take_view):
        follow_view(opacity, view)
        assert opacity.FollowView == 1
        stop(opacity)
        assert opacity.FollowView == 0 and view.SMProxy.GetSessionProxyManager().GetNumberOfLinks() == 0


def test_view_dependent_starts_from_the_views_camera(pv, view):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom(FibersPerBundle=2))
    pv.Show(opacity, view)
    view.CameraPosition = [4, 5, 6]
    opacity.OpacityMode = "View Dependent"
    view.CameraPosition = [7, 8, 9]
    opacity.VisibleShare = 0.2
    assert list(opacity.CameraPosition) == [4, 5, 6]


@pytest.mark.parametrize("kind", ["pvsm", "older", "python"])
def test_a_state_goes_on_following_until_the_box_is_cleared(pv, view, tmp_path, kind):
    from paraview import smstate

    state = tmp_path / "state.pvsm"
    pv.Show(following(pv, view), view)
    pv.SaveState(str(state))
    script = tmp_path / "state.py"
    script.write_text(smstate.get_state())
    if kind == "older":
        newer = '<Property name="(FollowView|EntropyForm)".*?</Property>'
        state.write_text(re.sub(newer, "", state.read_text(), flags=re.DOTALL))
    pv.ResetSession()
    runpy.run_path(str(script)) if kind == "python" else pv.LoadState(str(state))
    opacity, (view,) = pv.FindSource("following"), pv.GetRenderViews()
    assert opacity.FollowView == 1 and opacity.EntropyForm == ("As Printed" if kind == "older" else "Variety")
    view.CameraPosition = [7, 8, 9]
    opacity.FollowView = 0
    view.CameraPosition = [1, 2, 3]
    assert list(opacity.CameraPosition) == [7, 8, 9]

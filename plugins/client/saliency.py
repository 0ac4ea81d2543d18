"""The settings of Line Saliency Opacity that concern the view: its camera, and the filter's own colours."""

from __future__ import annotations

from strandline.plugins.client import camera_links, colouring
from strandline.plugins.client.proxies import Proxy, number, put, render_views, text, visible_displays

NAME = "LineSaliencyOpacity"

_CAMERA = (
    "CameraPosition",
    "CameraFocalPoint",
    "CameraViewUp",
    "CameraViewAngle",
    "CameraParallelProjection",
    "CameraParallelScale",
)


def take_view(source: Proxy, view: Proxy) -> None:
    """Optimise the filter for the view as it is now, and stop following it."""
    camera_links.unlink(source)
    _copy_camera(source, view)
    put(source, OpacityMode="View Dependent", FollowView=0)


def follow_view(source: Proxy, view: Proxy) -> None:
    """Keep the filter optimised for the view as its camera moves."""
    camera_links.unlink(source)
    _copy_camera(source, view)
    for name in _CAMERA:
        camera_links.link(view, source, name)
    put(source, OpacityMode="View Dependent", FollowView=1)


def stop_following(source: Proxy) -> None:
    camera_links.unlink(source)
    put(source, FollowView=0)


def act_on_settings(source: Proxy) -> None:
    """Do what the properties now ask for."""
    shown = visible_displays(source)
    views = [view for view, _ in shown] or render_views(source)
    if not number(source, "FollowView"):
        camera_links.unlink(source)
    elif views and not camera_links.is_linked(source):
        follow_view(source, views[0])

    mode = text(source, "ColorMode")
    has_new_colours = mode != getattr(source, "strandline_colour_mode", "Direction")
    source.strandline_colour_mode = mode
    for view, display in shown:
        if display.GetXMLName() == colouring.SHADED_LINES_DISPLAY:  # an older display keeps its picture
            start_from_view(source, view)
            if has_new_colours:
                colouring.draw_rgba(display)


def has_own_colours(source: Proxy) -> bool:
    """Whether a source is this filter, with colours that only its RGBA shows."""
    return bool(source.GetXMLName() == NAME and text(source, "ColorMode") != "Direction")


def start_from_view(source: Proxy, view: Proxy) -> None:
    """Give View Dependent the view's camera if it has none."""
    ends = [source.GetProperty(name) for name in ("CameraPosition", "CameraFocalPoint")]
    has_camera = any(end.GetElement(axis) for end in ends for axis in range(3))
    if text(source, "OpacityMode") == "View Dependent" and not has_camera:
        _copy_camera(source, view)
        source.UpdateVTKObjects()


def _copy_camera(source: Proxy, view: Proxy) -> None:
    view.SynchronizeCameraProperties()
    for name in _CAMERA:
        source.GetProperty(name).Copy(view.GetProperty(name))

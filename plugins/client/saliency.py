"""The settings of Line Saliency Opacity that concern the view: its camera, and the filter's own colours."""

from __future__ import annotations

from strandline.plugins.client import camera_links, colouring
from strandline.plugins.client.proxies import (
    Proxy,
    has_point_array,
    input_of,
    number,
    put,
    render_views,
    text,
    visible_displays,
)

NAME = "LineSaliencyOpacity"

_USUAL_FIBRES = 20_000
_USUAL_STREAMLINE_CELLS = 2_000  # Stream Tracer makes one for each way from a seed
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


def follow_view(source: Proxy, view: Proxy, is_saved: bool = True) -> None:
    """Keep the filter optimised for the view as its camera moves."""
    camera_links.unlink(source)
    _copy_camera(source, view)
    for name in _CAMERA:
        camera_links.link(view, source, name, is_saved)
    put(source, OpacityMode="View Dependent", FollowView=1)


def stop_following(source: Proxy) -> None:
    camera_links.unlink(source)
    put(source, FollowView=0)


def act_on_settings(source: Proxy) -> None:
    """Do what the properties now ask for."""
    act_on_follow_view(source)
    mode = text(source, "ColorMode")
    has_new_colours = mode != getattr(source, "strandline_colour_mode", "Direction")
    source.strandline_colour_mode = mode
    for view, display in visible_displays(source):
        if display.GetXMLName() == colouring.SHADED_LINES_DISPLAY:  # an older display keeps its picture
            start_from_view(source, view)
            if has_new_colours:
                colouring.draw_rgba(display)


def act_on_follow_view(source: Proxy) -> None:
    """Start or stop following, as the box says."""
    if not number(source, "FollowView"):
        camera_links.unlink(source)
    elif not camera_links.is_linked(source):
        views = [view for view, _ in visible_displays(source, downstream=True)] or render_views(source)
        if views:
            follow_view(source, views[0], is_saved=False)


def start_with_fitting_share(source: Proxy) -> None:
    """The descriptor's Visible Share suits a whole brain, or a thousand streamlines. Fewer lines need more."""
    lines = input_of(source)
    if lines is None or not lines.GetDataInformation().DataSetTypeIsA("vtkPolyData"):  # Clip makes a cell of each step
        return
    usual = _USUAL_STREAMLINE_CELLS if has_point_array(lines, "IntegrationTime") else _USUAL_FIBRES
    count = lines.GetDataInformation().GetNumberOfCells() or usual
    share = number(source, "VisibleShare") * (usual / count) ** 0.38
    put(source, VisibleShare=round(min(max(share, 0.02), 0.3), 2))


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

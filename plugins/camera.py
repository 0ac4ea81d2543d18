"""Gives a view's camera to Line Saliency Opacity. This runs on the client, so it works with a remote server too."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.core.errors import InputError
from strandline.plugins.client import hooks, saliency

hooks.install()  # for a client whose filters run on a remote server, and so import nothing here


def take_view(opacity: Any = None, view: Any = None) -> None:
    """Optimise the filter for the view as it is now, and stop following it. Both default to the active ones."""
    opacity, view = _chosen(opacity, view)
    saliency.take_view(opacity.SMProxy, view.SMProxy)


def follow_view(opacity: Any = None, view: Any = None) -> None:
    """Keep the filter optimised for the view as its camera moves. The link is saved in .pvsm states."""
    opacity, view = _chosen(opacity, view)
    saliency.follow_view(opacity.SMProxy, view.SMProxy)


def stop_following(opacity: Any) -> None:
    """Leave the filter optimised for the last camera that it followed."""
    saliency.stop_following(opacity.SMProxy)


def _chosen(opacity: Any, view: Any) -> tuple[Any, Any]:
    """The filter and the view. If no filter is given it is the active one, one upstream of that, or the only one."""
    candidates = [source for source in simple.GetSources().values() if source.GetXMLName() == "LineSaliencyOpacity"]
    source = opacity or simple.GetActiveSource()
    while source is not None and source.GetXMLName() != "LineSaliencyOpacity":
        upstream = source.GetProperty("Input")
        source = upstream[0] if upstream else None
    if source is None and opacity is None and len(candidates) == 1:
        source = candidates[0]
    view = view or simple.GetActiveView()
    if source is None:
        raise InputError("Line Saliency Opacity: select this filter in the Pipeline Browser first.")
    if view is None or view.GetProperty("CameraPosition") is None:
        raise InputError("Line Saliency Opacity: the view has no camera. Click in a render view first.")
    return source, view


def run_macro(action: Any) -> None:
    """Run one of the functions above for a GUI user, who gets one line and no traceback."""
    from vtkmodules.vtkCommonCore import vtkOutputWindow

    try:
        action()
        simple.GetActiveView().StillRender()  # the first `simple.Render` of a session would reset the camera
    except InputError as error:
        vtkOutputWindow.GetInstance().DisplayErrorText(f"{error}\n")

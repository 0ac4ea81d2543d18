"""Draws the region of Curves In Region or Curves In Labels: yellow if it picks curves, and red if it excludes them."""

from __future__ import annotations

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.plugins.client.proxies import CELLS, Proxy, displays_of, input_of, port_of, put, text

NAMES = ("CurvesInRegion", "CurvesInLabels")
_PORT = 2
_PICKS, _EXCLUDES = (1.0, 0.85, 0.2), (1.0, 0.3, 0.25)


def start_from_pick(source: Proxy) -> None:
    """A region that is added to a pick narrows it, also where the other curves have been kept to be seen."""
    upstream = input_of(source)
    marks = upstream and upstream.GetDataInformation(port_of(source)).GetArrayInformation("Selected", CELLS)
    if marks and marks.GetComponentRange(0)[0] == 0:
        put(source, Combine="Intersection", Keep="All Curves")


def set_defaults(display: Proxy) -> None:
    """Set up a new display, if it is that of a region."""
    source = input_of(display)
    if source is None or source.GetXMLName() not in NAMES or port_of(display) != _PORT:
        return
    if source.GetXMLName() == "CurvesInLabels":
        put(display, Representation="Points", PointSize=1.5, Ambient=1.0, Diffuse=0.0)  # a skin would hide the curves
    else:
        put(display, LineWidth=2.0, Ambient=1.0, Diffuse=0.0)
    _paint(display, source)


def follow_rule(source: Proxy, _event: str) -> None:
    """Keep the colour true to the rule, unless a user has chosen another."""
    for display in displays_of(source, _PORT):
        if tuple(vtkSMPropertyHelper(display, "DiffuseColor").GetDoubleArray()) in (_PICKS, _EXCLUDES):
            _paint(display, source)


def _paint(display: Proxy, source: Proxy) -> None:
    for name in ("DiffuseColor", "AmbientColor"):
        vtkSMPropertyHelper(display, name).Set(_EXCLUDES if text(source, "Rule") == "Avoids" else _PICKS, 3)
    display.UpdateVTKObjects()

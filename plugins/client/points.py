"""The first look of the point filters: a cloud is visible, a fit shows its target, and a distance has its zero."""

from __future__ import annotations

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering

from strandline.plugins.client import colour_maps, colouring, tracing
from strandline.plugins.client.proxies import POINTS, Proxy, displays_of, input_of, number, port_of, put, text

DISTANCE = "DistanceToGeometry"
_REGISTRATION = "ICPRegistration"
NAMES = (DISTANCE, _REGISTRATION, "NearestPoints", "DensityPeakClustering")
_ARRAY = "Distance"
_FIELD = 2
_DIVERGING = ((0.231, 0.298, 0.753), (0.865, 0.865, 0.865), (0.706, 0.016, 0.149))
_UNMEASURED = (0.3, 0.3, 0.3)
_FITTED = (1.0, 0.7, 0.25)
_DEVIATIONS = 3.0
"""The colours end at this many times the RMS distance, so that a few stray points do not bleach the rest."""
_TOLERANCES = 4.0
"""If most points are within the tolerance, they end at no more than this many times that, whatever the clutter."""


def start_with_vertices(source: Proxy) -> None:
    """The descriptor's default is off, so that scripts and saved states keep their cells."""
    put(source, AddVertices=1)


def set_defaults(display: Proxy, view: Proxy, is_by_hand: bool) -> None:
    """Set up a new display, if it is one of a point filter. A script hides and shows the inputs itself."""
    source = input_of(display)
    if source is None or source.GetXMLName() not in NAMES or port_of(display):
        return
    _show_bare_points(display)
    if source.GetXMLName() == DISTANCE:
        display.SetScalarColoring(_ARRAY, POINTS)
        table = colouring.table_of(display)
        if table is not None and (colour_maps.is_fresh(table) or _is_as_left(table)):
            _centre(table, source)
    elif source.GetXMLName() == _REGISTRATION and is_by_hand:
        _show_with_target(display, source, view)


def follow_distances(source: Proxy, _event: str) -> None:
    """Keep the colours fitted to the distances as those change, unless a user has chosen others or another range."""
    for display in displays_of(source, 0):
        table = colouring.table_of(display) if colouring.array_of(display) == _ARRAY else None
        if table is not None and _is_as_left(table):
            _centre(table, source)


def _show_bare_points(display: Proxy) -> None:
    """A Surface draws only cells. Point Gaussian draws every point, and with no radius as a plain dot."""
    source = input_of(display)
    assert source is not None
    information = source.GetDataInformation(port_of(display))
    is_bare = information.GetNumberOfPoints() and not information.GetNumberOfCells()
    if is_bare and text(display, "Representation") == "Surface" and display.GetProperty("GaussianRadius"):
        put(display, Representation="Point Gaussian", GaussianRadius=0.0)


def _show_with_target(display: Proxy, source: Proxy, view: Proxy) -> None:
    """ParaView would hide both inputs or neither. The result takes the place of the first, in a colour of its own."""
    moving = input_of(source)
    before = view.FindRepresentation(moving, port_of(source))
    target = vtkSMPropertyHelper(source, "Target")
    staying = view.FindRepresentation(target.GetAsProxy(), target.GetOutputPort(0))
    if before is not None and before is not staying and number(before, "Visibility"):
        vtkSMParaViewPipelineControllerWithRendering().Hide(moving, port_of(source), view)
        tracing.trace_hiding(moving, view, port_of(source))
    if staying is not None:
        finish_trace = tracing.trace_changes(staying)
        _show_bare_points(staying)
        finish_trace()
    for name in ("DiffuseColor", "AmbientColor"):
        vtkSMPropertyHelper(display, name).Set(_FITTED, 3)
    display.UpdateVTKObjects()


def _colour_limit(source: Proxy) -> float:
    information = source.GetDataInformation()
    distances = information.GetArrayInformation(_ARRAY, POINTS)
    figures = [information.GetArrayInformation(name, _FIELD) for name in ("RMS", "ShareWithinTolerance", "Tolerance")]
    if distances is None or any(each is None for each in figures):
        return 1.0
    rms, share, tolerance = (each.GetComponentRange(0)[1] for each in figures)
    limit = min(max(map(abs, distances.GetComponentFiniteRange(0))), _DEVIATIONS * rms)
    if share > 0.5 and tolerance > 0:
        limit = min(limit, _TOLERANCES * tolerance)
    return float(limit) if 0 < limit < 1e200 else 1.0


def _centre(table: Proxy, source: Proxy) -> None:
    limit = _colour_limit(source)
    places = -limit, 0.0, limit
    points = [part for place, colour in zip(places, _DIVERGING, strict=True) for part in (place, *colour)]
    vtkSMPropertyHelper(table, "RGBPoints").Set(points, len(points))
    vtkSMPropertyHelper(table, "NanColor").Set(_UNMEASURED, 3)
    put(table, ColorSpace="Diverging", AutomaticRescaleRangeMode="Never", ScalarRangeInitialized=1)
    vtkSMPropertyHelper(table, "ScalarOpacityFunction").GetAsProxy().RescaleTransferFunction(-limit, limit, False)
    table.strandline_centred = points


def _is_as_left(table: Proxy) -> bool:
    return list(vtkSMPropertyHelper(table, "RGBPoints").GetDoubleArray()) == getattr(table, "strandline_centred", None)

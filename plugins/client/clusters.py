"""Gives each cluster of a Curve Clustering its own colour, and shows the tubes in place of very many curves."""

from __future__ import annotations

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering

from strandline.plugins.client import colour_maps, colouring, tracing
from strandline.plugins.client.proxies import CELLS, Proxy, displays_of, input_of, port_of

NAME = "CurveClustering"
_IDS = "ClusterId"
_CURVES, _CENTROIDS, _TUBES = range(3)
_MOST_POINTS_SHOWN = 4_000_000


def set_defaults(display: Proxy, view: Proxy, is_by_hand: bool) -> None:
    """Set up a new display, if it is one of a clustering. After the first Apply, the curves or the tubes are shown."""
    source = input_of(display)
    if source is None or source.GetXMLName() != NAME:
        return
    display.SetScalarColoring(_IDS, CELLS)
    if is_by_hand:
        colouring.start_without_legend(display)
    table = colouring.table_of(display)
    if table is not None and colour_maps.is_fresh(table):
        _fit(table, source)
    curves = view.FindRepresentation(source, _CURVES)
    if port_of(display) == _TUBES and curves is not None and colouring.is_yet_to_be_drawn(curves):
        has_many = source.GetDataInformation(_CURVES).GetNumberOfPoints() > _MOST_POINTS_SHOWN
        port = _CURVES if has_many else _TUBES
        vtkSMParaViewPipelineControllerWithRendering().Hide(source, port, view)
        tracing.trace_hiding(source, view, port)


def follow_clusters(source: Proxy, _event: str) -> None:
    """Keep a colour for each cluster as their number changes, unless a user has chosen other colours."""
    for port in (_CURVES, _CENTROIDS, _TUBES):
        for display in displays_of(source, port):
            table = colouring.table_of(display) if colouring.array_of(display) == _IDS else None
            if table is not None and (colour_maps.has_distinct_colours(table) or colour_maps.is_fresh(table)):
                _fit(table, source)


def _fit(table: Proxy, source: Proxy) -> None:
    ids = source.GetDataInformation(_CURVES).GetArrayInformation(_IDS, CELLS)
    if ids is not None and colour_maps.range_of(table) != (wanted := (-1.0, max(ids.GetComponentRange(0)[1], 0.0))):
        vtkSMPropertyHelper(table, "AutomaticRescaleRangeMode").Set("Never")
        colour_maps.give_distinct_colours(table, *wanted)

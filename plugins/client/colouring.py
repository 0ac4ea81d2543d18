"""Keeps the colours and the legend true when a user chooses an array or a representation."""

from __future__ import annotations

import colorsys
import re
from typing import Any, NamedTuple

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager
from vtkmodules.vtkCommonCore import VTK_DOUBLE, VTK_FLOAT, VTK_STRING

from strandline.plugins.client.proxies import POINTS, Proxy, displays_in, input_of, put, render_views, text, upstream_of
from strandline.plugins.client.shading import FLOW_ARRAY, LINE_ARRAY, line_shader

SHADED_LINES_DISPLAY = "StrandlineShadedLinesRepresentation"
FLOW_DISPLAY = "StrandlineFlowRepresentation"

_RGBA_DISPLAY = "StrandlineLinesRepresentation"
_RGBA_TYPE = "Strandline Lines"
_ID_NAME = re.compile(r"(^id|Id|ID|[_ ]id)s?$|(?i:cluster|bundle|label|index|tract)(e?s)?$")
_MOST_ID_COLOURS = 256
_GOLDEN_TURN = 0.381966  # hues this far apart stay well spread, however many there are
_UNSTEADY = ("FlowOrthogonalPathSurface", "StreakSurface")


class _Choice(NamedTuple):
    representation: str
    association: int
    array: str
    table: int  # the colour map's id, or 0


def remember(display: Proxy) -> None:
    """Take the display's colouring as it stands for what the user wants."""
    display.strandline_choice = _choice_of(display)


def act_on_choice(display: Proxy) -> None:
    """Complete a change of array or of representation."""
    before, now = display.strandline_choice, _choice_of(display)
    if now == before or input_of(display) is None:
        return
    remember(display)
    if display.GetXMLName() in (SHADED_LINES_DISPLAY, _RGBA_DISPLAY):
        _keep_rgba_with_its_type(display, before, now)
    if now.array and now.table and (now.array, now.table) != (before.array, before.table):
        fit_colour_map(display)


def array_of(display: Proxy) -> str:
    """The name of the array that colours a display, or the empty string."""
    return _choice_of(display).array


def colour_by(display: Proxy, name: str) -> None:
    """Choose a point array, or none, without a colour map. The legend of the last array goes if nothing needs it."""
    vtkSMPropertyHelper(display, "ColorArrayName").SetInputArrayToProcess(POINTS, name)
    display.UpdateVTKObjects()
    _hide_unused_legend(display)


def draw_rgba(display: Proxy) -> None:
    """Show the colours that the filter has made."""
    vtkSMPropertyHelper(display, "Representation").Set(_RGBA_TYPE)
    colour_by(display, "RGBA")


def fit_colour_map(display: Proxy) -> None:
    """Suit the colour map of a shaded display to its array, the first time that it is used."""
    source, choice = input_of(display), _choice_of(display)
    table = vtkSMPropertyHelper(display, "LookupTable").GetAsProxy()
    if source is None or table is None or not _is_shaded(display) or hasattr(table, "strandline_is_fitted"):
        return
    array = source.GetDataInformation().GetArrayInformation(choice.array, choice.association)
    if array is not None and _holds_ids(array):
        table.strandline_is_fitted = True
        _give_distinct_colours(table, *array.GetComponentRange(0))
    elif unsteady := next((each for each in upstream_of(source) if each.GetXMLName() in _UNSTEADY), None):
        table.strandline_is_fitted = True
        _fit_animation(table, unsteady, choice.array)


def _choice_of(display: Proxy) -> _Choice:
    array = vtkSMPropertyHelper(display, "ColorArrayName")
    table = vtkSMPropertyHelper(display, "LookupTable").GetAsProxy()
    return _Choice(
        text(display, "Representation"),
        array.GetInputArrayAssociation(),
        array.GetInputArrayNameToProcess() or "",
        table.GetGlobalID() if table else 0,
    )


def _is_shaded(display: Proxy) -> bool:
    if display.GetXMLName() in (SHADED_LINES_DISPLAY, FLOW_DISPLAY):
        return True
    return text(display, "SelectTangentArray") in (LINE_ARRAY, FLOW_ARRAY)


def _keep_rgba_with_its_type(display: Proxy, before: _Choice, now: _Choice) -> None:
    """Strandline Lines draws an array's values as colours. That is right for RGBA, and for no other array."""
    has_new_array = now.array != before.array
    if now.representation != _RGBA_TYPE:
        if now.array == "RGBA" and has_new_array and now.representation == "Shaded Lines":
            put(display, Representation=_RGBA_TYPE)
        elif now.array == "RGBA" and now.representation == "Shaded Lines":
            colour_by(display, "")
    elif before.representation != _RGBA_TYPE and not has_new_array:
        colour_by(display, "RGBA")
    elif has_new_array and now.array != "RGBA":
        if display.GetXMLName() == SHADED_LINES_DISPLAY:
            put(display, Representation="Shaded Lines")
        elif now.array:
            put(display, SelectTangentArray=LINE_ARRAY, ShaderReplacements=line_shader(), UseShaderReplacements=1)
            put(display, Representation="Surface", SuppressLOD=1)
    if array_of(display) == "RGBA" and text(display, "Representation") == _RGBA_TYPE:
        _drop_colour_map(display)


def _drop_colour_map(display: Proxy) -> None:
    """Without a colour map, ParaView has no legend to show."""
    table = vtkSMPropertyHelper(display, "LookupTable").GetAsProxy()
    display.GetProperty("LookupTable").RemoveAllProxies()
    display.UpdateVTKObjects()
    _hide_unused_legend(display, table)


def _hide_unused_legend(display: Proxy, table: Proxy | None = None) -> None:
    table = table or vtkSMPropertyHelper(display, "LookupTable").GetAsProxy()
    for view in render_views(display):
        if table is not None and display in displays_in(view):
            vtkSMTransferFunctionManager().HideScalarBarIfNotNeeded(table, view)


def _holds_ids(array: Any) -> bool:
    is_whole = array.GetDataType() not in (VTK_FLOAT, VTK_DOUBLE, VTK_STRING)
    return is_whole and array.GetNumberOfComponents() == 1 and bool(_ID_NAME.search(array.GetName()))


def _give_distinct_colours(table: Proxy, low: float, high: float) -> None:
    """One entry of the table for each id. Of very many ids, each run of neighbours shares one."""
    count = int(min(high - low + 1, _MOST_ID_COLOURS))
    if count < 2 or not table.GetProperty("NumberOfTableValues").IsValueDefault():
        return
    points = []
    for entry in range(count):
        colour = colorsys.hsv_to_rgb(entry * _GOLDEN_TURN % 1, (0.85, 0.55, 0.95)[entry % 3], (1.0, 0.8)[entry % 2])
        points += [low + (high - low) * entry / (count - 1), *colour]
    vtkSMPropertyHelper(table, "RGBPoints").Set(points, len(points))
    put(table, ColorSpace="RGB", Discretize=1, NumberOfTableValues=count)


def _fit_animation(table: Proxy, surface: Proxy, array: str) -> None:
    """A surface starts as its seed, so the range of the first frame suits no other."""
    put(table, AutomaticRescaleRangeMode="Grow and update every timestep")
    series = surface.GetProperty("StartTimeRange")
    if array in ("Time", "ReleaseTime") and series.GetElement(0) < series.GetElement(1):
        start = max(series.GetElement(0), surface.GetProperty("StartTime").GetElement(0))
        table.RescaleTransferFunction(start, series.GetElement(1), False)

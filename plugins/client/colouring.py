"""Keeps the colours and the legend true when a user chooses an array or a representation, and when the data change."""

from __future__ import annotations

from typing import Any, NamedTuple

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager

from strandline.plugins.client import colour_maps
from strandline.plugins.client.proxies import (
    POINTS,
    Proxy,
    displays_in,
    input_of,
    number,
    put,
    render_views,
    text,
    upstream_of,
)
from strandline.plugins.client.shading import FLOW_ARRAY, LINE_ARRAY, line_shader

SHADED_LINES_DISPLAY = "StrandlineShadedLinesRepresentation"
FLOW_DISPLAY = "StrandlineFlowRepresentation"
STRIPED_TYPES = ("Streamline Stripes", "Time Lines")
SORTED_OPACITY = 0.99
"""It is under 1, so that ParaView sorts the layers. The shader then thins them."""

_RGBA_DISPLAY = "StrandlineLinesRepresentation"
_RGBA_TYPE = "Strandline Lines"
_UNSTEADY = ("FlowOrthogonalPathSurface", "StreakSurface")  # also with a custom seed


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
    elif text(display, "SelectTangentArray") == LINE_ARRAY and (now.array == "RGBA") != (before.array == "RGBA"):
        _map_and_shade(display, now.array != "RGBA")
    elif now.representation != before.representation:
        _keep_plain_surfaces_opaque(display, before.representation, now.representation)
    if now.array and now.table and (now.array, now.table) != (before.array, before.table):
        fit_colour_map(display)


def act_on_data(view: Proxy) -> None:
    """Colour the displays that had nothing to show at first, and keep up with surfaces that grow."""
    for display in displays_in(view):
        if not _is_shaded(display) or not number(display, "Visibility"):
            continue
        if hasattr(display, "strandline_wants_legend"):
            _colour_late(display, view)
        table = table_of(display)
        if table is not None and text(table, "AutomaticRescaleRangeMode").startswith("Grow"):
            _grow_range(display, table)


def await_data(display: Proxy, wants_legend: bool) -> None:
    """Have `act_on_data` choose the array that ParaView would have, had the display not been empty."""
    display.strandline_wants_legend = wants_legend


def start_without_legend(display: Proxy) -> None:
    """Have `hide_idle_legends` take away the legend that the GUI is about to give a new display."""
    display.strandline_wants_no_legend = True


def is_yet_to_be_drawn(display: Proxy) -> bool:
    """Whether a display that was told to `start_without_legend` still awaits its first frame."""
    return getattr(display, "strandline_wants_no_legend", False)


def hide_idle_legends(view: Proxy) -> None:
    """ParaView gives RGBA a legend even where it draws its values as colours. An older display keeps that."""
    for display in displays_in(view):
        wants_none = is_yet_to_be_drawn(display)
        display.strandline_wants_no_legend = False
        if (wants_none or (draws_rgba(display) and _is_shaded(display))) and (table := table_of(display)):
            legend = table.FindScalarBarRepresentation(view)
            if legend is not None and number(legend, "Visibility"):
                put(legend, Visibility=0)


def array_of(display: Proxy) -> str:
    """The name of the array that colours a display, or the empty string."""
    return _choice_of(display).array


def active_scalars(source: Proxy) -> str:
    """The array by which ParaView colours a source unasked."""
    information = source.GetDataInformation()
    for attributes in (information.GetPointDataInformation(), information.GetCellDataInformation()):
        if scalars := attributes.GetAttributeInformation(0):
            return str(scalars.GetName())
    return ""


def colour_by(display: Proxy, name: str) -> None:
    """Choose a point array, or none. The legend of the last array goes if nothing needs it."""
    last_table = table_of(display)
    display.SetScalarColoring(name, POINTS)
    for view in render_views(display):
        if last_table is not None and display in displays_in(view):
            vtkSMTransferFunctionManager().HideScalarBarIfNotNeeded(last_table, view)


def draws_rgba(display: Proxy) -> bool:
    """Whether a display shows the colours that a filter has made."""
    if array_of(display) != "RGBA":
        return False
    return text(display, "Representation") == _RGBA_TYPE or not number(display, "MapScalars")


def draw_rgba(display: Proxy) -> None:
    """Show the colours that a filter has made."""
    if display.GetXMLName() == SHADED_LINES_DISPLAY:
        vtkSMPropertyHelper(display, "Representation").Set(_RGBA_TYPE)
    else:
        _map_and_shade(display, False)
    colour_by(display, "RGBA")


def fit_colour_map(display: Proxy, is_first: bool = False) -> None:
    """Suit the colour map of a shaded display to its array. `is_first` says that no user has chosen that."""
    table, array = table_of(display), array_information(display)
    if table is None or array is None or not _is_shaded(display) or not colour_maps.is_fresh(table):
        return
    if colour_maps.holds_ids(array):
        colour_maps.give_distinct_colours(table, *array.GetComponentRange(0))
    elif is_first and display.GetXMLName() == SHADED_LINES_DISPLAY and array.GetName() == "Speed":
        colour_maps.spread_low_values(table)


def _choice_of(display: Proxy) -> _Choice:
    array, table = vtkSMPropertyHelper(display, "ColorArrayName"), table_of(display)
    return _Choice(
        text(display, "Representation"),
        array.GetInputArrayAssociation(),
        array.GetInputArrayNameToProcess() or "",
        table.GetGlobalID() if table else 0,
    )


def table_of(display: Proxy) -> Proxy | None:
    """A display's colour map, if it has one."""
    tables = display.GetProperty("LookupTable")
    return tables.GetProxy(0) if tables.GetNumberOfProxies() else None


def array_information(display: Proxy) -> Any:
    """What the client knows of the array that colours a display, or None."""
    source, choice = input_of(display), _choice_of(display)
    if source is None or not choice.array:
        return None
    return source.GetDataInformation().GetArrayInformation(choice.array, choice.association)


def _is_shaded(display: Proxy) -> bool:
    if display.GetXMLName() in (SHADED_LINES_DISPLAY, FLOW_DISPLAY):
        return True
    return text(display, "SelectTangentArray") in (LINE_ARRAY, FLOW_ARRAY)


def _unsteady_surface(display: Proxy) -> Proxy | None:
    return next((each for each in upstream_of(input_of(display)) if each.GetXMLName().startswith(_UNSTEADY)), None)


def _keep_rgba_with_its_type(display: Proxy, before: _Choice, now: _Choice) -> None:
    """Strandline Lines draws an array's values as colours. That is right for RGBA, and for no other array."""
    is_older = display.GetXMLName() == _RGBA_DISPLAY
    has_new_array = now.array != before.array
    if now.representation == _RGBA_TYPE and before.representation != _RGBA_TYPE and not has_new_array:
        colour_by(display, "RGBA")
    elif now.representation == _RGBA_TYPE and has_new_array and now.array != "RGBA":
        if not is_older:
            put(display, Representation="Shaded Lines")
        elif now.array:
            put(display, SelectTangentArray=LINE_ARRAY, ShaderReplacements=line_shader(), UseShaderReplacements=1)
            put(display, Representation="Surface", SuppressLOD=1)
    elif now.array == "RGBA" and now.representation == ("Surface" if is_older else "Shaded Lines"):
        if has_new_array and _is_shaded(display):
            put(display, Representation=_RGBA_TYPE)
        elif not is_older:
            colour_by(display, "")
    if is_older and _is_shaded(display):  # its two types share one shader
        put(display, UseShaderReplacements=int(text(display, "Representation") != _RGBA_TYPE))


def _map_and_shade(display: Proxy, is_on: bool) -> None:
    """RGBA holds colours and the opacity, so a stock display needs neither a colour map nor the shader for it."""
    put(display, MapScalars=int(is_on), UseShaderReplacements=int(is_on))


def _keep_plain_surfaces_opaque(display: Proxy, before: str, now: str) -> None:
    """Only stripes need their layers sorted, and Surface LIC draws nothing that is translucent."""
    if display.GetXMLName() == FLOW_DISPLAY:
        was_striped, is_striped = before in STRIPED_TYPES, now in STRIPED_TYPES
    elif text(display, "SelectTangentArray") == FLOW_ARRAY:
        was_striped, is_striped = before != "Surface LIC", now != "Surface LIC"
    else:
        return
    if number(display, "Opacity") == (SORTED_OPACITY if was_striped else 1):
        put(display, Opacity=SORTED_OPACITY if is_striped else 1.0)


def _colour_late(display: Proxy, view: Proxy) -> None:
    source = input_of(display)
    if source is None or not source.GetDataInformation().GetNumberOfPoints():
        return
    wants_legend, name = display.strandline_wants_legend, active_scalars(source)
    del display.strandline_wants_legend
    if array_of(display) or not name:
        return
    colour_by(display, name)
    table, array = table_of(display), array_information(display)
    if table is not None and array is not None and text(table, "AutomaticRescaleRangeMode") != "Never":
        table.RescaleTransferFunction(*array.GetComponentRange(0), True)
    if wants_legend:
        display.SetScalarBarVisibility(view, True)


def _grow_range(display: Proxy, table: Proxy) -> None:
    """A surface starts as its seed, so the range of its first frame suits no other. That of a time is known at once.

    ParaView's own growing at each time step is a frame late, and labels the legend with every value of a small seed.
    """
    surface, array = _unsteady_surface(display), array_information(display)
    if surface is None or array is None:
        return
    component = -1 if text(table, "VectorMode") == "Magnitude" else int(number(table, "VectorComponent"))
    low, high = array.GetComponentFiniteRange(component if array.GetNumberOfComponents() > 1 else 0)
    if array.GetName() in ("Time", "ReleaseTime"):
        high = max(high, surface.GetProperty("StartTimeRange").GetElement(1))
    first, last = colour_maps.range_of(table)
    if low <= high and (low < first or high > last):
        table.RescaleTransferFunction(low, high, True)

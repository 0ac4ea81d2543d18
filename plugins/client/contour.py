"""What a Span-Space Contour starts with in the GUI, and the isovalue and colours that it gets with a new array."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.plugins.client.colouring import array_information, array_of, colour_by, table_of
from strandline.plugins.client.proxies import (
    ARRAY_NAME,
    ASSOCIATION,
    Proxy,
    has_point_array,
    number,
    put,
    text,
    unchecked,
    visible_displays,
)

NAME = "SpanSpaceContour"


@dataclass
class _Seen:
    """What a filter's properties were when we last looked."""

    shown_array: tuple[str, str]  # in the panel
    array: tuple[str, str]
    used_array: str  # in the last update
    used_isovalue: float  # that of the last update, or the first one
    given_list: list[float] | None  # the isovalues, unless they are the user's


def start_with_slider(source: Proxy) -> None:
    """The descriptor's default is the list of isovalues, since scripts that were written for Contour set that."""
    put(source, UseSlider=1)


def cover_slider_range(display: Proxy, source: Proxy) -> None:
    """Stretch the colours over every isovalue. ParaView would give them only the range of the first."""
    table = table_of(display)
    limits = _range_of(source)
    if table is None or limits is None or _chosen(source)[1] != array_of(display):
        return
    if text(table, "AutomaticRescaleRangeMode") != "Never":
        table.RescaleTransferFunction(*limits, True)


def watch(source: Proxy, is_new: bool) -> None:
    """Start to look out for a change of the array. The list of a filter from a state is the user's."""
    values = _values(source, "Isosurfaces")
    limits = _range_of(source)
    is_given = is_new and limits is not None and values == [sum(limits) / 2]
    chosen = _chosen(source)
    isovalue = number(source, "Isovalue")
    source.strandline_seen = _Seen(chosen, chosen, chosen[1], isovalue, values if is_given else None)
    source.GetProperty("ContourBy").AddObserver("UncheckedPropertyModifiedEvent", _follow_panel)
    source.AddObserver("UpdateDataEvent", _follow_update)


def follow_script(source: Proxy, is_by_script: bool) -> None:
    """After a script has changed the array, replace the isovalues that miss it, unless the script meant them for it."""
    seen = source.strandline_seen
    has_changed = seen.array != _chosen(source)
    seen.array = _chosen(source)
    limits = _range_of(source) if has_changed and is_by_script else None
    if limits is None:
        return
    middle = sum(limits) / 2
    if number(source, "Isovalue") == seen.used_isovalue and _misses([seen.used_isovalue], limits):
        seen.used_isovalue = middle
        put(source, Isovalue=middle)
    if _values(source, "Isosurfaces") == seen.given_list and _misses(seen.given_list, limits):
        seen.given_list = [middle]
        put(source, Isosurfaces=middle)


def _follow_update(source: Proxy, _event: str) -> None:
    """A cell array, or part of a vector, is on the points only while it is contoured. Its colours go to the next."""
    seen = source.strandline_seen
    seen.used_isovalue = number(source, "Isovalue")
    name = _chosen(source)[1]
    if name == seen.used_array or not has_point_array(source, name):
        return
    last, seen.used_array = seen.used_array, name
    for view, display in visible_displays(source):
        table = table_of(display)
        if table is not None and array_of(display) == last and array_information(display) is None:
            legend = table.FindScalarBarRepresentation(view)
            has_legend = legend is not None and bool(number(legend, "Visibility"))
            colour_by(display, name)
            cover_slider_range(display, source)
            display.SetScalarBarVisibility(view, has_legend)


def _follow_panel(drop_down: Any, _event: str) -> None:
    """Show the middle of a newly chosen array in place of isovalues that miss it. Apply then sends both."""
    source = drop_down.GetParent()
    seen = source.strandline_seen
    shown = drop_down.GetUncheckedElement(ASSOCIATION), drop_down.GetUncheckedElement(ARRAY_NAME)
    has_changed = shown != seen.shown_array
    seen.shown_array = shown
    limits = _range_of(source) if has_changed and shown != _chosen(source) else None
    if limits is None:
        return
    for each in map(source.GetProperty, ("Isovalue", "Isosurfaces")):
        if _misses(unchecked(each), limits):
            each.SetNumberOfUncheckedElements(1)
            each.SetUncheckedElement(0, sum(limits) / 2)


def _misses(isovalues: list[float], limits: tuple[float, float]) -> bool:
    return bool(isovalues) and not any(limits[0] < each <= limits[1] for each in isovalues)


def _chosen(source: Proxy) -> tuple[str, str]:
    drop_down = source.GetProperty("ContourBy")
    return drop_down.GetElement(ASSOCIATION), drop_down.GetElement(ARRAY_NAME)


def _values(source: Proxy, name: str) -> list[float]:
    helper = vtkSMPropertyHelper(source, name)
    return [helper.GetAsDouble(place) for place in range(helper.GetNumberOfElements())]


def _range_of(source: Proxy) -> tuple[float, float] | None:
    """That of the slider: of the array that the panel shows, which may be part of a vector."""
    domain = source.GetProperty("Isovalue").FindDomain("vtkSMArrayRangeDomain")
    domain.Update(None)
    if not domain.GetMinimumExists(0) or not -1e300 < domain.GetMinimum(0) <= domain.GetMaximum(0) < 1e300:
        return None
    return domain.GetMinimum(0), domain.GetMaximum(0)

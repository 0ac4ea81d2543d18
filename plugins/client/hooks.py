"""Watches ParaView's client for new filters and displays, and hands them to the other modules here.

An observer that held its proxy would keep it, and its data, for ever. So observers get the proxy from the event, and
what has to be remembered is an attribute on it, which VTK keeps for as long as the proxy lives.
"""

from __future__ import annotations

import importlib
import sys
from functools import cache
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

from strandline.plugins.client import (
    array_parts,
    camera_links,
    charts,
    clusters,
    colouring,
    contour,
    default_arrays,
    delivery,
    displays,
    live,
    older_states,
    points,
    regions,
    saliency,
    seeds,
    strays,
    turning,
    volumes,
    widgets,
)
from strandline.plugins.client.proxies import Proxy, displays_in, input_of, registered

_STARTS_IN_GUI = {
    contour.NAME: contour.start_with_slider,
    seeds.NAME: seeds.start_automatic,
    saliency.NAME: saliency.start_with_fitting_share,
    **dict.fromkeys(regions.NAMES, regions.start_from_pick),
    **dict.fromkeys(points.NAMES, points.start_with_vertices),
}


@cache
def install() -> None:
    """Start to watch. Further calls do nothing."""
    # Flow filters ask an OpenFOAM reader for its case. If Python meets one before its module, it has no methods.
    importlib.import_module("vtkmodules.vtkIOParallel")
    managers = vtkSMProxyManager.GetProxyManager()
    camera_links.install()
    managers.AddObserver("RegisterEvent", _watch_new_proxies)
    _watch_new_proxies(managers, "")


def _watch_new_proxies(managers: Any, _event: str) -> None:
    """The event does not tell Python which proxy is new."""
    manager = managers.GetActiveSessionProxyManager()
    if manager is None:
        return
    is_by_hand = _is_called_by_gui()
    if _is_new(manager):
        manager.AddObserver("LoadStateEvent", _state_was_loaded)
    for source in filter(_is_new, registered(manager, "sources")):
        if source.GetProperty("Live"):
            live.watch(source)
        seeds.watch(source)
        if source.GetProperty("Summary"):
            source.AddObserver("UpdateDataEvent", _refresh_summary)
        if source.GetXMLName() == saliency.NAME:
            source.AddObserver("UpdateEvent", _saliency_was_set)
        if source.GetXMLName() in regions.NAMES:
            source.AddObserver("UpdateDataEvent", regions.follow_rule)
        if source.GetXMLName() == clusters.NAME:
            source.AddObserver("UpdateDataEvent", clusters.follow_clusters)
        if source.GetXMLName() == points.DISTANCE:
            source.AddObserver("UpdateDataEvent", points.follow_distances)
        array_parts.watch(source)
        is_first_seen = _is_first_seen(source)
        if is_first_seen:
            older_states.start_as_new(source)
            default_arrays.choose_arrays(source)
            strays.start_from_bulk(source)
            if is_by_hand and (start := _STARTS_IN_GUI.get(source.GetXMLName())):
                start(source)
        if source.GetXMLName() == contour.NAME:
            contour.watch(source, is_first_seen)
            source.AddObserver("UpdateEvent", _contour_was_set)
    for view in filter(_is_new, registered(manager, "views")):
        if view.IsA("vtkSMRenderViewProxy"):
            live.watch_view(view)
            camera_links.watch_view(view)
            _take_in_displays(view, are_new=False)
            view.AddObserver("UpdateDataEvent", seeds.update_again)
            view.AddObserver("UpdateDataEvent", lambda shown, _event: colouring.act_on_data(shown))
            view.AddObserver("UpdateDataEvent", lambda shown, _event: volumes.act_on_data(shown))
            view.AddObserver("StartEvent", lambda shown, _event: volumes.before_render(shown))
            view.AddObserver("StartEvent", lambda shown, _event: widgets.let_go(shown))
            delivery.watch(view)
            turning.watch(view)
            view.AddObserver("StartEvent", lambda shown, _event: colouring.hide_idle_legends(shown))
            view.GetProperty("Representations").AddObserver("ModifiedEvent", _displays_were_changed)
            view.GetProperty("HiddenRepresentations").AddObserver("ModifiedEvent", _watch_new_widgets)
            _watch_new_widgets(view.GetProperty("HiddenRepresentations"), "")
        elif view.GetXMLName() == "XYChartView":
            view.GetProperty("Representations").AddObserver("ModifiedEvent", _charts_were_changed)
            view.AddObserver("UpdateDataEvent", charts.name_axes)


def _charts_were_changed(shown: Any, _event: str) -> None:
    for chart in filter(_is_new, charts.charts_in(shown.GetParent())):
        if _is_first_seen(chart):
            charts.set_defaults(chart, shown.GetParent())


def _watch_new_widgets(hidden: Any, _event: str) -> None:
    for widget in map(hidden.GetProxy, range(hidden.GetNumberOfProxies())):
        if widget is not None and _is_new(widget):
            live.watch_widget(widget)
            widgets.watch(widget)


def _is_new(watched: Any) -> bool:
    is_new = not hasattr(watched, "strandline_is_watched")
    watched.strandline_is_watched = True
    return is_new


def _is_first_seen(proxy: Proxy) -> bool:
    """Whether a proxy has just been made. One that a state or Undo brings back keeps its settings."""
    known = vars(proxy.GetSessionProxyManager()).setdefault("strandline_known", set())
    is_known = proxy.GetGlobalID() in known
    known.add(proxy.GetGlobalID())
    return not is_known and not _is_loading(proxy)


def _is_called_by_gui() -> bool:
    """Whether the observer that asks was called with no script running."""
    return sys._getframe(1).f_back is None


def _is_loading(proxy: Proxy) -> bool:
    return bool(proxy.GetSessionProxyManager().GetInLoadXMLState())


def _refresh_summary(source: Proxy, _event: str) -> None:
    source.UpdatePropertyInformation(source.GetProperty("Summary"))


def _saliency_was_set(source: Proxy, _event: str) -> None:
    if not _is_loading(source):
        saliency.act_on_settings(source)


def _contour_was_set(source: Proxy, _event: str) -> None:
    contour.follow_script(source, is_by_script=not _is_called_by_gui() and not _is_loading(source))


def _displays_were_changed(shown: Any, _event: str) -> None:
    view = shown.GetParent()
    _take_in_displays(view, are_new=True, is_by_hand=_is_called_by_gui())


def _take_in_displays(view: Proxy, are_new: bool, is_by_hand: bool = False) -> None:
    for display in filter(_is_new, displays_in(view)):
        if _is_first_seen(display) and are_new:
            displays.set_defaults(display, view, is_by_hand)
            if is_by_hand and (source := input_of(display)) and source.GetXMLName() == contour.NAME:
                contour.cover_slider_range(display, source)
            volumes.set_defaults(display, view, is_by_hand)
            regions.set_defaults(display)
            clusters.set_defaults(display, view, is_by_hand)
            points.set_defaults(display, view, is_by_hand)
        colouring.remember(display)
        display.AddObserver("UpdateEvent", _display_was_set)
        delivery.send_tangents(display)


def _display_was_set(display: Proxy, _event: str) -> None:
    if _is_loading(display):
        colouring.remember(display)
    else:
        colouring.act_on_choice(display)
        volumes.act_on_choice(display)


def _state_was_loaded(manager: Any, _event: str) -> None:
    for source in registered(manager, "sources"):
        older_states.update_panel(source)
        if source.GetXMLName() == saliency.NAME:
            saliency.act_on_follow_view(source)
    for view in registered(manager, "views"):
        if view.IsA("vtkSMRenderViewProxy"):
            _take_in_displays(view, are_new=False)

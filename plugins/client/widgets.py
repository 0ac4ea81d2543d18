"""Keeps a filter's 3D widget switched on while a user visits another item of the pipeline.

When ParaView 6 hides a panel, it first hides the widget, and then notes whether that is visible, to restore it later.
So the widget is made visible again for that moment.
"""

from __future__ import annotations

from typing import Any

from strandline.plugins.client.proxies import Proxy, put


def watch(widget: Proxy) -> None:
    """The property belongs to a part of the widget, so it is the one that remembers."""
    if visibility := widget.GetProperty("Visibility"):
        visibility.strandline_owner = None  # the id of our filter, while its widget is on
        visibility.strandline_is_held_on = False
        visibility.AddObserver("ModifiedEvent", _on_visibility)
        _on_visibility(visibility, "")


def let_go(view: Proxy) -> None:
    """Before a view draws, hide what an older ParaView, which takes no such note, has left on."""
    hidden = view.GetProperty("HiddenRepresentations")
    for widget in map(hidden.GetProxy, range(hidden.GetNumberOfProxies())):
        if widget is not None and getattr(widget.GetProperty("Visibility"), "strandline_is_held_on", False):
            put(widget, Visibility=0)


def _on_visibility(visibility: Any, _event: str) -> None:
    active = _active_source(visibility.GetParent())
    if visibility.strandline_is_held_on:
        visibility.strandline_is_held_on = bool(visibility.GetElement(0))
    elif visibility.GetElement(0):
        visibility.strandline_owner = active.GetGlobalID() if active and active.GetProperty("Live") else None
    else:
        owner, visibility.strandline_owner = visibility.strandline_owner, None
        if owner is not None and (active is None or active.GetGlobalID() != owner):
            visibility.strandline_is_held_on = True
            visibility.SetElement(0, 1)


def _active_source(proxy: Proxy) -> Proxy | None:
    choice = proxy.GetSessionProxyManager().GetSelectionModel("ActiveSources")
    active = choice.GetCurrentProxy() if choice else None
    return active.GetSourceProxy() if active is not None and active.IsA("vtkSMOutputPort") else active

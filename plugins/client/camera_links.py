"""The property links by which a filter follows a view.

The GUI drops the links of what it deletes. pvpython keeps them: it then crashes, or saves a state that opens with an
error. So once `install` has been called, a link of ours goes when either of its ends does.

A link that ParaView knows of is saved in states. But Undo crashes on one that was registered during an Apply, so the
links of the Follow View box are held here instead, and are made anew from the box when a state is loaded.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any
from uuid import uuid4

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyLink, vtkSMProxyManager
from vtkmodules.vtkCommonCore import VTK_INT

_PREFIX = "Strandline "

_held: dict[str, Any] = {}


@cache
def install() -> None:
    """Watch for deleted filters and views from now on. Further calls do nothing."""
    vtkSMProxyManager.GetProxyManager().AddObserver("UnRegisterEvent", _drop_links_of_deleted)


def link(view: Any, follower: Any, name: str, is_saved: bool) -> None:
    """Keep the property `name` of one server-manager proxy equal to the view's."""
    new = vtkSMPropertyLink()
    new.AddLinkedProperty(view, name, new.INPUT)
    new.AddLinkedProperty(follower, name, new.OUTPUT)
    # A link replaces any other of its name, and a state that is loaded later brings names of its own.
    label = f"{_PREFIX}{name} {uuid4().hex[:8]}"
    if is_saved:
        follower.GetSessionProxyManager().RegisterLink(label, new)
    else:
        _held[label] = new


def unlink(follower: Any) -> None:
    """End all our links to a server-manager proxy."""
    _drop_links(follower.GetSessionProxyManager(), lambda end: end is follower)


def is_linked(follower: Any) -> bool:
    return bool(_links_with(follower.GetSessionProxyManager(), lambda end: end is follower))


def watch_view(view: Any) -> None:
    """Let the view's links rest while it turns.

    A filter whose camera changes loses its geometry until the next update, and a view that is turning makes none.
    """

    def on_render(view: Any, _event: str, is_turning: int) -> None:
        links = _links_with(view.GetSessionProxyManager(), lambda end: end is view).values()
        rested = [each for each in links if not each.GetEnabled()]
        for each in links:
            each.SetEnabled(not is_turning)
        if rested and not is_turning:
            _catch_up(view, rested)

    on_render.CallDataType = VTK_INT  # type: ignore[attr-defined]
    view.AddObserver("StartEvent", on_render)


def _catch_up(view: Any, links: list[Any]) -> None:
    view.SynchronizeCameraProperties()
    followers = set()
    for each in links:
        follower = next(end for end in _ends(each) if end is not view)
        name = each.GetLinkedPropertyName(0)
        follower.GetProperty(name).Copy(view.GetProperty(name))
        followers.add(follower)
    for follower in followers:
        follower.UpdateVTKObjects()


def _ends(each: Any) -> list[Any]:
    return [each.GetLinkedProxy(place) for place in range(each.GetNumberOfLinkedObjects())]


def _links_with(manager: Any, is_wanted: Callable[[Any], bool]) -> dict[str, Any]:
    """Our links that have such an end, by name."""
    names = map(manager.GetLinkName, range(manager.GetNumberOfLinks())) if manager else ()
    links = {name: manager.GetRegisteredLink(name) for name in names if name.startswith(_PREFIX)} | _held
    return {name: each for name, each in links.items() if any(map(is_wanted, _ends(each)))}


def _drop_links(manager: Any, is_leaving: Callable[[Any], bool]) -> None:
    for name in _links_with(manager, is_leaving):
        if _held.pop(name, None) is None:
            manager.UnRegisterLink(name)


def _drop_links_of_deleted(managers: Any, _event: str) -> None:
    manager = managers.GetActiveSessionProxyManager()

    def is_deleted(end: Any) -> bool:
        return not (manager and any(manager.GetProxyName(group, end) for group in ("sources", "views")))

    _drop_links(manager, is_deleted)

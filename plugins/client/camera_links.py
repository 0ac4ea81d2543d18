"""The property links by which a filter follows a view.

The GUI drops the links of what it deletes. pvpython keeps them: it then crashes, or saves a state that opens with an
error. So once `install` has been called, a link of ours goes when either of its ends does.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any
from uuid import uuid4

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyLink, vtkSMProxyManager
from vtkmodules.vtkCommonCore import VTK_INT

_PREFIX = "Strandline "


@cache
def install() -> None:
    """Watch for deleted filters and views from now on. Further calls do nothing."""
    vtkSMProxyManager.GetProxyManager().AddObserver("UnRegisterEvent", _drop_links_of_deleted)


def link(view: Any, follower: Any, name: str) -> None:
    """Keep the property `name` of one server-manager proxy equal to the view's."""
    new = vtkSMPropertyLink()
    new.AddLinkedProperty(view, name, new.INPUT)
    new.AddLinkedProperty(follower, name, new.OUTPUT)
    # A link replaces any other of its name, and a state that is loaded later brings names of its own.
    follower.GetSessionProxyManager().RegisterLink(f"{_PREFIX}{name} {uuid4().hex[:8]}", new)


def unlink(follower: Any) -> None:
    """End all our links to a server-manager proxy."""
    _drop_links(follower.GetSessionProxyManager(), lambda end: end is follower)


def watch_view(view: Any) -> None:
    """Let the view's links rest while it turns.

    A filter whose camera changes loses its geometry until the next update, and a view that is turning makes none.
    """

    def on_render(view: Any, _event: str, is_turning: int) -> None:
        manager = view.GetSessionProxyManager()
        links = [manager.GetRegisteredLink(name) for name in _links_with(manager, lambda end: end is view)]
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
        ends = map(each.GetLinkedProxy, range(each.GetNumberOfLinkedObjects()))
        follower = next(end for end in ends if end is not view)
        name = each.GetLinkedPropertyName(0)
        follower.GetProperty(name).Copy(view.GetProperty(name))
        followers.add(follower)
    for follower in followers:
        follower.UpdateVTKObjects()


def is_linked(follower: Any) -> bool:
    return bool(_links_with(follower.GetSessionProxyManager(), lambda end: end is follower))


def _links_with(manager: Any, is_wanted: Callable[[Any], bool]) -> list[str]:
    """The names of our links that have such an end."""
    names = []
    for name in map(manager.GetLinkName, range(manager.GetNumberOfLinks())):
        old = manager.GetRegisteredLink(name) if name.startswith(_PREFIX) else None
        if old and any(is_wanted(old.GetLinkedProxy(i)) for i in range(old.GetNumberOfLinkedObjects())):
            names.append(name)
    return names


def _drop_links(manager: Any, is_leaving: Callable[[Any], bool]) -> None:
    for name in _links_with(manager, is_leaving):
        manager.UnRegisterLink(name)


def _drop_links_of_deleted(managers: Any, _event: str) -> None:
    if manager := managers.GetActiveSessionProxyManager():
        _drop_links(manager, lambda end: not any(manager.GetProxyName(group, end) for group in ("sources", "views")))

"""Small questions and changes on server-manager proxies. `paraview.simple` is not loaded in every client."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper, vtkSMProxyIterator

Proxy = Any
"""A `vtkSMProxy`, and not the Python object that `paraview.simple` wraps round it."""

POINTS, CELLS = 0, 1
ASSOCIATION, ARRAY_NAME = 3, 4  # elements of a drop-down


def number(proxy: Proxy, name: str) -> float:
    return float(vtkSMPropertyHelper(proxy, name).GetAsDouble())


def text(proxy: Proxy, name: str) -> str:
    """A string property, or the text of an enumeration's value."""
    return str(vtkSMPropertyHelper(proxy, name).GetAsString() or "")


def unchecked(values: Any) -> list[Any]:
    """The elements that the panel shows for a property. They become its real ones on Apply."""
    return [values.GetUncheckedElement(place) for place in range(values.GetNumberOfUncheckedElements())]


def put(proxy: Proxy, **values: float | str) -> None:
    """Set properties that have one element, and send them."""
    for name, value in values.items():
        vtkSMPropertyHelper(proxy, name).Set(value)
    proxy.UpdateVTKObjects()


def registered(manager: Any, group: str) -> list[Proxy]:
    """The proxies of a session in one group, such as "sources" or "views"."""
    found = []
    each = vtkSMProxyIterator()
    each.SetSessionProxyManager(manager)
    each.SetModeToOneGroup()
    each.Begin(group)
    while not each.IsAtEnd():
        found.append(each.GetProxy())
        each.Next()
    return found


def input_of(proxy: Proxy) -> Proxy | None:
    """The source that a filter or a display takes its data from."""
    inputs = proxy.GetProperty("Input")
    return inputs.GetProxy(0) if inputs is not None and inputs.GetNumberOfProxies() else None


def port_of(proxy: Proxy) -> int:
    """Which of that source's outputs it takes."""
    return int(vtkSMPropertyHelper(proxy, "Input").GetOutputPort(0))


def upstream_of(source: Proxy | None) -> Iterator[Proxy]:
    """A source, then its input, and so on."""
    while source is not None:
        yield source
        source = input_of(source)


def displays_in(view: Proxy) -> list[Proxy]:
    """The view's displays of geometry. Legends, widgets and texts are left out."""
    shown = view.GetProperty("Representations")
    displays = map(shown.GetProxy, range(shown.GetNumberOfProxies()))
    return [each for each in displays if each and each.GetProperty("ShaderReplacements") and input_of(each)]


def render_views(proxy: Proxy) -> list[Proxy]:
    """The 3D views of a proxy's session, with the active one first."""
    manager = proxy.GetSessionProxyManager()
    choice = manager.GetSelectionModel("ActiveView")
    active = choice.GetCurrentProxy() if choice else None
    views = [view for view in registered(manager, "views") if view.IsA("vtkSMRenderViewProxy")]
    return sorted(views, key=lambda view: view is not active)


def displays_of(source: Proxy, port: int) -> list[Proxy]:
    """The displays of one output in the 3D views, hidden ones too."""
    displays = (view.FindRepresentation(source, port) for view in render_views(source))
    return [display for display in displays if display is not None]


def visible_displays(source: Proxy, downstream: bool = False) -> list[tuple[Proxy, Proxy]]:
    """Each view with a display in it that shows `source`, or with `downstream` also anything that is made from it."""
    found = []
    for view in render_views(source):
        for display in displays_in(view):
            shown = input_of(display)
            if number(display, "Visibility") and source in (upstream_of(shown) if downstream else [shown]):
                found.append((view, display))
    return found


def hint(owner: Any, tag: str, attribute: str) -> str:
    """An attribute of one of the XML hints of a proxy or a property, or the empty string."""
    hints = owner.GetHints()
    element = hints.FindNestedElementByName(tag) if hints else None
    return str(element.GetAttributeOrEmpty(attribute)) if element else ""


def is_one_of_many_clients() -> bool:
    """Whether every rank runs this code, as under `pvbatch --symmetric`. Only the first then learns of all the data."""
    return bool(vtkProcessModule.GetSymmetricMPIMode())


def has_point_array(source: Proxy, name: str) -> bool:
    return source.GetDataInformation().GetArrayInformation(name, POINTS) is not None

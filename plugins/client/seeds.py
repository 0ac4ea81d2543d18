"""Moves a flow filter's widgets to the seed that its first Apply chose, which for a large input is not known before."""

from __future__ import annotations

from strandline.plugins.client.proxies import Proxy

_GROUPS = ("Point1", "Point2"), ("Center", "Radius"), ("Normal",), ("TerminalSpeed",)
"""Each is unset while all its numbers are zero."""


def watch(source: Proxy) -> None:
    """Watch a new filter, if it is one that offers a seed."""
    if source.GetProperty("Point1Range"):
        source.strandline_seed_observer = source.AddObserver("UpdateDataEvent", _take_over_seed)


def _take_over_seed(source: Proxy, _event: str) -> None:
    is_unset = not any(_values(source, "Point1") + _values(source, "Point2"))
    if is_unset and not any(_offered(source, "Point1") + _offered(source, "Point2")):
        return  # no seed has been chosen yet
    source.RemoveObserver(source.strandline_seed_observer)
    if not is_unset:
        return
    for group in _GROUPS:
        if source.GetProperty(group[0]) and not any(value for name in group for value in _values(source, name)):
            for name in group:
                source.GetProperty(name).SetElements(_offered(source, name))
    source.UpdateVTKObjects()


def _values(source: Proxy, name: str) -> list[float]:
    each = source.GetProperty(name)
    return [each.GetElement(place) for place in range(each.GetNumberOfElements())]


def _offered(source: Proxy, name: str) -> list[float]:
    """The lower ends of the ranges that the filter gives for a property."""
    source.UpdatePropertyInformation(source.GetProperty(f"{name}Range"))
    return _values(source, f"{name}Range")[::2]

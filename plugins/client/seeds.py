"""Moves a flow filter's widgets to the seed that Apply has chosen, which is not known before."""

from __future__ import annotations

from strandline.plugins.client.proxies import Proxy, displays_in, put, visible_displays

NAME = "FlowOrthogonalStreamSurface"

_OFFERED = "Point1", "Point2", "Center", "Radius", "TerminalSpeed"
_UNDERIVED = -1e300


def start_automatic(source: Proxy) -> None:
    """The descriptor's default is a line, since scripts set its ends without naming it."""
    put(source, SeedType="Automatic")


def watch(source: Proxy) -> None:
    """Watch a new filter, if it is one that offers a seed."""
    if source.GetProperty("Point1Range"):
        source.strandline_offer = {name: _values(source, f"{name}Range")[::2] for name in _names(source)}
        source.AddObserver("UpdateDataEvent", _take_over_seed)


def _take_over_seed(source: Proxy, _event: str) -> None:
    """A widget that is unset, or is where it was last put, goes to the new offer. One that the user has moved stays."""
    if ranks := source.GetProperty("SeedRankRange"):
        source.UpdatePropertyInformation(ranks)
    before = source.strandline_offer
    offer = source.strandline_offer = {name: _offered(source, name) for name in _names(source)}
    if offer == before or not any(offer["Point1"] + offer["Point2"]):
        return
    has_moved = {name: _values(source, name) != before[name] and _is_set(source, name) for name in offer}
    has_moved["Point1"] = has_moved["Point2"] = has_moved["Point1"] or has_moved["Point2"]
    has_moved["Center"] |= has_moved["Radius"] and not any(_values(source, "Center"))  # a circle round the origin
    has_moved["Radius"] |= has_moved["Center"]
    for name, values in offer.items():
        if not has_moved[name]:
            source.GetProperty(name).SetElements(values)
    source.UpdateVTKObjects()
    # ParaView now takes the filter for outdated, and would not pass its next change downstream. This runs nothing.
    source.UpdatePipeline()
    for view, display in visible_displays(source, downstream=True):
        view.strandline_dropped = {*getattr(view, "strandline_dropped", ()), display.GetGlobalID()}


def update_again(view: Proxy, _event: str) -> None:
    """A display drops its geometry if a property is set while its view updates. It gets that again; no filter runs."""
    dropped = getattr(view, "strandline_dropped", ())
    view.strandline_dropped = ()
    for display in displays_in(view):
        if display.GetGlobalID() in dropped:
            display.MarkDirty(display)
    if dropped:
        view.Update()


def _names(source: Proxy) -> list[str]:
    return [name for name in _OFFERED if source.GetProperty(f"{name}Range")]


def _is_set(source: Proxy, name: str) -> bool:
    return any(value not in (0, _UNDERIVED) for value in _values(source, name))


def _values(source: Proxy, name: str) -> list[float]:
    each = source.GetProperty(name)
    return [each.GetElement(place) for place in range(each.GetNumberOfElements())]


def _offered(source: Proxy, name: str) -> list[float]:
    """The lower ends of the ranges that the filter gives for a property."""
    source.UpdatePropertyInformation(source.GetProperty(f"{name}Range"))
    return _values(source, f"{name}Range")[::2]

"""Makes the panel of a filter from an older state say what that filter does. No result changes."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from strandline.filters.base.descriptor import elements_of, proxies
from strandline.plugins.client import camera_links
from strandline.plugins.client.proxies import Proxy, number, put


def update_panel(source: Proxy) -> None:
    """Set the properties that the state did not have."""
    if _elements(source) and source.GetProperty("FollowView") and camera_links.is_linked(source):
        put(source, FollowView=1)
    for element in _never_set(source):
        put(source, **{element.attrib["name"]: element.attrib["in_older_states"]})


def start_as_new(source: Proxy) -> None:
    """Keep a new filter from passing for an older one. Under `pvbatch --symmetric`, ParaView derives no defaults."""
    for element in _never_set(source):
        put(source, **{element.attrib["name"]: next(element.iterfind("*/Entry")).attrib["text"]})


def _elements(source: Proxy) -> list[Element]:
    descriptor = proxies().get((source.GetXMLGroup(), source.GetXMLName()))
    return [] if descriptor is None else elements_of(descriptor)


def _never_set(source: Proxy) -> list[Element]:
    """The enumerations that older states lack, and that still have the value which stands for that."""
    added = [element for element in _elements(source) if element.get("in_older_states")]
    return [each for each in added if number(source, each.attrib["name"]) == float(each.attrib["default_values"])]

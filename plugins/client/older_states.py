"""Makes the panel of a filter from an older state say what that filter does. No result changes."""

from __future__ import annotations

from strandline.filters.base.descriptor import elements_of, proxies
from strandline.plugins.client import camera_links
from strandline.plugins.client.proxies import Proxy, number, put


def update_panel(source: Proxy) -> None:
    """Set the properties that the state did not have."""
    descriptor = proxies().get((source.GetXMLGroup(), source.GetXMLName()))
    if descriptor is None:
        return
    if source.GetProperty("FollowView") and camera_links.is_linked(source):
        put(source, FollowView=1)
    for element in elements_of(descriptor):
        name, entry = element.get("name", ""), element.get("in_older_states")
        if entry and number(source, name) == float(element.attrib["default_values"]):
            put(source, **{name: entry})

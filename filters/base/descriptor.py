"""Reads the XML descriptors, from which a filter takes its labels, defaults, ranges and enumerations."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple
from xml.etree import ElementTree

from strandline import XML_FOLDER

Elements = tuple[Any, ...]
"""A property's value in the form that ParaView sends it: a tuple, even for one number."""

NOT_IN_STATE = -1
"""The XML default of an enumeration that has `in_older_states`. ParaView replaces it by the first entry in a new
filter, because it is not in the domain, but leaves it when it loads a state that lacks the property."""

_KINDS: dict[str, type] = {"IntVectorProperty": int, "DoubleVectorProperty": float, "StringVectorProperty": str}


@dataclass(frozen=True)
class Property:
    """One settable property."""

    name: str
    label: str
    element: ElementTree.Element = field(repr=False)
    default: Elements
    choices: dict[int, str]  # the texts of an enumeration
    limits: tuple[float, float]
    is_boolean: bool
    extent_share: float  # the share of the input's longest side at which ParaView starts this length, or 0
    in_older_states: int | None  # the entry of an enumeration that a state without this property stands for

    @property
    def command(self) -> str:
        return self.element.get("command", "")

    @property
    def kind(self) -> type:
        """The type of each element: int, float or str."""
        return _KINDS[self.element.tag]

    @property
    def is_list(self) -> bool:
        return self.element.get("repeat_command") == "1"

    @property
    def is_array(self) -> bool:
        return self.command == "SetInputArrayToProcess"


class Descriptor(NamedTuple):
    name: str
    label: str
    properties: dict[str, Property]


def descriptor_of(class_path: str) -> Descriptor | None:
    """The descriptor of the proxy that names this class, or None if none does."""
    proxy = next((proxy for proxy in proxies().values() if proxy.get("class") == class_path), None)
    if proxy is None:
        return None
    settable = [
        _property(element)
        for element in elements_of(proxy)
        if element.tag in _KINDS and element.get("command") and element.get("information_only") != "1"
    ]
    return Descriptor(proxy.attrib["name"], proxy.attrib["label"], {each.name: each for each in settable})


@cache
def proxies() -> dict[tuple[str, str], ElementTree.Element]:
    """Every proxy of the suite, by group and name."""
    return {
        (group.attrib["name"], proxy.attrib["name"]): proxy
        for file in sorted(XML_FOLDER.glob("*.xml"))
        for group in ElementTree.parse(file).iterfind("ProxyGroup")
        for proxy in group
    }


def elements_of(proxy: ElementTree.Element) -> list[ElementTree.Element]:
    """A proxy's child elements, after those that it inherits from another of ours."""
    base = proxies().get((proxy.get("base_proxygroup", ""), proxy.get("base_proxyname", "")))
    inherited = [] if base is None else elements_of(base)
    return [*inherited, *proxy]


def _property(element: ElementTree.Element) -> Property:
    choices = {int(entry.attrib["value"]): entry.attrib["text"] for entry in element.iterfind("*/Entry")}
    older_text = element.get("in_older_states")
    numbers_by_text = {text: number for number, text in choices.items()}
    return Property(
        name=element.attrib["name"],
        label=element.get("label", element.attrib["name"]),
        element=element,
        default=_default(element) if older_text is None else (next(iter(choices)),),
        choices=choices,
        limits=_limits(element),
        is_boolean=element.find("BooleanDomain") is not None,
        extent_share=extent_share_of(element),
        in_older_states=None if older_text is None else numbers_by_text[older_text],
    )


def extent_share_of(element: ElementTree.Element) -> float:
    """A length starts at the end of its slider, or in the middle."""
    scaling = element.find("BoundsDomain[@mode='scaled_extent']")
    if scaling is None:
        return 0.0
    return float(scaling.attrib["scale_factor"]) / (2 if scaling.get("default_mode") == "mid" else 1)


def _default(element: ElementTree.Element) -> Elements:
    kind = _KINDS[element.tag]
    text = element.get("default_values", "")
    if element.get("command") == "SetInputArrayToProcess":
        return 0, ""
    if kind is str and element.get("repeat_command") != "1":
        return (text,)
    return tuple(kind(word) for word in text.split())


def _limits(element: ElementTree.Element) -> tuple[float, float]:
    """The range of the property's first element, which counts for all."""
    ranges = [domain for domain in element if domain.tag in ("IntRangeDomain", "DoubleRangeDomain")]
    limits = ranges[0].attrib if ranges else {}
    return float(limits.get("min", "-inf").split()[0]), float(limits.get("max", "inf").split()[0])

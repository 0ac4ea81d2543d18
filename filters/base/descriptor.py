"""Reads the XML descriptors, so that labels, defaults, ranges and enumerations are written only there."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple
from xml.etree import ElementTree

from strandline import XML_FOLDER
from strandline.core.errors import InputError

_KINDS: dict[str, type] = {"IntVectorProperty": int, "DoubleVectorProperty": float, "StringVectorProperty": str}


class _Underived(float):
    pass


UNDERIVED = _Underived(0.0)
"""A number that ParaView has not derived from the data. It is 0 unless asked with `is`.

ParaView overwrites a constructor's keyword that equals the XML default, as if it had not been given. So where a
domain supplies the default and a user may well mean 0, the XML default is -1e300, which stands for this.
"""


class ArrayChoice(NamedTuple):
    """The value of an array drop-down. The name is empty if nothing was chosen."""

    association: int  # 0 for points, 1 for cells
    name: str


@dataclass(frozen=True)
class Property:
    """One settable property. `default` is in the form that ParaView sends: a tuple of elements."""

    name: str
    label: str
    element: ElementTree.Element = field(repr=False)
    default: tuple[Any, ...]
    choices: dict[int, str]
    limits: tuple[float, float]

    @property
    def command(self) -> str:
        return self.element.get("command", "")

    @property
    def is_list(self) -> bool:
        return self.element.get("repeat_command") == "1"

    @property
    def is_array(self) -> bool:
        return self.command == "SetInputArrayToProcess"

    def value(self, elements: tuple[Any, ...]) -> Any:
        """What a filter sees: an enumeration's text, a bool, a number, a string, a tuple or an `ArrayChoice`."""
        if self.is_array:
            return ArrayChoice(int(elements[0] or 0), elements[1] or "")
        if self.element.tag == "StringVectorProperty":
            elements = tuple(text or "" for text in elements)  # an empty string arrives as None
        else:
            elements = tuple(UNDERIVED if self._is_underived(number) else number for number in elements)
            self._check(elements)
        if self.is_list or len(elements) != 1:
            return elements
        if self.choices:
            return self.choices[elements[0]]
        return bool(elements[0]) if self.element.find("BooleanDomain") is not None else elements[0]

    def _is_underived(self, number: float) -> bool:
        """ParaView scales the extent of an input that has no bounds yet all the same: -2, or nearly -infinity."""
        return -math.inf < number < -1e290 or (number < 0 and math.isclose(number, -2 * self.share))

    @cached_property
    def share(self) -> float:
        """The share of the input's longest side at which ParaView starts this length."""
        domain = self.element.find("BoundsDomain[@mode='scaled_extent']")
        return 0.0 if domain is None else float(domain.attrib["scale_factor"])

    def _check(self, numbers: tuple[float, ...]) -> None:
        low, high = self.limits
        for number in numbers:
            if not math.isfinite(number):
                raise InputError(f"{self.label} is {number}. Set it to a finite number.")
            if self.choices and number not in self.choices:
                raise InputError(f"{self.label} is {number}. Choose one of: {', '.join(self.choices.values())}.")
            if not low <= number <= high and number is not UNDERIVED:
                cure = f"at least {low:g}" if number < low else f"at most {high:,.10g}"
                raise InputError(f"{self.label} is {number:,.10g}, which is out of range. Set it to {cure}.")


class Descriptor(NamedTuple):
    name: str
    label: str
    properties: dict[str, Property]


def descriptor_of(class_path: str) -> Descriptor | None:
    """The descriptor of the proxy that names this class."""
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
        for group in ElementTree.parse(file).getroot()
        for proxy in group
    }


def elements_of(proxy: ElementTree.Element) -> list[ElementTree.Element]:
    """A proxy's child elements, after those that it inherits from another of ours."""
    base = proxies().get((proxy.get("base_proxygroup", ""), proxy.get("base_proxyname", "")))
    return [*([] if base is None else elements_of(base)), *proxy]


def _property(element: ElementTree.Element) -> Property:
    kind, text = _KINDS[element.tag], element.get("default_values", "")
    if element.get("command") == "SetInputArrayToProcess":
        default: tuple[Any, ...] = (0, "")
    elif kind is str and element.get("repeat_command") != "1":
        default = (text,)
    else:
        default = tuple(kind(word) for word in text.split())
    ranges = [domain for domain in element if domain.tag in ("IntRangeDomain", "DoubleRangeDomain")]
    limits = ranges[0].attrib if ranges else {}
    return Property(
        name=element.attrib["name"],
        label=element.get("label", element.attrib["name"]),
        element=element,
        default=default,
        choices={int(entry.attrib["value"]): entry.attrib["text"] for entry in element.iterfind("*/Entry")},
        limits=(float(limits.get("min", "-inf").split()[0]), float(limits.get("max", "inf").split()[0])),
    )

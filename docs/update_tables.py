"""Rewrites the property tables of the manual from the descriptors: ./strandline python docs/update_tables.py"""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from strandline.filters.base.descriptor import Property, descriptor_of, elements_of, proxies

_TABLE = re.compile(r"<!-- properties: (\w+)(?: beyond (\w+))? -->\n.*?<!-- end -->", re.DOTALL)


def with_tables(page: str) -> str:
    """A page with a fresh table after each `<!-- properties: Name -->`, or `Name beyond Other` for what it adds."""
    return _TABLE.sub(
        lambda found: "\n".join([found[0].splitlines()[0], *_rows(found[1], found[2]), "<!-- end -->"]), page
    )


class Row(NamedTuple):
    name: str
    default: str
    meaning: str


def _rows(name: str, beyond: str | None) -> list[str]:
    """The table's lines. It leaves out the properties that `beyond` has too, with the same default."""
    known = {(row.name, row.default) for row in _rows_of(beyond)} if beyond else set()
    lines = [f"| {' | '.join(row)} |" for row in _rows_of(name) if (row.name, row.default) not in known]
    return ["| Property | Default | Meaning |", "|---|---|---|", *lines]


def _rows_of(name: str) -> list[Row]:
    """The rows for a proxy's second input, if it has one, and for its settable properties."""
    (proxy,) = [proxy for (_, each), proxy in proxies().items() if each == name]
    rows = []
    for element in elements_of(proxy):
        if element.tag == "InputProperty" and element.get("port_index") == "1":
            rows.append(Row(f"`{element.attrib['name']}`", "", f"The second input. {_help(element)}"))
    descriptor = descriptor_of(proxy.attrib["class"])
    assert descriptor is not None
    for key, each in descriptor.properties.items():
        meaning = _help(each.element)
        if each.choices:
            meaning += " One of " + ", ".join(f'`"{text}"`' for text in each.choices.values()) + "."
        advanced = " (advanced)" if each.element.get("panel_visibility") == "advanced" else ""
        rows.append(Row(f"`{key}`{advanced}", _default(each), meaning))
    for element in elements_of(proxy):
        # The client acts on these tick boxes, so the filter has no setting for them.
        if element.find("BooleanDomain") is not None and not element.get("command"):
            default = "on" if element.get("default_values") == "1" else "off"
            rows.append(Row(f"`{element.attrib['name']}`", default, _help(element)))
    return rows


def _help(element: Element) -> str:
    return " ".join(element.findtext("Documentation", "").split()).replace("|", r"\|")


def _default(each: Property) -> str:
    if each.element.find("*[@none_string]") is not None:
        return '`"None"`'
    if each.element.find("*/RequiredProperties") is not None and each.name != "SeedRank":  # only its range is
        return "from the data"
    if each.is_boolean:
        return "on" if each.default[0] else "off"
    if each.choices:
        return f'`"{each.choices[each.default[0]]}"`'
    if each.kind is str:
        return f'`"{each.default[0]}"`' if any(each.default) else ""
    return ", ".join(f"{number:.10g}" for number in each.default)


if __name__ == "__main__":
    for file in Path(__file__).parent.glob("*.md"):
        file.write_text(with_tables(file.read_text(encoding="utf-8")), encoding="utf-8")

"""Rewrites the property tables of the manual from the descriptors: ./strandline python docs/update_tables.py"""

from __future__ import annotations

import re
from pathlib import Path

from strandline.filters.base.descriptor import Property, descriptor_of, proxies

_TABLE = re.compile(r"<!-- properties: (\w+)(?: beyond (\w+))? -->\n.*?<!-- end -->", re.DOTALL)


def with_tables(page: str) -> str:
    """A page with a fresh table after each `<!-- properties: Name -->`, or `Name beyond Other` for what it adds."""
    return _TABLE.sub(
        lambda found: "\n".join([found[0].splitlines()[0], *_rows(found[1], found[2]), "<!-- end -->"]), page
    )


def _properties(name: str | None) -> dict[str, Property]:
    classes = [proxy.get("class", "") for (_, each), proxy in proxies().items() if each == name]
    descriptor = descriptor_of(classes[0]) if classes else None
    return descriptor.properties if descriptor else {}


def _rows(name: str, beyond: str | None) -> list[str]:
    rows = ["| Property | Default | Meaning |", "|---|---|---|"]
    for key, each in _properties(name).items():
        if key not in _properties(beyond):
            meaning = " ".join(each.element.findtext("Documentation", "").split()).replace("|", r"\|")
            if each.choices:
                meaning += " One of " + ", ".join(f'`"{text}"`' for text in each.choices.values()) + "."
            advanced = " (advanced)" if each.element.get("panel_visibility") == "advanced" else ""
            rows.append(f"| `{each.label.replace(' ', '')}`{advanced} | {_default(each)} | {meaning} |")
    return rows


def _default(each: Property) -> str:
    if each.element.find("*/RequiredProperties") is not None:
        return "from the data"
    value = each.value(each.default)
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return f'`"{value}"`' if value else ""
    return ", ".join(f"{number:.10g}" for number in each.default)


if __name__ == "__main__":
    for file in Path(__file__).parent.glob("*.md"):
        file.write_text(with_tables(file.read_text(encoding="utf-8")), encoding="utf-8")

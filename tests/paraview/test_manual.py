"""The manual is complete and current. tests/compatibility runs its examples."""

import re
import runpy

import pytest

from strandline.filters.base.descriptor import elements_of, proxies
from support.catalogue import DESCRIPTORS
from support.data import ROOT
from support.manual import PAGES


def test_property_tables_are_current_and_links_lead_somewhere():
    with_tables = runpy.run_path(str(ROOT / "docs" / "update_tables.py"))["with_tables"]
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    for page, text in texts.items():
        assert with_tables(text) == text, f"run docs/update_tables.py for {page.name}"
        for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
            assert (page.parent / link).exists(), (page.name, link)
        assert page == PAGES[0] or f"({page.relative_to(ROOT).as_posix()})" in texts[PAGES[0]]
        assert "|---|\n<!-- end" not in text, f"{page.name} has an empty table"
    assert set(re.findall(r"(?m)^<!-- properties: (\w+)", "".join(texts.values()))) == set(DESCRIPTORS)


@pytest.mark.parametrize("name", DESCRIPTORS)
def test_every_property_has_help_and_one_name(name):
    (group, _), proxy = next(item for item in proxies().items() if item[0][1] == name)
    for element in elements_of(proxy):
        if element.tag.endswith("Property") and element.get("information_only") != "1":
            assert len(element.findtext("Documentation", "").split()) >= 3, element.get("name")
    assert all(each.label.replace(" ", "") == key for key, each in DESCRIPTORS[name].properties.items())
    assert name.endswith(("Reader", "Writer")) or proxy.find("Hints/ShowInMenu").get("category") == "Strandline", group

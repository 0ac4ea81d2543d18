"""A mistake in a filter's use of its settings fails the type check."""

import re

import pytest

from support.catalogue import DESCRIPTORS, class_of
from support.data import ROOT
from support.programs import VERSION, execute, need


@pytest.mark.slow
@pytest.mark.not_applicable(VERSION < (6, 0), "it uses no ParaView, so it runs once, beside the newest")
def test_a_misspelt_setting_fails_mypy(tmp_path):
    lines = []
    for name, descriptor in DESCRIPTORS.items():
        setting = f"{name}().settings.{next(iter(descriptor.properties))}"
        lines += [f"from {class_of(name).__module__} import {name}", setting, f"{setting}x  # wrong"]
    lines += [
        "NearestCurves().settings.Keep == 'All Curves'",
        "NearestCurves().settings.Keep == 'All curves'  # wrong",
        "NearestCurves().settings.Radius * 2  # wrong, since it may be None",
        "NearestCurves().settings.Invert = True  # wrong",
    ]
    (tmp_path / "mistakes.py").write_text("\n".join(lines))
    command = need("mypy"), f"--cache-dir={tmp_path / 'cache'}", tmp_path / "mistakes.py"
    report = execute(*command, status=1, cwd=ROOT, PYTHONPATH=None)
    wrong = [number for number, line in enumerate(lines, 1) if "# wrong" in line]
    assert list(map(int, re.findall(r"mistakes\.py:(\d+): error", report))) == wrong

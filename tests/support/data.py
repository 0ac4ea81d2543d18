"""Finds the real data, through one setting."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("STRANDLINE_DATA") or ROOT.parent / "shared" / "data")
NO_DATA = "there is no folder of real data"
SOURCES_PAGE = ROOT / "docs" / "test_data.md"

needs_vtk = pytest.mark.not_applicable(find_spec("vtkmodules") is None, "it reads a file through VTK")


def real(name):
    """The path of a real data file. The test skips if the whole folder is absent, and fails if only the file is."""
    assert f"`{name.rpartition('/')[2]}`" in SOURCES_PAGE.read_text(encoding="utf-8"), f"add {name} to {SOURCES_PAGE}"
    if not DATA.is_dir():
        pytest.skip(f"{NO_DATA}: see docs/test_data.md, and set STRANDLINE_DATA")
    assert (DATA / name).exists(), f"{name} is missing from {DATA}. {SOURCES_PAGE} says where it comes from."
    return str(DATA / name)


def real_cases(*names):
    """Real files as the parameters of a test that otherwise runs without VTK."""
    return [pytest.param(name, marks=needs_vtk) if name.endswith((".vtp", ".vtk")) else name for name in names]

"""Finds the real data, through one setting."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("STRANDLINE_DATA") or ROOT.parent / "shared" / "data")


def real(name):
    """The path of a real data file. Skips the test if it is missing."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the real data is missing: set STRANDLINE_DATA to the folder that holds {name.split('/')[0]}/")
    return str(path)

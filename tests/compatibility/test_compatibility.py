"""Scripts and states made with a release keep working. Nothing in names.txt or states/ may be changed or removed."""

import gzip
import json
from pathlib import Path

import pytest

from compatibility.names import FILE, public_names
from support.states import summary

STATES = Path(__file__).with_name("states")
EXPECTED = json.loads((STATES / "summaries.json").read_text())


def test_no_name_has_gone_and_every_name_is_listed():
    assert set(FILE.read_text().splitlines()) == set(public_names()), "if names were only added, run names.py"


@pytest.mark.parametrize("name", EXPECTED)
def test_a_frozen_state_opens_whole(pv, name, tmp_path):
    (tmp_path / "state.pvsm").write_bytes(gzip.decompress((STATES / f"{name}.pvsm.gz").read_bytes()))
    pv.LoadState(str(tmp_path / "state.pvsm"))
    found = summary(pv)
    assert found.keys() == EXPECTED[name].keys()
    for source, points in found.items():  # ParaView's own seeds and meshes differ a little between its versions
        assert points == pytest.approx(EXPECTED[name][source], rel=0.15), source

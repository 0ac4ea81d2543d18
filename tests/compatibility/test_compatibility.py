"""Scripts, states and files made with a release keep working. What is recorded in this folder is only added to."""

import gzip
import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from compatibility import known_tracts
from compatibility.names import FILE, TRACTOGRAMS, public_names
from strandline.plugins.launcher.commands import main
from support.manual import scripts_by_page
from support.pictures import drawn, pixels
from support.pipeline import cell_array, curves_of, output, point_array
from support.states import contents, summary

HERE = Path(__file__).parent
NAMES = FILE.read_text(encoding="utf-8").splitlines()
POINT_COUNTS = json.loads((HERE / "states" / "summaries.json").read_text(encoding="utf-8"))


def test_no_name_has_gone_and_every_name_is_listed(pv, log):
    present = public_names(pv)
    log.warnings()  # ICP cannot fit the small cube to the small sphere
    assert sorted(set(NAMES) - present) == [], "these released names have gone"
    assert sorted(present - set(NAMES)) == [], "run freeze.py to record these new names"


@pytest.mark.parametrize("command", [line.split()[-1] for line in NAMES if line.startswith("launcher command")])
def test_the_launcher_knows_a_released_command(command, capfd, monkeypatch, tmp_path):
    """A known command gets as far as looking for ParaView."""
    monkeypatch.chdir(tmp_path)
    assert main(["--paraview", "nowhere", command]) == 1
    assert "no pvpython in nowhere" in capfd.readouterr().err


def open_frozen_state(pv, name, folder):
    """Load a frozen state, and return the record of what it held when it was released."""
    (folder / "state.pvsm").write_bytes(gzip.decompress((HERE / "states" / f"{name}.pvsm.gz").read_bytes()))
    pv.LoadState(str(folder / "state.pvsm"))
    return json.loads((HERE / "states" / f"{name}.json").read_text(encoding="utf-8"))


def differences(expected, found):
    """The recorded properties and arrays that are missing or have other values. New ones may have been added."""
    changed = []
    for source, record in expected.items():
        for name, elements in record["properties"].items():
            if found[source]["properties"].get(name) != elements:
                changed.append(f"{source}.{name}")
        for label, (means, deviations) in record["arrays"].items():
            # Rounding differs between processors and ParaViews, and a marching front can magnify it.
            tolerance = 0.02 * max(deviations) + 1e-3 * np.abs(means).max()
            statistics = found[source]["arrays"].get(label)
            if statistics is None or not np.allclose(statistics, [means, deviations], rtol=0, atol=tolerance):
                changed.append(f"{source} {label}: {statistics}, not {[means, deviations]}")
    return changed


@pytest.mark.slow
@pytest.mark.parametrize("name", POINT_COUNTS)
def test_a_frozen_state_opens_whole_and_gives_its_result(pv, name, tmp_path):
    expected = open_frozen_state(pv, name, tmp_path)
    assert summary(pv) == pytest.approx(POINT_COUNTS[name], rel=0.15)
    assert differences(expected, contents(pv)) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["line_saliency_opacity", "nearest_curves", "fiber_contraction"])
def test_released_lines_are_drawn_as_a_stock_display_draws_their_rgba(pv, view, name, tmp_path):
    pv.Delete(view)
    open_frozen_state(pv, name, tmp_path)
    (shown,) = pv.GetRenderViews()
    shown.ViewSize = [400, 300]
    shown.StillRender()
    found = pixels(shown)
    older = [each for each in shown.Representations if each.GetXMLName() == "StrandlineLinesRepresentation"]
    assert older
    for display in older:
        assert (display.Representation, display.ColorArrayName[1]) == ("Strandline Lines", "RGBA")
        display.Representation, display.MapScalars = "Surface", 0
        assert not display.UseShaderReplacements
    assert drawn(found).mean() > 0.01 and np.array_equal(found, pixels(shown))


@pytest.mark.slow
def test_a_lost_property_would_be_noticed(pv, tmp_path):
    expected = open_frozen_state(pv, "fiber_contraction", tmp_path)
    pv.FindSource("FiberContraction1").Scale *= 0.8
    changed = "\n".join(differences(expected, contents(pv)))
    assert "FiberContraction1.Scale" in changed and "point Displacement" in changed


@pytest.mark.parametrize("file", sorted(TRACTOGRAMS.iterdir()), ids=lambda file: file.name)
def test_a_tractogram_from_a_released_writer_opens_whole(pv, file):
    fibres = output(pv.OpenDataFile(str(file)))
    for found, expected in zip(curves_of(fibres), known_tracts.CURVES, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-5)
    if file.suffix != ".tck":  # which holds only points
        for name, values in known_tracts.POINT_ARRAYS.items():
            np.testing.assert_array_equal(point_array(fibres, name), values)
        for name, values in known_tracts.FIBRE_ARRAYS.items():
            np.testing.assert_array_equal(cell_array(fibres, name), values)


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted((HERE / "scripts").iterdir()), ids=lambda file: file.stem)
def test_a_script_from_a_released_manual_runs(pv, view, file, tmp_path, monkeypatch, log):
    """It must raise nothing, and the `log` fixture fails it for any message from VTK."""
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(file))
    if file.stem == "tractogram_walkthrough.1":  # which saves contracted fibres
        assert "no longer anatomy" in log.warning()


def test_every_script_of_the_manual_is_among_them():
    frozen = {file.read_text(encoding="utf-8") for file in (HERE / "scripts").iterdir()}
    assert [page for page, script in scripts_by_page().items() if script not in frozen] == [], "run freeze.py"

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest

from strandline.plugins.launcher import finding, packages
from strandline.plugins.launcher.commands import take_paraview_option
from strandline.plugins.launcher.installation import SetupError
from strandline.plugins.launcher.locking import one_at_a_time
from support.data import ROOT
from support.programs import FOLDER, PYTHON, VERSION, execute

pytestmark = pytest.mark.slow

SCENES = [
    "fiber_contraction",
    "flow_orthogonal_stream_surface",
    "line_saliency_opacity",
    "nearest_curves",
    "span_space_contour",
]


def launch(*arguments, **options):
    return execute(PYTHON, ROOT / "strandline", *arguments, **{"PYTHONPATH": None, "PV_PLUGIN_PATH": None, **options})


def test_the_demo_without_a_display(tmp_path, view):
    launch("demo", "--out", tmp_path / "démo 1", DISPLAY=None)
    expected = {f"{scene}.{kind}" for scene in SCENES for kind in ("vtp", "pvsm", "png")}
    assert {file.name for file in (tmp_path / "démo 1").iterdir() if file.stat().st_size > 20_000} == expected


@pytest.mark.not_applicable(VERSION >= (6, 0), "this ParaView renders off screen")
def test_the_demo_where_rendering_would_crash(tmp_path):
    (tmp_path / "xvfb-run").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "xvfb-run").chmod(0o755)
    text = launch("demo", "--out", tmp_path / "out", DISPLAY=None, PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert "no pictures: there is no display" in text
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        f"{s}.{kind}" for s in SCENES for kind in ("vtp", "pvsm")
    }


@pytest.mark.parametrize("command", ["python", "batch"])
def test_a_script_gets_the_suite_without_numba_loaded_or_a_foreign_vtk(command, tmp_path):
    for package in ("vtkmodules", "numpy"):
        (tmp_path / "foreign" / package).mkdir(parents=True)
        (tmp_path / "foreign" / package / "__init__.py").write_text("raise SystemError('the wrong one')")
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "from paraview import simple\n"
        "from strandline.filters.base.descriptor import proxies\n"
        "for (group, name), proxy in proxies().items():\n"
        "    if group in ('filters', 'sources') and name != 'TractogramReader':\n"
        "        __import__(proxy.get('class').rpartition('.')[0]), getattr(simple, name)\n"
        "print(sys.argv[1:], 'numba' in sys.modules)\n"
        "sys.exit(7)\n"
    )
    text = launch(command, tmp_path / "script.py", "a b", status=7, PYTHONPATH=tmp_path / "foreign")
    assert "['a b'] False" in text and "off PYTHONPATH" in text


def test_doctor_names_what_it_uses():
    text = launch("doctor")
    assert (
        str(FOLDER) in text and "{}.{}.{}".format(*sys.version_info) in text and "numba" in text and "compiled;" in text
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--paraview", "nowhere", "demo"], "no pvpython in nowhere"),
        (["dmeo"], "neither a command nor a file"),
        ([], "no display"),
    ],
)
def test_mistakes_get_one_line(arguments, cause):
    (line,) = launch(*arguments, status=1, DISPLAY=None, WAYLAND_DISPLAY=None).splitlines()
    assert cause in line


def test_options_after_a_script_are_its_own():
    assert take_paraview_option(["demo", "--paraview=x", "--out", "y"]) == ("x", ["demo", "--out", "y"])
    assert take_paraview_option(["python", "a.py", "--paraview", "x"]) == (None, ["python", "a.py", "--paraview", "x"])


@pytest.mark.parametrize(
    ("platform", "layout"),
    [
        ("linux", "ParaView-{}-MPI/bin/pvpython"),
        ("darwin", "Applications/ParaView-{}.app/Contents/bin/pvpython"),
        ("win32", "ParaView {}/bin/pvpython.exe"),
    ],
)
def test_the_usual_places_newest_first(platform, layout, tmp_path, monkeypatch):
    programs = [tmp_path / layout.format(version) for version in ("6.0.1", "5.13.2", "5.9.0")]
    for program in programs:
        program.parent.mkdir(parents=True)
        program.touch()
    monkeypatch.setenv("HOME", str(tmp_path))
    found = [folder for folder in finding.installed_folders(platform) if folder.is_relative_to(tmp_path)]
    assert found == [program.parent for program in programs]


@pytest.mark.once
def test_an_install_is_whole_or_absent_and_leaves_numpy_out(tmp_path, monkeypatch):
    monkeypatch.setattr(packages, "_pip", lambda: [PYTHON, "-m", "pip"])
    monkeypatch.delenv("PYTHONPATH", raising=False)
    folder = tmp_path / "packages"
    with pytest.raises(SetupError, match="pip could not install"):
        packages.install(folder, ["nibabel<0"])
    assert not list(tmp_path.iterdir())
    shutil.copytree(Path(__file__).parent, tmp_path / "unfinished-killed")  # as a killed run leaves it
    packages.install(folder, ["nibabel"], python_version="3.13", own_numpy="2.5.0")
    assert (folder / "nibabel").is_dir() and not list(folder.glob("numpy*"))


def test_launchers_that_start_together_take_turns(tmp_path):
    def second():
        with one_at_a_time(tmp_path):
            return (tmp_path / "done").exists()

    with ThreadPoolExecutor() as pool:
        with one_at_a_time(tmp_path):
            waiting = pool.submit(second)
            wait([waiting], timeout=0.2)
            (tmp_path / "done").touch()
        assert waiting.result()

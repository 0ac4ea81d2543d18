import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest

from strandline.cache_folder import is_writable
from strandline.plugins.launcher import finding, packages, platforms, setup
from strandline.plugins.launcher.commands import take_paraview_option
from strandline.plugins.launcher.installation import ParaView, SetupError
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
        "    if group in ('filters', 'sources') and not name.endswith('Reader'):\n"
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
    assert "Nearest Points gave the right answer" in text


@pytest.mark.once
def test_doctor_fails_when_a_filter_does(tmp_path):
    """numba imports and has the right version, but LLVM cannot compile for this processor."""
    text = launch("doctor", status=1, NUMBA_CPU_NAME="i386", NUMBA_CPU_FEATURES="", NUMBA_CACHE_DIR=tmp_path)
    assert "Nearest Points failed (" in text


@pytest.mark.once
def test_a_paraview_with_an_old_python_is_passed_over(tmp_path):
    """The real pvpython stands in, with its answer about its Python changed."""
    (tmp_path / "pvpython").write_text(
        f"""#!/bin/sh\n"{FOLDER}/pvpython" "$@" | sed 's/"python": \\[3, [0-9]*/"python": [3, 9/'\n"""
    )
    (tmp_path / "pvpython").chmod(0o755)
    path = os.pathsep.join([str(tmp_path), str(FOLDER), os.environ["PATH"]])
    text = launch("doctor", PATH=path, STRANDLINE_PARAVIEW=None)
    assert f"in {tmp_path} has Python 3.9" in text and "passing over" in text and f"in {FOLDER}" in text
    assert "needs 3.10 or newer" in launch("--paraview", tmp_path, "doctor", status=1)


@pytest.mark.parametrize(
    ("version", "fits"), [("0.60.0", 0), ("0.61.0", 1), ("0.68.12", 1), ("0.69.0rc1", 0), ("1.0", 0)]
)
def test_numba_is_bounded_on_both_sides(version, fits):
    (need,) = packages.needs_of(["numba>=0.61,<0.69"])
    assert need.is_met_by(version) == fits and need.package + need.bounds == "numba>=0.61,<0.69"


@pytest.mark.once
def test_a_numba_outside_the_bounds_gives_way(tmp_path):
    (tmp_path / "own" / "numba").mkdir(parents=True)
    (tmp_path / "own" / "numba" / "__init__.py").write_text("__version__ = '99.0'")
    (tmp_path / "script.py").write_text("import numba\nprint('VERSION', numba.__version__)")
    text = launch("python", tmp_path / "script.py", PYTHONPATH=tmp_path / "own")
    version = text.partition("VERSION ")[2].split()[0]
    assert next(need for need in packages.NEEDS if need.module == "numba").is_met_by(version)


@pytest.mark.once
@pytest.mark.parametrize(
    ("system", "tag"),
    [
        ({"platform": "macosx-10.9-universal2", "machine": "arm64", "macos": "14.5", "glibc": ""}, "arm64"),
        ({"platform": "macosx-10.9-x86_64", "machine": "x86_64", "macos": "14.5", "glibc": ""}, "macosx_10_9_x86_64"),
        ({"platform": "win-amd64", "machine": "ARM64", "macos": "", "glibc": ""}, "win_amd64"),
        ({"platform": "linux-aarch64", "machine": "aarch64", "macos": "", "glibc": "2.28"}, "aarch64"),
    ],
)
def test_wheels_are_for_paraviews_processor(system, tag, tmp_path, monkeypatch):
    monkeypatch.setattr(packages, "_pip", lambda: [PYTHON, "-m", "pip"])
    monkeypatch.delenv("PYTHONPATH", raising=False)
    packages.install(tmp_path / "packages", ["markupsafe"], "3.11", platforms=platforms.wheel_platforms(system))
    (wheel,) = (tmp_path / "packages").glob("*.dist-info/WHEEL")
    assert tag in wheel.read_text()


def test_a_conda_paraview_on_windows_gets_its_libraries_on_the_path(tmp_path):
    assert platforms.library_folders(tmp_path / "Library/bin", "win32") == []
    (tmp_path / "conda-meta").mkdir()
    assert {tmp_path, tmp_path / "Library/bin"} <= set(platforms.library_folders(tmp_path / "Library/bin", "win32"))
    assert platforms.library_folders(tmp_path / "bin", "linux") == []


def test_kernels_are_compiled_again_for_another_processor(monkeypatch):
    def marks(cpuinfo):
        monkeypatch.setattr(setup, "processor", lambda: platforms.processor_in(cpuinfo))
        versions = {need.module: need.oldest for need in packages.NEEDS}
        return set(setup.kernel_marks(ParaView(FOLDER, {}, {"packages": versions})).values())

    node = "processor\t: 0\nmodel\t\t: 85\ncpu MHz\t\t: 2000.1\nflags\t\t: sse2 avx2\n"
    assert marks(node) == marks(node + node.replace("2000.1", "3100.0"))
    assert not marks(node) & marks(node.replace("avx2", "avx2 avx512f"))


def test_a_folder_is_tried_once_and_without_tempfile(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "_get_candidate_names", None)  # on Windows, it tries for ever without permission
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    (tmp_path / "file").touch()
    assert is_writable(tmp_path / "new") and not list((tmp_path / "new").iterdir())
    assert not is_writable(tmp_path / "file" / "new")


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

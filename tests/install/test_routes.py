"""Each way of installing, tried outside the checkout by running a filter."""

import os
import shutil
import subprocess

import pytest

from support.data import ROOT
from support.programs import FOLDER, PYTHON, SCRIPTS, VERSION, dependency_path, execute, need, pvpython

pytestmark = pytest.mark.slow

BARE = {"PYTHONPATH": None, "PV_PLUGIN_PATH": None}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The working tree as a repository of its own, so that building leaves nothing in the checkout."""
    folder, git = tmp_path_factory.mktemp("clone") / "repository", need("git")
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*demo"))
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "."],
    ):
        subprocess.run([git, *arguments], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def wheel(clone):
    execute(PYTHON, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", clone.parent, clone, **BARE)
    return next(clone.parent.glob("strandline-*.whl"))


def assert_runs_from(package, **changes):
    path = os.pathsep.join([str(package.parent), dependency_path()])
    text = pvpython(
        SCRIPTS / "one_filter.py", PYTHONPATH=path, PV_PLUGIN_PATH=package / "xml", cwd=package.parents[1], **changes
    )
    assert f"RAN FROM {package}" in text


@pytest.mark.parametrize("route", ["wheel", pytest.param("git", marks=pytest.mark.once)])
def test_pip(route, clone, request, tmp_path):
    source = request.getfixturevalue("wheel") if route == "wheel" else f"git+{clone.as_uri()}"
    execute(PYTHON, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", source, **BARE)
    for name in ("core", "filters", "plugins", "xml", "sample_states"):
        files = [
            {file.relative_to(top) for file in (top / name).rglob("*.*") if file.suffix != ".pyc"}
            for top in (clone, tmp_path / "site/strandline")
        ]
        assert files[0] == files[1]
    assert_runs_from(tmp_path / "site" / "strandline")
    assert f"in {tmp_path}" in execute(
        tmp_path / "site/bin/strandline", "doctor", **BARE | {"PYTHONPATH": tmp_path / "site"}
    )


@pytest.mark.once
def test_cmake_and_ctest(tmp_path):
    execute(
        need("cmake"),
        "-S",
        ROOT,
        "-B",
        tmp_path / "build",
        f"-DPVPYTHON={FOLDER / 'pvpython'}",
        f"-DPython3_EXECUTABLE={PYTHON}",
        **BARE,
    )
    execute("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "prefix")
    assert_runs_from(tmp_path / "prefix/share/strandline/strandline")
    assert f"in {tmp_path}" in execute(PYTHON, tmp_path / "prefix/bin/strandline", "doctor", **BARE)
    assert "100% tests passed" in execute("ctest", "--test-dir", tmp_path / "build", "-R", "filter", **BARE)


@pytest.mark.not_applicable(VERSION < (5, 12), "this ParaView loads no Python plugins")
def test_manage_plugins_without_the_launcher(clone):
    text = pvpython(SCRIPTS / "one_filter.py", clone / "plugins" / "Strandline.py", cwd=clone.parent, **BARE)
    assert f"RAN FROM {clone}" in text


@pytest.mark.once
def test_a_checkout_without_symbolic_links(clone, tmp_path):
    execute("git", "clone", "-c", "core.symlinks=false", clone, tmp_path / "plain")
    path = os.pathsep.join([str(tmp_path / "plain/src"), dependency_path()])
    assert f"RAN FROM {tmp_path}" in pvpython(
        SCRIPTS / "one_filter.py", PYTHONPATH=path, PV_PLUGIN_PATH=tmp_path / "plain/xml"
    )


@pytest.mark.not_applicable(VERSION < (6, 0), "it uses no ParaView, so it runs once, beside the newest")
def test_plain_python_with_the_vtk_wheel(wheel, tmp_path):
    execute(PYTHON, "-m", "venv", tmp_path / "env", **BARE)
    execute(tmp_path / "env/bin/pip", "install", "--no-compile", f"{wheel}[test]", **BARE)
    # Before VTK is there: all of tests/core is imported, and one file of it, which needs no kernel, is run.
    core_tests = "tests/core", "-k", "test_flow_formula", "-p", "no:cacheprovider"
    assert " passed" in execute(tmp_path / "env/bin/pytest", *core_tests, cwd=ROOT, **BARE)
    execute(tmp_path / "env/bin/pip", "install", "--no-compile", f"{wheel}[vtk]", **BARE)
    assert "RAN 20" in execute(tmp_path / "env/bin/python", SCRIPTS / "without_paraview.py", cwd=tmp_path, **BARE)


def test_nothing_is_written_to_the_install_and_the_home_need_not_be_writable(clone, tmp_path):
    (tmp_path / "file").touch()  # nothing can be made under a file, even by root
    (tmp_path / "temporary").mkdir()
    nowhere = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "STRANDLINE_CACHE"], tmp_path / "file" / "home"
    )
    before = set(clone.rglob("*"))
    path = os.pathsep.join([str(clone / "src"), dependency_path()])
    settings = {"PV_PLUGIN_PATH": clone / "xml", "TMPDIR": tmp_path / "temporary", "PYTHONDONTWRITEBYTECODE": 1}
    assert f"RAN FROM {clone}" in pvpython(SCRIPTS / "one_filter.py", PYTHONPATH=path, **settings, **nowhere)
    assert set(clone.rglob("*")) == before and list((tmp_path / "temporary").rglob("*.nbc"))


def test_without_numba_the_message_names_the_interpreter_and_the_cure(tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "sys.modules['numba'] = None\n"
        "from paraview import simple\n"
        "simple.NearestCurves(Input=simple.Line()).UpdatePipeline()\n"
        "print('USING', sys.executable)\n"
    )
    text = pvpython(tmp_path / "script.py")
    (line,) = [line for line in text.splitlines() if line.startswith("Nearest Curves: numba cannot be imported")]
    assert text.split("USING ")[1].splitlines()[0] in line and "`strandline` command" in line

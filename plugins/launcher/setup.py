"""Gets a ParaView ready to run the suite. Each step is marked done only at its end, so the next run finishes it."""

from __future__ import annotations

import glob
import json
import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from strandline import HOME_FOLDER, PACKAGE_FOLDER, XML_FOLDER
from strandline.cache_folder import cache_folder
from strandline.plugins.launcher.fetching import fetch_paraview, fetched_folder
from strandline.plugins.launcher.finding import chosen_folder, installed_folders
from strandline.plugins.launcher.installation import SCRIPTS, ParaView, SetupError, digest, last_line, say, write_whole
from strandline.plugins.launcher.locking import one_at_a_time
from strandline.plugins.launcher.packages import NEEDS, Need, missing, package_folder, provide
from strandline.plugins.launcher.platforms import library_folders, processor

OLDEST_PARAVIEW = (5, 11)
OLDEST_PYTHON = (3, 10)
_NUMBA_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")

# The folder that holds the package may be a whole site-packages, whose numpy or vtk would break ParaView.
# This module, alone in a folder, stands in for the package and exposes nothing else.
_STAND_IN = """import importlib.util, sys
spec = importlib.util.spec_from_file_location("strandline", {init!r})
sys.modules["strandline"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["strandline"])
"""


def set_up(choice: str | None, extras: Sequence[Need] = ()) -> ParaView:
    """A ParaView that has the suite's dependencies, and `extras`, on its path, and whose kernels are compiled."""
    needs = [*NEEDS, *extras]
    paraview = find_paraview(choice, needs) or _fetched_paraview(needs)
    with one_at_a_time(paraview.private_folder):
        provide(paraview, NEEDS)
        provide(paraview, extras)
        expose_suite(paraview)
        _compile_kernels(paraview)
    return paraview


def find_paraview(choice: str | None, needs: Sequence[Need] = NEEDS) -> ParaView | None:
    """The chosen ParaView, or else the first that is new enough, and whose Python is."""
    if choice := choice or os.environ.get("STRANDLINE_PARAVIEW"):
        return _inspect(chosen_folder(choice), needs)
    for folder in filter(None, [*installed_folders(), fetched_folder()]):
        try:
            return _inspect(folder, needs)
        except SetupError as error:
            say(f"passing over a ParaView: {error}")
    return None


def expose_suite(paraview: ParaView) -> None:
    init = str(PACKAGE_FOLDER.absolute() / "__init__.py")
    stand_in = cache_folder() / f"suite-{digest(init)}" / "strandline.py"
    if not stand_in.exists():
        write_whole(stand_in, _STAND_IN.format(init=init))
    paraview.prepend_path("PYTHONPATH", stand_in.parent)
    paraview.prepend_path("PV_PLUGIN_PATH", XML_FOLDER)
    if paraview.version >= (5, 12):  # on Python 3.11, older ones load no Python plugin
        paraview.prepend_path("PV_PLUGIN_PATH", HOME_FOLDER / "plugins" / "startup")
    paraview.prepend_path("PV_MACRO_PATH", HOME_FOLDER / "plugins" / "macros")
    paraview.environment.setdefault("NUMBA_CACHE_DIR", str(paraview.private_folder / "kernels"))


def kernel_marks(paraview: ParaView) -> dict[str, Path]:
    """For each package of kernels, the file whose presence says that this version is compiled for this processor."""
    settings = [paraview.environment.get(name) for name in _NUMBA_SETTINGS]
    own = [paraview.facts["packages"][need.module] for need in NEEDS if need not in missing(paraview, NEEDS)]
    libraries = own, package_folder(paraview, NEEDS)
    core = HOME_FOLDER / "core"
    packages = sorted(file.parent.name for file in core.glob("*/warm_up.py"))
    marks = {}
    for name in packages:
        # A mark only spares a warm-up: each kernel checks its own source. So file times, which cost nothing, will do.
        others = set(packages) - {name}
        files = [file for file in sorted(core.rglob("*.py")) if file.relative_to(core).parts[0] not in others]
        sources = [(str(file), file.stat().st_mtime_ns) for file in files]
        version = digest(sources, settings, libraries, processor())
        marks[name] = paraview.private_folder / "kernels" / f"{name}-{version}.compiled"
    return marks


def _fetched_paraview(needs: Sequence[Need]) -> ParaView:
    with one_at_a_time(cache_folder()):
        return _inspect(fetched_folder() or fetch_paraview(), needs)


def _compile_kernels(paraview: ParaView) -> None:
    marks = {name: mark for name, mark in kernel_marks(paraview).items() if not mark.exists()}
    if not marks:
        return
    say(f"compiling the kernels, once: {', '.join(marks)}")
    start = time.monotonic()
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        jobs = {pool.submit(paraview.run_script, "warm_up.py", name): name for name in marks}
        for done, job in enumerate(as_completed(jobs), 1):
            if job.result().returncode:
                raise SetupError(f"compiling failed ({last_line(job.result())}). Run `strandline doctor`.")
            write_whole(marks[jobs[job]], "")
            say(f"  [{done}/{len(marks)}] {jobs[job]}, after {time.monotonic() - start:.0f} s")
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl-C or a failure, start no more


def _inspect(folder: Path, needs: Sequence[Need]) -> ParaView:
    """The ParaView in `folder`, with its facts. Asking for them takes seconds, so they are kept in a file."""
    modules = [need.module for need in needs]
    paraview = ParaView(folder, _clean_environment())
    if libraries := library_folders(folder):
        paraview.prepend_path("PATH", *libraries)
    question = digest((SCRIPTS / "probe.py").read_bytes(), modules, paraview.environment.get("PYTHONPATH"), processor())
    memo = paraview.private_folder / f"facts-{question}.json"
    try:
        paraview.facts = json.loads(memo.read_text())
        current = all(os.stat(path).st_mtime_ns == changed for path, changed in paraview.facts["folders"].items())
    except (OSError, ValueError):
        current = False
    if not current:  # something was installed or removed since
        paraview.facts = paraview.probe(modules)
        write_whole(memo, json.dumps(paraview.facts))
    if paraview.version < OLDEST_PARAVIEW:
        raise SetupError(f"{paraview.title} is too old. Strandline needs 5.11 or newer.")
    if tuple(paraview.facts["python"]) < OLDEST_PYTHON:
        python = "{}.{}".format(*paraview.facts["python"])
        raise SetupError(
            f"{paraview.title} has Python {python}, and Strandline needs 3.10 or newer. Choose another ParaView."
        )
    return paraview


def _clean_environment() -> dict[str, str]:
    """This process's environment, without the packages of other Pythons that would crash ParaView."""
    environment = dict(os.environ)
    kept = []
    for entry in filter(None, environment.pop("PYTHONPATH", "").split(os.pathsep)):
        has = {name: Path(entry, name).is_dir() for name in ("vtkmodules", "numpy", "paraview")}
        if (has["vtkmodules"] or has["numpy"]) and not has["paraview"]:
            say(f"leaving {entry} off PYTHONPATH: its vtk or numpy would replace ParaView's")
        elif not Path(entry).is_relative_to(cache_folder()):  # as set by a launcher that started this one
            kept.append(entry)
    if kept:
        environment["PYTHONPATH"] = os.pathsep.join(kept)
    if glob.glob(os.path.expanduser("~/.local/lib/python3*/site-packages/vtkmodules")):
        environment["PYTHONNOUSERSITE"] = "1"
    return environment

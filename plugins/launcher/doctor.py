"""Says what the launcher would use, and what is wrong, and tries a filter. Installs nothing."""

from __future__ import annotations

from strandline import HOME_FOLDER, __version__
from strandline.cache_folder import cache_folder
from strandline.plugins.launcher.installation import ParaView, last_line
from strandline.plugins.launcher.packages import NEEDS, package_folder
from strandline.plugins.launcher.rendering import NO_RENDERER, find_renderer, forget_renderers
from strandline.plugins.launcher.setup import expose_suite, find_paraview, kernel_marks


def doctor(choice: str | None) -> int:
    """Returns 1 if the suite could not run as things stand."""
    _row("Strandline", f"{__version__} in {HOME_FOLDER}")
    _row("Cache", cache_folder())
    paraview = find_paraview(choice)
    if paraview is None:
        _row("ParaView", "none that will do was found. Any other command fetches one; --paraview DIR chooses one.")
        return 1
    _row("ParaView", paraview.title)
    _row("Python", f"{'.'.join(map(str, paraview.facts['python']))} ({paraview.facts['executable']})")

    private = package_folder(paraview, NEEDS)
    if private and private.is_dir():
        paraview.prepend_path("PYTHONPATH", private)
    expose_suite(paraview)
    facts = paraview.probe([need.module for need in NEEDS])
    healthy = True
    for need in NEEDS:
        version = facts["packages"][need.module]
        if need.is_met_by(version):
            _row(need.package, f"{version} in {facts['places'][need.module]}")
            continue
        healthy = False
        cure = f"Delete {private}, and rerun." if private and private.is_dir() else "Any other command installs it."
        cause = f"{version} is not {need.bounds}" if version else facts["places"][need.module]
        _row(need.package, f"{cause}. {cure}")

    waiting = [name for name, mark in kernel_marks(paraview).items() if not mark.exists()]
    state = f"not compiled yet: {', '.join(waiting)}" if waiting else "compiled"
    _row("Kernels", f"{state}; kept in {paraview.environment['NUMBA_CACHE_DIR']}")
    if healthy:
        healthy = _runs_a_filter(paraview)
    else:
        _row("Filter", "not tried, for want of the packages above")
    forget_renderers(paraview)
    renderer = find_renderer(paraview)
    _row("Rendering", renderer.name if renderer else f"none: {NO_RENDERER}")
    _row("MPI", "yes" if facts["mpi"] else "not in this build")
    return 0 if healthy else 1


def _runs_a_filter(paraview: ParaView) -> bool:
    result = paraview.run_script("probe_filter.py", timeout=600)
    works = result.returncode == 0 and "FILTERED" in result.stdout
    _row("Filter", "Nearest Points gave the right answer" if works else f"Nearest Points failed ({last_line(result)})")
    return works


def _row(name: str, text: object) -> None:
    print(f"{name:<12}{text}", flush=True)

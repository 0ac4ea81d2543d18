"""Run by the launcher in a pvpython: prints what that ParaView is, and which of the named modules it has."""

from __future__ import annotations

import importlib
import importlib.util
import json
import os
import platform
import subprocess
import sys
import sysconfig
from typing import Any


def system() -> dict[str, str]:
    """What decides the wheels that this Python can load."""
    library, library_version = platform.libc_ver()
    macos = ""
    if sys.platform == "darwin":  # a Python built for an older macOS is told 10.16 by any newer one, but this is not
        macos = subprocess.run(["/usr/bin/sw_vers", "-productVersion"], capture_output=True, text=True).stdout.strip()
    return {
        "platform": sysconfig.get_platform(),
        "machine": platform.machine(),
        "macos": macos,
        "glibc": library_version if library == "glibc" else "",
    }


def facts(modules: list[str]) -> dict[str, Any]:
    from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager as manager

    versions: dict[str, str | None] = {}
    places = {}
    for name in modules:
        try:
            module = importlib.import_module(name)
            versions[name] = getattr(module, "__version__", "999")  # one that does not say is taken to be new enough
            places[name] = os.path.dirname(module.__path__[0])
        except Exception as error:  # a package built for another numpy raises all sorts
            versions[name] = None
            places[name] = f"cannot be imported: {error}"
    folders = [entry for entry in sys.path if entry.endswith("-packages") and os.path.isdir(entry)]
    return {
        "paraview": [manager.GetVersionMajor(), manager.GetVersionMinor(), manager.GetVersionPatch()],
        "python": sys.version_info[:3],
        "executable": sys.executable,
        "system": system(),
        "packages": versions,
        "places": places,
        "folders": {folder: os.stat(folder).st_mtime_ns for folder in folders},
        "mpi": importlib.util.find_spec("vtkmodules.vtkParallelMPI") is not None,
    }


if __name__ == "__main__":
    print("FACTS", json.dumps(facts(sys.argv[1:])))

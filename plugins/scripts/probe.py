"""Run by the launcher in a pvpython: prints what that ParaView is, and which of the named modules it has."""

from __future__ import annotations

import importlib
import importlib.util
import json
import os
import sys
from typing import Any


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
        "packages": versions,
        "places": places,
        "folders": {folder: os.stat(folder).st_mtime_ns for folder in folders},
        "mpi": importlib.util.find_spec("vtkmodules.vtkParallelMPI") is not None,
    }


if __name__ == "__main__":
    print("FACTS", json.dumps(facts(sys.argv[1:])))

"""Load this file in Tools > Manage Plugins to add the suite to a ParaView (5.12 or newer) that is already running."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path
from types import SimpleNamespace

paraview_plugin_name = "Strandline"


def _import_suite() -> None:
    """Import the package that this file belongs to, without putting its neighbours on the path."""
    home = Path(__file__).resolve().parents[1]
    init = home / "__init__.py" if (home / "__init__.py").exists() else home / "src" / "strandline" / "__init__.py"
    spec = importlib.util.spec_from_file_location("strandline", init)
    if "strandline" not in sys.modules and spec and spec.loader:
        sys.modules["strandline"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["strandline"])


def _find_packages() -> None:
    """Use the packages that the launcher has installed for this Python and numpy, if it has."""
    import numpy

    from strandline.cache_folder import cache_folder

    pattern = f"paraview-*/packages-{sys.version_info[0]}.{sys.version_info[1]}-numpy-{numpy.__version__}-*"
    sys.path += [str(folder) for folder in sorted(cache_folder().glob(pattern))]


def _descriptors() -> dict[str, SimpleNamespace]:
    """ParaView registers the XML of each global of this module that has the attribute below."""
    from strandline import XML_FOLDER

    files = sorted(XML_FOLDER.glob("*.xml"))
    return {file.stem: SimpleNamespace(_pvsm_proxy_xml=file.read_text(encoding="utf-8")) for file in files}


_import_suite()
_find_packages()
importlib.import_module("strandline.plugins.client.hooks").install()
globals().update(_descriptors())

"""ParaView filters for streamlines, tractograms, isosurfaces and stream surfaces."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

__version__ = "0.1.0"

PACKAGE_FOLDER = Path(__file__).parent
HOME_FOLDER = (PACKAGE_FOLDER / "core").resolve().parent
"""The folder that really holds core/, filters/, plugins/ and xml/: the checkout, or the installed package."""

if not (PACKAGE_FOLDER / "core").is_dir():  # a checkout made without symbolic links, as on Windows
    HOME_FOLDER = PACKAGE_FOLDER.resolve().parents[1]
    __path__.append(str(HOME_FOLDER))

XML_FOLDER = HOME_FOLDER / "xml"

# With bare XML plugins, importing this package is the only code of ours that runs in ParaView's client.
# See "ParaView's traps" in the architecture.
_is_embedded = type(sys.stdout).__name__.startswith("vtk")  # as in the GUI, which has imported nothing yet
if "paraview.servermanager" in sys.modules or (_is_embedded and find_spec("paraview")):
    import_module("strandline.plugins.client.hooks").install()

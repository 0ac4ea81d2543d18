"""ParaView filters for streamlines, tractograms, isosurfaces and stream surfaces."""

import sys
from importlib import import_module
from pathlib import Path

__version__ = "0.1.0"

PACKAGE_FOLDER = Path(__file__).parent
HOME_FOLDER = (PACKAGE_FOLDER / "core").resolve().parent
"""The folder that really holds core/, filters/, plugins/ and xml/: the checkout, or the installed package."""

if not (PACKAGE_FOLDER / "core").is_dir():  # a checkout made without symbolic links, as on Windows
    HOME_FOLDER = PACKAGE_FOLDER.resolve().parents[1]
    __path__.append(str(HOME_FOLDER))

XML_FOLDER = HOME_FOLDER / "xml"

if "paraview.servermanager" in sys.modules:  # a script, whose state may bring camera links along with our filters
    import_module("strandline.plugins.client.camera_links")

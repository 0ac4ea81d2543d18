"""Finds the folders that hold a pvpython."""

from __future__ import annotations

import glob
import os
import re
import shutil
import sys
from pathlib import Path

from strandline.plugins.launcher.installation import SetupError, program_in

_USUAL_PLACES = {
    "darwin": ["/Applications/ParaView*.app/Contents/bin", "~/Applications/ParaView*.app/Contents/bin"],
    "win32": ["$ProgramFiles/ParaView*/bin", "$LOCALAPPDATA/Programs/ParaView*/bin", "~/ParaView*/bin"],
    "linux": [
        "/opt/[Pp]ara[Vv]iew*/bin",
        "/usr/local/[Pp]ara[Vv]iew*/bin",
        "~/[Pp]ara[Vv]iew*/bin",
        "~/Applications/[Pp]ara[Vv]iew*/bin",
        "~/Downloads/[Pp]ara[Vv]iew*/bin",
    ],
}


def chosen_folder(choice: str) -> Path:
    """The folder of pvpython that a user means, who may have named the program or the installation instead."""
    path = Path(choice).expanduser().absolute()
    folders = [path, path / "bin", path / "Contents/bin", path / "Library/bin"]
    if path.is_file():
        folders = [path.parent]
    for folder in folders:
        if program_in(folder, "pvpython"):
            return folder
    raise SetupError(f"there is no pvpython in {choice}. Give the folder that holds it.")


def installed_folders(platform: str = sys.platform) -> list[Path]:
    """Those on PATH, in its order, then those in the usual places, newest first."""
    on_path = [Path(entry) for entry in os.environ.get("PATH", "").split(os.pathsep) if entry]
    if gui := shutil.which("paraview"):  # often only the GUI is linked onto PATH
        on_path.append(Path(gui).resolve().parent)
    patterns = _USUAL_PLACES.get(platform, _USUAL_PLACES["linux"])
    usual = [Path(found) for each in patterns for found in glob.glob(os.path.expandvars(os.path.expanduser(each)))]
    usual.sort(key=_version_in_name, reverse=True)
    return [folder.absolute() for folder in dict.fromkeys([*on_path, *usual]) if _holds_pvpython(folder)]


def _holds_pvpython(folder: Path) -> bool:
    try:
        return program_in(folder, "pvpython") is not None
    except OSError:  # an entry of PATH that this user may not read
        return False


def _version_in_name(folder: Path) -> list[int]:
    match = re.search(r"paraview\D*(\d+(?:\.\d+)*)", str(folder), re.IGNORECASE)
    return [int(part) for part in match[1].split(".")] if match else []

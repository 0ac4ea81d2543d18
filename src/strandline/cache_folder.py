"""Where compiled kernels and the launcher's packages are kept. Needs only the standard library."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """`STRANDLINE_CACHE`, else the user's cache folder, else a private temporary one."""
    for folder in _candidates():
        if is_writable(folder):
            return folder
    folder = Path(tempfile.mkdtemp(prefix="strandline-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def is_writable(folder: Path) -> bool:
    """Make `folder` if it is missing, and say whether files can be made in it."""
    # Not with `tempfile`, which on Windows tries for ever in a folder that it may not write to.
    trial = folder / f".trial-{os.urandom(4).hex()}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True


def _candidates() -> list[Path]:
    folders = [Path(chosen).absolute()] if (chosen := os.environ.get("STRANDLINE_CACHE")) else []
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        return [*folders, Path(os.environ.get("LOCALAPPDATA") or home) / "strandline"]
    usual = home / "Library/Caches" if sys.platform == "darwin" else home / ".cache"
    folders.append(Path(os.environ.get("XDG_CACHE_HOME") or usual) / "strandline")
    # What is cached here gets run, so a folder in a shared place counts only if nobody else can have filled it.
    shared = Path(tempfile.gettempdir()) / f"strandline-{os.getuid()}"
    if not is_writable(folders[-1]) and is_writable(shared):
        status = shared.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            folders.append(shared)
    return folders

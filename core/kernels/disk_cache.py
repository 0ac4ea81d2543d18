"""Keeps compiled kernels on disk, through numba's cache, with the gaps of that cache closed.

numba notices a change only in a kernel's own file, and does not tell checked code from unchecked. It numbers a
kernel's signatures without a lock, so two processes that save different ones can swap them for good. And it runs
whatever machine code it finds. So each signature of each version, on each kind of processor, has a folder of its own,
and is loaded only while its files match their checksum.
"""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from strandline.cache_folder import cache_folder, is_writable
from strandline.core.kernels.sources import fingerprint

_CHECKSUM = "checksum"


def kernel_folder() -> Path:
    """Return the folder in which compiled kernels are kept."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen and is_writable(Path(chosen)) else cache_folder() / "kernels"


def keep_on_disk(dispatcher: Any) -> None:
    """Make a numba function load each signature from the disk, or else compile and save it."""
    from numba.core.compiler_lock import global_compiler_lock

    function = dispatcher.py_func
    version = fingerprint(Path(function.__code__.co_filename), function.__module__.rpartition(".")[0])
    load_or_compile = dispatcher.compile

    def checked_compile(signature: Any) -> Any:
        identity = function.__module__, function.__qualname__, version, str(signature), _compiler()
        name = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]  # short, for Windows' 260 characters
        with global_compiler_lock:
            folder = _cache_in(dispatcher, kernel_folder() / name)
            if folder is None:
                return load_or_compile(signature)
            found = _discard_if_damaged(folder)
            try:
                compiled = load_or_compile(signature)
            except OSError:  # as on a full disk. numba keeps the code before it saves it, so this finds it in memory
                return load_or_compile(signature)
            with suppress(OSError):
                if _checksum(folder) != found:
                    (folder / _CHECKSUM).write_bytes(_checksum(folder))
            return compiled

    dispatcher.compile = checked_compile


@cache
def _compiler() -> tuple[object, ...]:
    """Everything but the source that machine code depends on."""
    import numba
    from numba.core.registry import cpu_target

    processor = cpu_target.target_context.codegen().magic_tuple()
    return numba.__version__, sys.version_info[:2], processor, bool(numba.config.BOUNDSCHECK)


def _cache_in(dispatcher: Any, parent: Path) -> Path | None:
    """Turn on numba's cache below `parent`, and return the folder that it uses. None if nothing can be written."""
    import numba

    if not is_writable(parent):
        return None
    # numba has no option for one function's cache folder, but reads this setting when caching is turned on.
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(parent)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    return Path(dispatcher.stats.cache_path)


def _discard_if_damaged(folder: Path) -> bytes:
    """Return the checksum of sound files. Delete others, which numba then compiles again, and return nothing."""
    with suppress(OSError):
        found = _checksum(folder)
        if found == (folder / _CHECKSUM).read_bytes():
            return found
    for file in _saved_files(folder):
        with suppress(OSError):
            file.unlink()
    return b""


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(file.read_bytes() for file in _saved_files(folder))).digest()


def _saved_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.nb[ci]"))

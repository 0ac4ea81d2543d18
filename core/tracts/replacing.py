"""Replaces a file as a whole, or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from strandline.core.tracts.tractogram import BadFile


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A draft beside `path`, which takes its place if the block ends well, and is removed otherwise.

    The draft of a process that was killed goes with the next save of the same file. `tempfile` is of no use here,
    because on Windows it tries for ever in a folder that it may not write to.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise BadFile("it is read-only, or not a file. Choose another name")
    prefix = f".strandline-{zlib.crc32(os.fsencode(target.name)):08x}-"
    with suppress(OSError):
        for abandoned in target.parent.glob(f"{prefix}*"):
            abandoned.unlink()
    draft = target.with_name(prefix + secrets.token_hex(4))
    try:
        with draft.open("xb") as file:
            if target.exists():
                with suppress(OSError):  # some file systems have no modes
                    shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()

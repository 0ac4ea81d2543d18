"""Keeps launchers that start together, as MPI ranks do, from all doing the same set-up."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Timer

from strandline.plugins.launcher.installation import say

_SILENT_SECONDS = 10.0


@contextmanager
def one_at_a_time(folder: Path) -> Iterator[None]:
    """Wait until no other launcher works in `folder`. The lock ends with its process, so it is never stale.

    Windows and some network file systems have no such lock. There each launcher does the work, which is still safe.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "set-up.lock").open("a") as file:
        if sys.platform != "win32":
            import fcntl

            notice = Timer(_SILENT_SECONDS, say, ["waiting for another strandline to finish its set-up"])
            notice.daemon = True
            notice.start()
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            notice.cancel()
        yield

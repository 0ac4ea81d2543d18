"""What the set-up must know of a machine: its processor, the wheels that fit, and where conda keeps libraries."""

from __future__ import annotations

import platform
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

_OLD_MANYLINUX = {17: "manylinux2014", 12: "manylinux2010", 5: "manylinux1"}
_CONDA_PATH = ("", "Library/mingw-w64/bin", "Library/usr/bin", "Library/bin", "Scripts", "bin")


def wheel_platforms(system: dict[str, str]) -> list[str]:
    """pip's platform tags, best first, for the Python that `scripts/probe.py` describes in `system`.

    That Python's processor need not be the launcher's: a Mac or a Windows machine runs programs for both Intel and ARM.
    """
    own = re.sub(r"[-.]", "_", system["platform"])
    machine = system["machine"]
    if system["macos"]:  # pip adds the older versions, and the wheels for several processors
        major, minor = [*system["macos"].split("."), "0"][:2]
        return [f"macosx_{major}_{minor if major == '10' else 0}_{machine}"]
    if own.startswith("win"):
        return [own]
    if not system["glibc"]:  # neither of the above, so it runs no foreign programs, and pip's own choice is right
        return []
    tags = []
    for minor_version in range(int(system["glibc"].split(".")[1]), 4, -1):
        tags.append(f"manylinux_2_{minor_version}_{machine}")
        if minor_version in _OLD_MANYLINUX:
            tags.append(f"{_OLD_MANYLINUX[minor_version]}_{machine}")
    return [*tags, own]


def library_folders(folder: Path, system: str = sys.platform) -> list[Path]:
    """What must be on PATH to start the programs in `folder`. On Windows, conda's find their libraries no other way."""
    prefix = next(
        (each for each in (folder, folder.parent, folder.parent.parent) if (each / "conda-meta").is_dir()), None
    )
    if system != "win32" or prefix is None:
        return []
    return [prefix / name for name in _CONDA_PATH]


@cache
def processor() -> str:
    """Tells kinds of processor apart, as among the nodes of a cluster that share a home folder."""
    if sys.platform == "darwin":
        command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.run(command, capture_output=True, text=True).stdout
    if Path("/proc/cpuinfo").exists():
        return processor_in(Path("/proc/cpuinfo").read_text(errors="replace"))
    return platform.processor()


def processor_in(cpuinfo: str) -> str:
    """The lines of Linux's /proc/cpuinfo that give the model and its instructions, and not those that vary."""
    names = "model name|model|cpu family|flags|Features|CPU implementer|CPU part|cpu|isa"
    return "\n".join(sorted(set(re.findall(rf"^(?:{names})\s*:.*", cpuinfo, re.MULTILINE))))

"""Puts the packages that a ParaView's Python lacks into a private folder, leaving its numpy alone."""

from __future__ import annotations

import importlib.util
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from strandline.plugins.launcher.installation import ParaView, SetupError, digest, last_line, say
from strandline.plugins.launcher.platforms import wheel_platforms


class Need(NamedTuple):
    module: str
    package: str
    oldest: str
    below: str = ""  # the first version that is too new, if any is

    @property
    def bounds(self) -> str:
        return f">={self.oldest},<{self.below}" if self.below else f">={self.oldest}"

    def is_met_by(self, version: str | None) -> bool:
        if version is None or _numbers(version) < _numbers(self.oldest):
            return False
        return not self.below or _numbers(version) < _numbers(self.below)


def needs_of(requirements: Iterable[str]) -> tuple[Need, ...]:
    """Read requirements of the form "scipy>=1.10" or "numba>=0.61,<0.69"."""
    parts = [re.split(">=|,<", requirement) for requirement in requirements]
    return tuple(Need(package.removesuffix("-python"), package, *versions) for package, *versions in parts)


NEEDS = needs_of(Path(__file__).with_name("requirements.txt").read_text(encoding="utf-8").split())
"""What the suite runs on. pyproject.toml reads the same file."""

# pip judges "only for Python below ..." by the Python that runs it, not by the one that it installs for.
_BACKPORTS = {
    (3, 13): ["typing_extensions"],
    (3, 12): ["importlib_resources"],
    (3, 11): ["exceptiongroup", "tomli"],
}
_A_DAY = 24 * 3600


def missing(paraview: ParaView, needs: Sequence[Need]) -> list[Need]:
    return [need for need in needs if not need.is_met_by(paraview.facts["packages"].get(need.module))]


def package_folder(paraview: ParaView, needs: Sequence[Need]) -> Path | None:
    """Where the missing ones of `needs` are or will be, if any are missing."""
    lacking = missing(paraview, needs)
    if not lacking:
        return None
    python = "{}.{}".format(*paraview.facts["python"])
    kind = "packages" if set(needs) <= set(NEEDS) else "extras"
    contents = digest(lacking, paraview.facts["system"]["machine"])
    return paraview.private_folder / f"{kind}-{python}-numpy-{paraview.facts['packages']['numpy']}-{contents}"


def provide(paraview: ParaView, needs: Sequence[Need]) -> None:
    """Install what is missing, unless that has been done, and put it on ParaView's path."""
    folder = package_folder(paraview, needs)
    if folder is None:
        return
    if not folder.is_dir():
        lacking = missing(paraview, needs)
        say(f"installing {', '.join(need.package for need in lacking)} for {paraview.title}")
        requirements = [need.package + need.bounds for need in lacking]
        python = tuple(paraview.facts["python"][:2])
        requirements += [name for version, names in _BACKPORTS.items() if python < version for name in names]
        own_numpy = None if any(need.module == "numpy" for need in lacking) else paraview.facts["packages"]["numpy"]
        platforms = wheel_platforms(paraview.facts["system"])
        provided = [need.package for need in NEEDS if need not in needs]  # extras must not replace what users run on
        install(folder, requirements, "{}.{}".format(*python), own_numpy, platforms, provided)
    paraview.prepend_path("PYTHONPATH", folder)


def install(
    folder: Path,
    requirements: list[str],
    python_version: str = "",
    own_numpy: str | None = None,
    platforms: Sequence[str] = (),
    left_out: Sequence[str] = (),
) -> None:
    """Install wheels into `folder`, which appears only once it is whole. By default they are for this Python."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    for abandoned in folder.parent.glob("unfinished-*"):
        if time.time() - abandoned.stat().st_mtime > _A_DAY:
            shutil.rmtree(abandoned, ignore_errors=True)
    draft = folder.with_name(f"unfinished-{secrets.token_hex(4)}")  # on Windows, tempfile never takes no for an answer
    draft.mkdir()
    try:
        wheels = draft / "wheels"
        unpacked = draft / "packages"
        target = ["--only-binary=:all:", *(f"--platform={tag}" for tag in platforms)]
        if python_version:
            target += ["--python-version", python_version]
        if own_numpy:  # so that pip picks versions that fit it
            requirements = [*requirements, "numpy=={}.{}.*".format(*_numbers(own_numpy))]
        # In two steps, because in older pips only `download` resolves for another Python than its own.
        _run_pip("download", "--dest", str(wheels), *target, *requirements)
        left_out = [*left_out, "numpy"] if own_numpy else left_out
        chosen = [str(wheel) for wheel in wheels.iterdir() if wheel.name.partition("-")[0] not in left_out]
        _run_pip("install", "--target", str(unpacked), "--no-deps", "--ignore-requires-python", *target, *chosen)
        try:
            unpacked.rename(folder)
        except OSError:
            if not folder.is_dir():  # otherwise another launcher was quicker
                raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _run_pip(*arguments: str) -> None:
    environment = {**os.environ, "PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0", "PIP_NO_INPUT": "1"}
    result = subprocess.run([*_pip(), *arguments], env=environment, capture_output=True, text=True, errors="replace")
    if result.returncode:
        raise SetupError(f"pip could not install the packages ({last_line(result)}). Check the network, and rerun.")


def _pip() -> list[str]:
    """pip as installed, or run straight from the wheel that Python or the system carries."""
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    folders = [Path(os.__file__).parent / "ensurepip" / "_bundled", Path("/usr/share/python-wheels")]
    wheels = [wheel for folder in folders for wheel in folder.glob("pip-*.whl")]
    if wheels:
        return [sys.executable, str(wheels[0] / "pip")]
    raise SetupError(f"{sys.executable} has no pip. Install it (on Debian and Ubuntu: python3-pip), and rerun.")


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]

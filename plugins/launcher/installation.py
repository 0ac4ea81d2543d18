"""One installed ParaView: what it has, and how to start its programs."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from strandline import HOME_FOLDER
from strandline.cache_folder import cache_folder

SCRIPTS = HOME_FOLDER / "plugins" / "scripts"
_RANK_SETTINGS = ("OMPI_", "PMI_", "PMIX_", "HYDRA_")


class SetupError(Exception):
    """The launcher cannot go on. The message gives the cause and the cure."""


class Renderer(NamedTuple):
    """A way to render that has been seen to work."""

    name: str
    wrapper: tuple[str, ...] = ()
    options: tuple[str, ...] = ()


def say(message: str) -> None:
    print(f"strandline: {message}", file=sys.stderr, flush=True)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def write_whole(path: Path, text: str) -> None:
    """Write a file so that nobody ever reads half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def program_in(folder: Path, name: str) -> Path | None:
    """One of ParaView's programs, given the folder of pvpython. A macOS bundle keeps the GUI elsewhere."""
    places = [folder / name, folder / f"{name}.exe", folder.parent / "MacOS" / name]
    return next((place for place in places if place.is_file()), None)


@dataclass
class ParaView:
    folder: Path
    environment: dict[str, str]
    facts: dict[str, Any] = field(default_factory=dict)  # as scripts/probe.py reports them

    @property
    def version(self) -> tuple[int, ...]:
        return tuple(self.facts["paraview"])

    @property
    def title(self) -> str:
        return f"ParaView {'.'.join(map(str, self.version))} in {self.folder}"

    @property
    def private_folder(self) -> Path:
        """Where everything that is set up for this ParaView goes. An upgrade gets a new one."""
        program = self.program("pvpython").resolve()
        return cache_folder() / f"paraview-{digest(str(program), program.stat().st_mtime_ns)}"

    def program(self, name: str) -> Path:
        if program := program_in(self.folder, name):
            return program
        raise SetupError(f"there is no {name} in {self.folder}. Choose another ParaView with --paraview DIR.")

    def command(self, name: str, renderer: Renderer | None, *arguments: str) -> list[str]:
        renderer = renderer or Renderer("")
        return [*renderer.wrapper, str(self.program(name)), *renderer.options, *arguments]

    def prepend_path(self, variable: str, *folders: Path) -> None:
        present = [entry for entry in self.environment.get(variable, "").split(os.pathsep) if entry]
        self.environment[variable] = os.pathsep.join(dict.fromkeys([*map(str, folders), *present]))

    def run_script(
        self, script: str, *arguments: str, renderer: Renderer | None = None, timeout: float = 1800
    ) -> subprocess.CompletedProcess[str]:
        """Run one of our scripts in a pvpython of its own, which is no MPI rank even if the launcher is."""
        command = self.command("pvpython", renderer, "--dr", str(SCRIPTS / script), *arguments)
        environment = {name: value for name, value in self.environment.items() if not name.startswith(_RANK_SETTINGS)}
        try:
            return subprocess.run(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=timeout,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return subprocess.CompletedProcess(command, 1, "", str(error))

    def probe(self, modules: list[str]) -> dict[str, Any]:
        """Ask pvpython about itself, and about which of these modules it can import now."""
        result = self.run_script("probe.py", *modules, timeout=300)
        for line in result.stdout.splitlines():
            if line.startswith("FACTS "):
                return dict(json.loads(line.removeprefix("FACTS ")))
        raise SetupError(
            f"pvpython in {self.folder} does not run ({last_line(result)}). "
            "Install ParaView's Python support, or choose another ParaView with --paraview DIR."
        )


def last_line(result: subprocess.CompletedProcess[str]) -> str:
    """The likeliest reason why a program failed."""
    lines = [line for line in (result.stderr.strip() or result.stdout).splitlines() if line.strip()]
    errors = [line for line in lines if line.startswith("ERROR")]
    return (errors or lines or [f"exit status {result.returncode}"])[-1].strip()

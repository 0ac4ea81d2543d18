"""usage: strandline [--paraview DIR] [COMMAND]

  strandline [FILE...]            open ParaView with the suite loaded
  strandline demo [--out DIR]     run the five main filters on generated data
  strandline python [SCRIPT ...]  pvpython with the suite loaded
  strandline batch SCRIPT ...     pvbatch; also under mpirun
  strandline server ...           pvserver; also under mpirun
  strandline doctor               say what is used, try a filter, and say what is wrong

--paraview DIR, or STRANDLINE_PARAVIEW, names the folder that holds pvpython.
Other options go to ParaView. The first run installs what is missing and compiles the kernels.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path

from strandline import __version__
from strandline.plugins.launcher.doctor import doctor
from strandline.plugins.launcher.installation import SCRIPTS, ParaView, SetupError, say
from strandline.plugins.launcher.rendering import NO_RENDERER, find_renderer, has_display
from strandline.plugins.launcher.setup import set_up

_PROGRAMS = {"python": "pvpython", "batch": "pvbatch", "server": "pvserver"}


def main(arguments: list[str] | None = None) -> int:
    try:
        return _run(*take_paraview_option(sys.argv[1:] if arguments is None else arguments))
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("interrupted. The next run finishes the set-up.")
        return 130


def take_paraview_option(arguments: list[str]) -> tuple[str | None, list[str]]:
    """The value of --paraview, and the other arguments. What follows a script's name belongs to the script."""
    for place, argument in enumerate(arguments):
        name, equals, value = argument.partition("=")
        if name == "--paraview":
            rest = arguments[place + 1 :]
            if equals:
                return value, arguments[:place] + rest
            if not rest:
                raise SetupError("--paraview needs the folder that holds pvpython.")
            return rest[0], arguments[:place] + rest[1:]
        if argument.endswith(".py") and arguments[0] in _PROGRAMS:
            break
    return None, arguments


def _run(choice: str | None, arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    rest = arguments[1:]
    if command in ("-h", "--help", "help", "--version"):
        print(f"strandline {__version__}" if command == "--version" else __doc__)
        return 0
    if command == "doctor":
        return doctor(choice)
    if command == "demo":
        return _demo(choice, rest)
    if command in _PROGRAMS:
        paraview = set_up(choice)
        renderer = None if has_display() else find_renderer(paraview)
        if renderer is None and not has_display():
            say(f"nothing can be rendered: {NO_RENDERER}")
        return _become(paraview, paraview.command(_PROGRAMS[command], renderer, *rest))
    if command and not command.startswith("-") and not Path(command).exists():
        raise SetupError(f"{command} is neither a command nor a file. See `strandline --help`.")
    if not has_display():
        raise SetupError("there is no display for ParaView's window. Try `strandline demo` or `strandline python`.")
    paraview = set_up(choice)
    return _become(paraview, paraview.command("paraview", None, *arguments))


def _demo(choice: str | None, arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="strandline demo", description="Run the five main filters on generated data.")
    parser.add_argument("--out", type=Path, default=Path("strandline-demo"), metavar="DIR", help="default: %(default)s")
    folder = parser.parse_args(arguments).out.absolute()
    if folder.exists() and not folder.is_dir():
        raise SetupError(f"{folder} is a file. Give --out a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    paraview = set_up(choice)
    renderer = find_renderer(paraview)
    if renderer is None:
        say(f"writing data and states but no pictures: {NO_RENDERER}")
    script = str(SCRIPTS / "demo.py"), str(folder), "pictures" if renderer else "none"
    return _become(paraview, paraview.command("pvpython", renderer, "--dr", *script))


def _become(paraview: ParaView, command: list[str]) -> int:
    """Replace this process, so that signals, MPI and the exit status are the program's own."""
    sys.stdout.flush()
    if sys.platform != "win32":
        os.execvpe(command[0], command, paraview.environment)
    return subprocess.call(command, env=paraview.environment)

"""ParaView's real window on a screen of its own, moved by a real pointer."""

import json
import os
import subprocess
import time
from contextlib import contextmanager

import pytest

from support.programs import FOLDER, NOISE, environment, need

SCREEN = 1280, 900


class Gui:
    """A running GUI whose script keeps `status.json` up to date."""

    def __init__(self, folder, display, process):
        self.folder, self.display, self.process = folder, display, process

    def xdotool(self, *arguments):
        command = [need("xdotool"), *map(str, arguments)]
        return subprocess.run(command, env=environment(DISPLAY=self.display), capture_output=True, text=True).stdout

    def status(self):
        file = self.folder / "status.json"
        return json.loads(file.read_text()) if file.exists() else None

    def wait_for(self, holds, nudge=None):
        """The first status of which `holds` is true. `nudge` is called while there is none."""
        deadline = time.monotonic() + 90
        while not ((status := self.status()) and holds(status)):
            if time.monotonic() > deadline or self.process.poll() is not None:
                pytest.fail(f"the GUI stayed at {status}:\n{(self.folder / 'log').read_text()[-2000:]}")
            if nudge:
                nudge()
            time.sleep(0.2)
        return status

    def middle_of_view(self):
        """The place on the screen, found from where the view says that the pointer is."""
        self.wait_for(lambda _: True)
        x, y = 2 * SCREEN[0] // 3, SCREEN[1] // 2

        def wiggle():
            self.xdotool("mousemove", x - 1, y, "sleep", 0.1, "mousemove", x, y, "sleep", 0.5)

        self.wait_for(lambda status: status["mouse"] != [0, 0], wiggle)
        wiggle()
        status = self.status()
        (across, up), (width, height) = status["mouse"], status["size"]
        return x - across + width // 2, y + up - height // 2

    def press_keys(self, keys):
        window = self.xdotool("getmouselocation").split("window:")[1].strip()
        self.xdotool("windowfocus", "--sync", window, "sleep", 0.5, "key", keys)


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def open_gui(folder, script, *arguments, **changes):
    """The GUI must have reported nothing by the end."""
    need("xdotool")
    reading, writing = os.pipe()
    size = "{}x{}x24".format(*SCREEN)
    screen = [need("Xvfb"), "-displayfd", writing, "-screen", 0, size, "-noreset", "-nolisten", "tcp"]
    with running(screen, pass_fds=[writing], stderr=subprocess.DEVNULL), open(folder / "log", "w") as log:
        os.close(writing)
        with open(reading) as answer:
            display = f":{answer.readline().strip()}"
        command = [FOLDER / "paraview", "--dr", f"--script={script}", *arguments]
        with running(command, env=environment(DISPLAY=display, **changes), cwd=folder, stdout=log, stderr=log) as gui:
            yield Gui(folder, display, gui)
    lines = (folder / "log").read_text().splitlines()
    assert [line for line in lines if NOISE.search(line) and "unknown:0" not in line] == []

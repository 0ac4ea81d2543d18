"""The fixtures of every test that uses VTK. ParaView only prints its errors, so each such test is watched for them."""

import os
import re

import pytest

from strandline.filters.messages import collect_messages

_NOISE = re.compile(r"ERR\||WARN\||Traceback|^ERROR|^Warning: In")


class Log:
    """What VTK has reported. A test takes the messages that it expects; any others fail it."""

    def __init__(self, messages):
        self._messages = messages
        self.taken = []

    def error(self):
        """The one error so far."""
        return self._only(self.errors())

    def warning(self):
        """The one warning so far."""
        return self._only(self.warnings())

    def errors(self):
        return self._take(self._messages.errors)

    def warnings(self):
        return self._take(self._messages.warnings)

    def _take(self, pending):
        taken, pending[:] = pending[:], []
        self.taken += taken
        return taken

    @staticmethod
    def _only(lines):
        assert len(lines) == 1, lines
        assert "\n" not in lines[0]
        assert "internal error" not in lines[0]
        return lines[0]


@pytest.fixture(autouse=True)
def log(capfd):
    with collect_messages() as messages:
        watcher = Log(messages)
        yield watcher
    assert not messages.errors
    assert not messages.warnings
    expected = [text.splitlines()[-1] for text in watcher.taken if text]
    printed = [line for line in capfd.readouterr().err.splitlines() if _NOISE.search(line)]
    assert not [line for line in printed if not any(text in line for text in expected)]


@pytest.fixture
def pv():
    """`paraview.simple`, with a new session after the test."""
    from paraview import simple
    from vtkmodules.vtkCommonCore import vtkMath

    from strandline.plugins.client import hooks

    hooks.install()  # the package does so in pvpython, which it knows by an output stream that pytest replaces
    vtkMath.RandomSeed(1177)  # point clouds of seeds must not depend on the tests before
    yield simple
    simple.ResetSession()


@pytest.fixture
def view(pv):
    """A small render view with a white background."""
    if not os.environ.get("STRANDLINE_CAN_RENDER"):
        pytest.skip("there is no way to render here: install Xvfb")
    view = pv.CreateRenderView(ViewSize=[400, 300], OrientationAxesVisibility=0)
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    return view

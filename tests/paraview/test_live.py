"""A real pointer drags the query point of Nearest Curves, or the plane of Span-Space Slice, in the real GUI."""

import math
import socket
import subprocess

import pytest

from support.data import ROOT
from support.gui import open_gui, running
from support.programs import FOLDER, SCRIPTS, VERSION, dependency_path, environment

pytestmark = pytest.mark.slow

SCENE = SCRIPTS / "draggable_scene.py"


def is_applied(status):
    return math.dist(status["applied"], status["panel"]) < 1e-6


def grab(gui, below=0):
    x, y = gui.middle_of_view()
    y += below
    gui.xdotool("mousemove", x + 1, y, "sleep", 0.3, "mousemove", x, y, "sleep", 0.3, "mousedown", 1)
    return gui.status(), x, y


def check_that_it_follows(gui, below=0, summary="25 of "):
    start, x, y = grab(gui, below)
    held = start
    for step in (40, 80, 120):
        before = held
        gui.xdotool("mousemove", x - step, y)
        held = gui.wait_for(lambda now, before=before: now["applied"][0] < before["applied"][0] - 1 and is_applied(now))
    gui.xdotool("sleep", 0.5, "mousemove", x - 120, y + 1, "sleep", 0.5)  # ParaView's own timers have run by then
    held = gui.wait_for(lambda now: is_applied(now) and now["undo steps"] == start["undo steps"])
    assert held["bounds"] != start["bounds"]
    assert summary in held["summary"]

    gui.xdotool("mouseup", 1)
    gui.wait_for(lambda now: now["undo steps"] == start["undo steps"] + 1 and not now["auto apply"])
    gui.press_keys("ctrl+z")
    undone = gui.wait_for(lambda now: now["undo steps"] == start["undo steps"] and now["bounds"] == start["bounds"])
    assert undone["applied"] == start["applied"]
    assert undone["camera"] == start["camera"]


def test_the_result_follows_a_held_widget_and_one_undo_takes_it_back(tmp_path):
    with open_gui(tmp_path, SCENE, PV_PLUGIN_PATH=ROOT / "xml") as gui:
        check_that_it_follows(gui)


def test_a_plane_that_slides_through_blocks_is_one_undo_step_too(tmp_path):
    with open_gui(tmp_path, SCENE, SCENE_SLICE="1") as gui:
        check_that_it_follows(gui, below=60, summary=" cells")


@pytest.mark.not_applicable(VERSION < (5, 12), "this ParaView loads no Python plugin")
def test_from_manage_plugins(tmp_path):
    bare = {"PV_PLUGIN_PATH": None, "PYTHONPATH": dependency_path()}
    with open_gui(tmp_path, SCENE, SCENE_PLUGIN=ROOT / "plugins" / "Strandline.py", **bare) as gui:
        check_that_it_follows(gui)


@pytest.mark.not_applicable(VERSION < (5, 13), "this pvserver cannot be kept to the loopback address")
def test_with_a_remote_server(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [FOLDER / "pvserver", "--dr", "--bind-address=127.0.0.1", f"--server-port={port}"]
    with running(command, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        assert any("Accepting connection" in line for line in server.stdout)
        with open_gui(tmp_path, SCENE, f"--url=cs://127.0.0.1:{port}") as gui:
            check_that_it_follows(gui)


@pytest.mark.once
def test_a_slow_pipeline_waits_for_the_release(tmp_path):
    with open_gui(tmp_path, SCENE, SCENE_DELAY=3.2) as gui:
        start, x, y = grab(gui)
        gui.xdotool("mousemove", x - 10, y)
        first = gui.wait_for(lambda now: now["applied"] != start["applied"])
        for step in range(20, 130, 10):
            gui.xdotool("mousemove", x - step, y, "sleep", 0.1)
        held = gui.wait_for(lambda now: now["mouse"][0] == start["mouse"][0] - 120 and not is_applied(now))
        assert (held["applied"], held["updates"]) == (first["applied"], first["updates"])
        gui.xdotool("mouseup", 1)
        released = gui.wait_for(lambda now: now["undo steps"] == start["undo steps"] + 1 and is_applied(now))
        assert released["applied"][0] < first["applied"][0] - 1


@pytest.mark.once
def test_without_live_it_waits_for_apply(tmp_path):
    with open_gui(tmp_path, SCENE, SCENE_LIVE=0) as gui:
        start, x, y = grab(gui)
        gui.xdotool("mousemove", x - 60, y, "sleep", 0.5, "mouseup", 1, "sleep", 1, "mousemove", x + 100, y)
        released = gui.wait_for(lambda now: now["mouse"][0] == start["mouse"][0] + 100)
        assert released["applied"] == start["applied"]
        assert not is_applied(released)
        gui.press_keys("alt+a")
        gui.wait_for(is_applied)

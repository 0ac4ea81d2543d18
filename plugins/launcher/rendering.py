"""Finds a way to render by trying each in a process of its own, because the wrong one crashes ParaView."""

from __future__ import annotations

import os
import shutil
import sys

from strandline.plugins.launcher.installation import ParaView, Renderer, digest

NO_RENDERER = "there is no display, this ParaView cannot render off screen, and xvfb-run is missing or does not work"

_DISPLAY = Renderer("the display")
_OFF_SCREEN = Renderer("off screen", options=("--force-offscreen-rendering",))
# ParaView 6 falls back to these by itself, but warns about the missing display first.
_WINDOWLESS = [
    Renderer(
        f"off screen, with {kind}", ("env", f"VTK_DEFAULT_OPENGL_WINDOW=vtk{window}RenderWindow"), _OFF_SCREEN.options
    )
    for kind, window in (("EGL", "EGL"), ("OSMesa", "OSOpenGL"))
]
# Without -noreset the server resets whenever its last window closes, and pvpython sometimes aborts.
_VIRTUAL_SCREEN = Renderer("xvfb-run", ("xvfb-run", "-a", "-s", "-screen 0 1600x1000x24 -noreset -nolisten tcp"))


def has_display() -> bool:
    return sys.platform in ("darwin", "win32") or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def find_renderer(paraview: ParaView, prefer_virtual_screen: bool = False) -> Renderer | None:
    """The first way to render that works here, or None."""
    if has_display():
        ways = [_DISPLAY, _OFF_SCREEN]
    elif paraview.version >= (6,):
        ways = [*_WINDOWLESS, _OFF_SCREEN]
    else:
        ways = [_OFF_SCREEN]
    if shutil.which("xvfb-run"):
        ways.insert(0 if prefer_virtual_screen else len(ways), _VIRTUAL_SCREEN)
    return next((way for way in ways if _works(paraview, way)), None)


def _works(paraview: ParaView, way: Renderer) -> bool:
    # A display can vanish, so only what was learnt without one is remembered.
    memo = paraview.private_folder / f"renders-{digest(way, shutil.which('xvfb-run'))}"
    remember = way == _VIRTUAL_SCREEN or not has_display()
    if remember and memo.exists():
        return memo.read_text() != "no"
    result = paraview.run_script("probe_rendering.py", renderer=way, timeout=120)
    works = result.returncode == 0 and "RENDERED" in result.stdout
    if remember and (works or way != _VIRTUAL_SCREEN):
        memo.write_text("yes" if works else "no")
    return works


def forget_renderers(paraview: ParaView) -> None:
    for memo in paraview.private_folder.glob("renders-*"):
        memo.unlink(missing_ok=True)

"""Turns the GLSL in `shaders` into values for a display's Shader Replacements."""

from __future__ import annotations

import json
import re
from functools import cache
from pathlib import Path
from string import Template

LINE_ARRAY = "LineShading"
FLOW_ARRAY = "FlowShading"

_FOLDER = Path(__file__).parent / "shaders"
_TAG = re.compile(r"//VTK::\S+")
_COMMENT = re.compile(r"\s*// .*")


def line_shader(occlusion: bool = True, opacity: bool = True) -> str:
    """Draws lines, and tubes round them, with the parts of `LineShading` that are asked for."""
    return _replacements("common", "tube_depth", "lines", occlusion=occlusion, opacity=opacity)


def plain_line_shader() -> str:
    """Draws lines as VTK does, but with a defined depth when they are rendered as tubes."""
    return _replacements("tube_depth")


def surface_shader(time_lines: bool = False) -> str:
    """Draws a flow surface from `FlowShading`, with streamlines or with time lines."""
    return _replacements("common", "surface", time_lines=time_lines)


@cache
def _replacements(*files: str, **switches: bool) -> str:
    """The JSON for these files. A section starts with `//@` and the kind of shader, and `$name` is a switch."""
    sections = []
    for file in files:
        template = Template((_FOLDER / f"{file}.glsl").read_text(encoding="utf-8"))
        sections += template.substitute({key: str(on).lower() for key, on in switches.items()}).split("//@ ")[1:]
    replacements = []
    for section in sections:
        kind, *lines = _COMMENT.sub("", section).splitlines()
        code = "".join(f"\n{line.strip()}" for line in lines if line) + "\n"
        (tag,) = _TAG.findall(code)
        replacements.append({"type": kind, "original": tag, "replacement": code})
    # A Python state would turn the usual escape for a line break into a continued line.
    return json.dumps(replacements).replace(r"\n", r"\u000a")

"""A tornado's streamlines, lit and with their depths darkened."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample, tornado_lines


def build(view: Any) -> Any:
    lines = tornado_lines(1500)
    look_at(view, lines, (0.5, -1, 0.55), zoom=1.1)
    shaded = simple.LineShading(Input=lines)
    simple.Show(shaded, view)
    return shaded


if __name__ == "__main__":
    save_sample(build, __file__)

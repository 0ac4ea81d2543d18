"""A tornado inside thousands of streamlines, of which the strongest are opaque and the rest are context."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample, tornado_lines


def build(view: Any) -> Any:
    lines = tornado_lines(4000)
    look_at(view, lines, (1, 0.3, 0.25), zoom=1.2)
    opacity = simple.LineSaliencyOpacity(Input=lines)
    simple.Show(opacity, view)
    return opacity


if __name__ == "__main__":
    save_sample(build, __file__)

"""Evenly spaced streamlines that fill a tornado."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow()
    lines = simple.EvenStreamlines(Input=flow, Vectors=["POINTS", "Velocity"])
    view.Background = LIGHT_BACKGROUND
    simple.Show(lines, view)
    look_at(view, lines, (-0.5, -1, 0.45), 1.1)
    return lines


if __name__ == "__main__":
    save_sample(build, __file__)

"""The streamlines that pass through a box at the foot of a tornado."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample, tornado_lines


def build(view: Any) -> Any:
    lines = tornado_lines(1500)
    look_at(view, lines, (1, 0.3, 0.25), zoom=1.2)
    low_x, high_x, low_y, high_y, low_z, high_z = lines.GetDataInformation().GetBounds()
    side = 0.2 * (high_x - low_x)
    centre = [(low_x + high_x) / 2, (low_y + high_y) / 2, 0.8 * low_z + 0.2 * high_z]
    box = simple.Box(Center=centre, XLength=side, YLength=side, ZLength=side / 2)
    nearest = simple.NearestCurvesWithCustomQuery(Input=lines, Query=box, Search="Within Radius", Radius=0)
    nearest.Keep = "All Curves"
    simple.Show(nearest, view)
    simple.Show(box, view).Representation = "Outline"
    return nearest


if __name__ == "__main__":
    save_sample(build, __file__)

"""The fibres that enter a sphere and avoid a box."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.35)
    entering = simple.CurvesInRegion(Input=fibres, Center=[0, 20, -25], Radius=9, Keep="All Curves")
    box = {"Region": "Box", "Position": [-12, 5, 25], "Length": [24, 30, 10]}
    trimmed = simple.CurvesInRegion(Input=entering, Rule="Avoids", Combine="Intersection", Keep="All Curves", **box)
    simple.Show(trimmed, view)
    for region in (entering, trimmed):
        simple.Show(simple.OutputPort(region, 2), view)
    return trimmed


if __name__ == "__main__":
    save_sample(build, __file__)

"""The 40 fibres nearest to a point in a fanning bundle, with the others faded."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.35)
    nearest = simple.NearestCurves(Input=fibres, QueryPoint=[-16, 18, 36], NumberOfCurves=40, Keep="All Curves")
    simple.Show(nearest, view)
    simple.Show(simple.Sphere(Center=list(nearest.QueryPoint), Radius=1.5, ThetaResolution=24, PhiResolution=24), view)
    return nearest


if __name__ == "__main__":
    save_sample(build, __file__)

"""Streamlines in the tornado, coloured by speed."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow()
    lines = simple.StreamTracer(Input=flow, Vectors=["POINTS", "Velocity"], MaximumStreamlineLength=12)
    lines.SeedType.Point1, lines.SeedType.Point2, lines.SeedType.Resolution = [-0.5, 0, 0.1], [0.6, 0, 1.2], 60
    simple.ColorBy(simple.Show(lines, view, Ambient=1, Diffuse=0), ("POINTS", "Velocity", "Magnitude"))
    look_at(view, flow, (-0.3, -1, 0.3), 1.2)
    return flow


if __name__ == "__main__":
    save_sample(build, __file__)

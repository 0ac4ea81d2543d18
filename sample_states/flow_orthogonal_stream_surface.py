"""A stream surface that winds up a tornado."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow()
    surface = simple.FlowOrthogonalStreamSurface(
        Input=flow,
        Vectors=["POINTS", "Velocity"],
        Point1=[0.3, 0.02, 0.6],
        Point2=[0.36, -0.03, 0.8],
        EdgeLength=0.03,
        MaximumStreamlineLength=7,
    )
    view.Background = LIGHT_BACKGROUND
    simple.Show(surface, view)
    look_at(view, surface, (-0.5, -1, 0.45), 1.15)
    return surface


if __name__ == "__main__":
    save_sample(build, __file__)

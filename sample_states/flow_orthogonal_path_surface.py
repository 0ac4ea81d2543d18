"""The paths of a line of particles that a wandering vortex carries upward."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, go_to_time, look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow(Field="Unsteady Vortex", Resolution=48, Duration=8, NumberOfTimeSteps=41)
    surface = simple.FlowOrthogonalPathSurface(
        Input=flow, Vectors=["POINTS", "Velocity"], Point1=[0.3, 0, 0.1], Point2=[0.6, 0, 0.25], EdgeLength=0.03
    )
    go_to_time(view, surface, 8)
    view.Background = LIGHT_BACKGROUND
    simple.Show(surface, view)
    look_at(view, surface, (-0.5, -1, 0.45), 1.15)
    return surface


if __name__ == "__main__":
    save_sample(build, __file__)

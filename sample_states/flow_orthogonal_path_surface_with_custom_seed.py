"""The paths that start on a curved edge, round a wandering vortex."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, go_to_time, look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow(Field="Unsteady Vortex", Resolution=32, Duration=6, NumberOfTimeSteps=31)
    edge = simple.SplineSource()
    edge.ParametricFunction.Points = [0.1, 0, 0.1, 0.35, 0.05, 0.18, 0.6, 0, 0.1]
    surface = simple.FlowOrthogonalPathSurfaceWithCustomSeed(
        Input=flow, Vectors=["POINTS", "Velocity"], SeedSource=edge, EdgeLength=0.04
    )
    go_to_time(view, surface, 6)
    view.Background = LIGHT_BACKGROUND
    simple.Show(surface, view)
    look_at(view, surface, (-0.5, -1, 0.45), 1.15)
    return surface


if __name__ == "__main__":
    save_sample(build, __file__)

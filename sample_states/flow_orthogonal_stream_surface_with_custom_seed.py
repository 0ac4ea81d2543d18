"""A stream tube from the outline of a sliced sphere, wrung out by the ABC flow."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, look_at, save_sample


def build(view: Any) -> Any:
    flow = simple.AnalyticFlow(Field="ABC")
    ball = simple.Sphere(Center=[3, 3, 3], Radius=0.6, ThetaResolution=64, PhiResolution=64)
    outline = simple.Slice(Input=ball)
    outline.SliceType.Origin, outline.SliceType.Normal = [3, 3, 3], [-0.75, -1.5, -1.25]
    surface = simple.FlowOrthogonalStreamSurfaceWithCustomSeed(
        Input=flow, Vectors=["POINTS", "Velocity"], SeedSource=outline, EdgeLength=0.1
    )
    view.Background = LIGHT_BACKGROUND
    simple.Show(surface, view)
    look_at(view, surface, (1, -0.6, 0.4), 1.2)
    return surface


if __name__ == "__main__":
    save_sample(build, __file__)

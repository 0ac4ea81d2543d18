"""The Lorenz manifold: all the points that flow into the origin."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import LIGHT_BACKGROUND, look_at, save_sample


def build(view: Any) -> Any:
    manifold = simple.FlowOrthogonalStreamSurfaceSource(Field="Lorenz", SeedType="Circle")
    manifold.IntegrationDirection, manifold.MaximumStreamlineLength = "BACKWARD", 120
    view.Background = LIGHT_BACKGROUND
    simple.Show(manifold, view, Representation="Time Lines")  # its streamlines part too fast for stripes
    look_at(view, manifold, (-1, -0.9, 0.3), 1.25)
    return manifold


if __name__ == "__main__":
    save_sample(build, __file__)

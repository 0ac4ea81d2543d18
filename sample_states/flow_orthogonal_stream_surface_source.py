"""The Lorenz manifold: all the points that flow into the origin, coloured by how far they have to go."""

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    manifold = simple.FlowOrthogonalStreamSurfaceSource(Field="Lorenz", SeedType="Circle")
    manifold.IntegrationDirection, manifold.MaximumStreamlineLength = "BACKWARD", 120
    display = simple.Show(manifold, view, Ambient=0.2, Specular=0.3)
    simple.ColorBy(display, ("POINTS", "ArcLength"))
    look_at(view, manifold, (-1, -0.9, 0.3), 1.25)
    return manifold


if __name__ == "__main__":
    save_sample(build, __file__)

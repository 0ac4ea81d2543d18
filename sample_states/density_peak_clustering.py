"""Five touching clouds of different sizes, told apart with no setting changed."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.point_scenes import show_coloured
from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    clouds = []
    for x, y, radius in ((0, 0, 1.0), (1.9, 0.5, 0.8), (-1.7, 0.9, 0.75), (0.7, -1.7, 0.8), (-1.4, -1.2, 0.7)):
        # A ball of random points, drawn in towards its centre so that it has a peak.
        ball = simple.PointSource(NumberOfPoints=int(6000 * radius), Radius=1)
        place = f"coords*(0.45+0.8*mag(coords)^4)*{radius}+({x})*iHat+({y})*jHat"
        clouds.append(simple.Calculator(Input=ball, CoordinateResults=1, Function=place))
    clusters = simple.DensityPeakClustering(Input=simple.AppendGeometry(Input=clouds))
    show_coloured(clusters, view, "ClusterId", [0, 1.3, 2.7, 4], PointSize=4, RenderPointsAsSpheres=1)
    look_at(view, clusters, (0, -0.4, 1), zoom=1.4)
    return clusters


if __name__ == "__main__":
    save_sample(build, __file__)

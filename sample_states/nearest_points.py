"""A plane takes the rank of the nearest of a few sites, which draws their Voronoi cells."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.point_scenes import beads, floor, show_coloured, show_plain
from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    sites = simple.FarthestPointSampling(Input=floor(3.8, 97), NumberOfSamples=90, StartId=3000)
    nearest = simple.NearestPoints(Input=floor(4.0, 700), Target=sites)
    show_coloured(nearest, view, "Rank", [0, 30, 60, 90])
    show_plain(beads(sites, 0.035), view, [1, 1, 1])
    look_at(view, nearest, (0, -0.6, 1), zoom=1.2)
    return nearest


if __name__ == "__main__":
    save_sample(build, __file__)

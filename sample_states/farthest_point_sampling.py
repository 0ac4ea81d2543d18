"""Evenly spread samples of a surface, coloured by their order."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.point_scenes import bumpy_ring, show_coloured, show_plain
from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    ring = bumpy_ring()
    samples = simple.FarthestPointSampling(Input=ring, NumberOfSamples=1200)
    show_plain(ring, view, [0.3, 0.32, 0.38])
    show_coloured(samples, view, "Rank", [0, 400, 800, 1200], PointSize=12, RenderPointsAsSpheres=1)
    look_at(view, ring, (0.3, -1, 1), zoom=1.35)
    return samples


if __name__ == "__main__":
    save_sample(build, __file__)

"""The signed distance to a closed surface, on a plane through it, with its level lines."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.point_scenes import bumpy_ring, floor, show_coloured, show_plain
from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    ring = bumpy_ring()
    distance = simple.DistanceToGeometry(Input=floor(4.6, 300), Target=ring, SignedDistance=1)
    show_coloured(distance, view, "Distance", [-0.3, 0.0, 0.5, 1.5])
    levels = simple.Contour(Input=distance, ContourBy=["POINTS", "Distance"])
    levels.Isosurfaces = [0.1 * level for level in range(-3, 18)]
    show_plain(levels, view, [0.1, 0.1, 0.15], LineWidth=2)
    far_half = simple.Clip(Input=ring, Invert=0)
    far_half.ClipType.Origin, far_half.ClipType.Normal = [0, 0, 0], [-0.4, 1, 0]
    show_plain(far_half, view, [0.9, 0.9, 0.92], Specular=0.3)
    look_at(view, distance, (0.2, -0.9, 1), zoom=1.15)
    return distance


if __name__ == "__main__":
    save_sample(build, __file__)

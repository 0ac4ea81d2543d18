"""A coarse, displaced copy of a surface (red) is moved back onto it (yellow)."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.point_scenes import beads, bumpy_ring, show_plain
from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    target, displaced = bumpy_ring(), simple.Transform(Input=bumpy_ring(24))
    displaced.Transform.Rotate, displaced.Transform.Translate = [14, -12, 15], [0.3, 0.2, 1.3]
    registered = simple.ICPRegistration(Input=displaced, Target=target)
    show_plain(target, view, [0.2, 0.35, 0.65])
    show_plain(displaced, view, [0.9, 0.3, 0.25], Representation="Wireframe").Ambient = 0.7
    show_plain(beads(registered, 0.016), view, [1.0, 0.85, 0.35])
    look_at(view, simple.GroupDatasets(Input=[target, displaced]), (0.3, -1, 0.45), zoom=1.25)
    return registered


if __name__ == "__main__":
    save_sample(build, __file__)

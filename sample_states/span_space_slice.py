"""Five parallel slices through a field on a tetrahedral grid."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample
from strandline.sample_states.span_space_contour import tetrahedral_grid


def build(view: Any) -> Any:
    grid = tetrahedral_grid()
    slices = simple.SpanSpaceSlice(Input=grid, Origin=[0, 12, 0], Normal=[1, 0.15, 0.1])
    slices.SliceOffsetValues = [-18, -9, 0, 9, 18]
    simple.Show(grid, view, Representation="Outline", AmbientColor=[0.5] * 3, DiffuseColor=[0.5] * 3)
    display = simple.Show(slices, view, Ambient=0.3)
    simple.ColorBy(display, ("POINTS", "RTData"))
    look_at(view, grid, (0.75, -1, 0.35), zoom=1.05)
    return slices


if __name__ == "__main__":
    save_sample(build, __file__)

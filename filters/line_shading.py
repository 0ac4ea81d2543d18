"""Line Shading: gives lines from any source the suite's look, with direction colours, light and ambient occlusion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.occlusion import ambient_occlusion
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.look import add_look, given_opacity, opacity_key


@dataclass(frozen=True)
class Settings:
    OcclusionStrength: float
    JoinPieces: bool


class LineShading(Algorithm):
    settings: Settings

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        lines = read_lines(self, source, self.settings.JoinPieces)
        if lines is None:
            return None
        given = given_opacity(lines)
        opacity = 1.0 if given is None else given
        occlusion = self.cache.get_together(
            self.team, ("occlusion", opacity_key(lines)), lambda: ambient_occlusion(lines.curves, opacity, self.team)
        )
        # A power of the light that is left, so that no strength takes occlusion beyond 1.
        occlusion = 1 - (1 - occlusion) ** np.float32(self.settings.OcclusionStrength)

        result = lines.polydata()
        add_arrays(result.GetPointData(), Occlusion=occlusion)
        if given_colours(result) is None:
            new_colours(result)[:] = lines.direction_colours()
        add_look(result, lines, opacity, occlusion)
        return result

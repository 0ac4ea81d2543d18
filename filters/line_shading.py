"""Line Shading: gives lines from any source the suite's look, with direction colours, light and ambient occlusion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.occlusion import ambient_occlusion
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.data.keys import stamp
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import SHADING, add_look, given_opacity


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
        key = "line shading", lines.key, stamp(*map(lines.point_data.GetArray, (SHADING, "RGBA")))
        opacity, occlusion = self.cache.get_together(self.team, key, lambda: _opacity_and_occlusion(lines))
        # As if the light passed through that many times the lines, so that no strength takes occlusion beyond 1.
        occlusion = 1 - (1 - occlusion) ** np.float32(self.settings.OcclusionStrength)

        result = lines.polydata()
        add_arrays(result.GetPointData(), Occlusion=occlusion)
        if given_colours(result) is None:
            new_colours(result)[:] = lines.direction_colours()
        add_look(result, lines, opacity, occlusion)
        return result


def _opacity_and_occlusion(lines: Lines) -> tuple[np.ndarray | float, np.ndarray]:
    given = given_opacity(lines)
    opacity = 1.0 if given is None else given
    return opacity, ambient_occlusion(lines.curves, opacity, lines.team)

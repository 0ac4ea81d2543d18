"""Even Streamlines: fills a volume, a plane or a curved wall with long lines at an even distance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.shading import shade_opaque
from strandline.core.curves.speed import vector_lengths
from strandline.core.flow.default_seed import survey_speeds
from strandline.core.flow.even_streamlines import EvenLines, Region, SpacingOptions, even_streamlines
from strandline.filters.arrays import add_arrays, make_polylines, view
from strandline.filters.data.attributes import pass_field_data
from strandline.filters.flow.blocks import dimension_of
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.surface_filter import SurfaceFilter
from strandline.filters.flow.tracer_arrays import add_tracer_arrays
from strandline.filters.lines.look import new_look


@dataclass(frozen=True)
class Settings(FlowSettings):
    Separation: float | None
    TerminalSpeed: float | None
    MaximumNumberOfPoints: int


class EvenStreamlines(SurfaceFilter):
    settings: Settings
    takes_curved = True

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        flow = self.read(source, settings, self.progress)
        if flow is None:
            return None
        is_wall = flow.field.locator.normal is None and dimension_of(flow.blocks[0]) == 2
        region = self.cache.get(("region of even lines", flow.key), lambda: Region(flow.field, is_wall))
        noise = 0.0
        if settings.TerminalSpeed is None and not is_wall:
            noise = self.cache.get(("noise level", flow.key), lambda: survey_speeds(flow.field)[2])
        terminal_speed = settings.TerminalSpeed or noise
        options = SpacingOptions(settings.Separation or 0.0, terminal_speed, settings.MaximumNumberOfPoints)
        lines = even_streamlines(flow.field, options, region, self.progress.stage(0.3, 0.8, "Placing lines"))
        separation = settings.Separation or lines.domain.separation
        self.summary = f"{len(lines.seeds):,} lines, {len(lines.points):,} points, separation {separation:.3g}"
        if noise:
            self.summary += f", terminal speed {noise:.3g}"

        result = make_polylines(lines.points, lines.offsets)
        add_tracer_arrays(result, flow, lines, self.cache, self.progress.stage(0.8, 1.0, "Interpolating"))
        pass_field_data(flow.source, result)
        add_arrays(result.GetFieldData(), Separation=np.array([separation], float))
        _add_look(result, lines, flow.choice.name)
        return result


def _add_look(result: vtkPolyData, lines: EvenLines, vectors: str) -> None:
    """Shade the lines, and colour them by speed. They are too far apart to keep the light from each other."""
    curves = CurveSet(lines.points, lines.offsets)
    speeds = vector_lengths(view(result.GetPointData().GetArray(vectors)))
    shade_opaque(curves, 0.0, new_look(result, curves.lengths, speeds))

"""Span-Space Slice: Slice's plane, from an index that is built once the plane starts to slide."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.contour.plane import direction_of, height_spans, plane_heights
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.base.settings import Point
from strandline.filters.contour.cutter import Wishes
from strandline.filters.contour.planes import Stack
from strandline.filters.contour.sheets import output_type_for
from strandline.filters.data.memory import remembered

_MISSES = "the plane misses the data, so there is no slice. Move Origin into the box from {} to {}."
_TOUCHES = "the plane only touches the data from behind, so there is no slice. Reverse Normal, or move Origin inwards."
_IS_FLAT = "the data is flat and parallel to the plane, so there is no slice. Turn Normal."


@dataclass(frozen=True)
class Settings:
    Origin: Point | None
    Normal: Point
    SliceOffsetValues: tuple[float, ...]


class SpanSpaceSlice(Algorithm):
    settings: Settings
    outputs = (LIKE_INPUT,)

    def __init__(self) -> None:
        super().__init__()
        self.index_builds = 0

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        return output_type_for(source)

    def compute(self, source: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        direction = direction_of(settings.Normal)
        stack: Stack = remembered(self, "slice", partial(Stack, self, source))
        for warning in stack.warnings:
            self.warn_once(warning)
        if stack.box is None:
            return stack.sheets.output()

        origin = settings.Origin or stack.box[::2] / 2 + stack.box[1::2] / 2
        heights = plane_heights(origin, direction, settings.SliceOffsetValues or (0.0,))
        cutter = stack.cutter(direction)
        cutter.cut(Wishes(heights), stack.sheets, self.progress.stage(0.0, 1.0, "Slicing"))
        self.index_builds += cutter.index_builds
        cutter.left_out.warn(self)
        cells = self.team.total(stack.sheets.cell_count())
        self.summary = f"{cells:,} cells"
        if not cells:
            self._explain(heights, height_spans(stack.box, direction)[0], stack.box)
        return stack.sheets.output()

    def _explain(self, heights: np.ndarray, span: np.ndarray, box: np.ndarray) -> None:
        """Say why there is no slice, unless the plane merely passes between the parts of the data."""
        low, high = span
        if low == high:
            self.warn_once(_IS_FLAT)
        elif ((heights < low) | (heights > high)).all():
            self.warn_once(_MISSES.format(*(f"({x:g}, {y:g}, {z:g})" for x, y, z in box.reshape(3, 2).T)))
        elif (heights == low).any():
            self.warn_once(_TOUCHES)

"""Span-Space Slice: Slice's plane, from an index that is built once the plane starts to slide."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.contour.plane import direction_of, height_spans, plane_heights
from strandline.filters.base.settings import Point
from strandline.filters.contour.cutter import Wishes
from strandline.filters.contour.cutting_filter import CuttingFilter
from strandline.filters.contour.planes import Stack
from strandline.filters.data.memory import remembered

_MISSES = "the plane misses the data, so there is no slice. Move Origin into the box from {} to {}."
_TOUCHES = "the plane only touches the data from behind, so there is no slice. Reverse Normal, or move Origin inwards."
_IS_FLAT = "the data is flat and parallel to the plane, so there is no slice. Turn Normal."


@dataclass(frozen=True)
class Settings:
    Origin: Point | None
    Normal: Point
    SliceOffsetValues: tuple[float, ...]


class SpanSpaceSlice(CuttingFilter):
    settings: Settings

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
        cells, _ = self.cut(stack.cutter(direction), Wishes(heights), stack.sheets, "Slicing")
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

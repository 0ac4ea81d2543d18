"""Line Saliency Opacity: fades the lines that hide what matters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.camera import Camera
from strandline.core.curves.colours import mapped_colours
from strandline.core.curves.importance import LineImportance, scaled_to_unit
from strandline.core.curves.opacity import Weights, importance_opacity, view_opacity
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, view
from strandline.filters.base.settings import ArrayChoice, Point
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import POINTS
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.input import Lines, read_lines


@dataclass(frozen=True)
class Settings:
    Importance: Literal["Saliency", "Curvature", "Length", "Linear Entropy", "Angular Entropy", "Array"]
    ImportanceArray: ArrayChoice
    NumberOfNeighbors: int
    WindowLength: float | None
    SaliencyForm: Literal["Shape", "As Printed"]
    JoinPieces: bool
    OpacityMode: Literal["Importance Only", "View Dependent"]
    OcclusionWeight: float
    ClutterWeight: float
    Emphasis: float
    AdaptWeights: bool
    Resolution: int
    Smoothing: float
    CameraPosition: Point | None  # unset together with CameraFocalPoint
    CameraFocalPoint: Point | None
    CameraViewUp: Point
    CameraViewAngle: float
    CameraParallelProjection: bool
    CameraParallelScale: float
    ColorMode: Literal["Direction", "Importance", "Array", "Solid"]
    ColorArray: ArrayChoice
    ColorMap: Literal["Ember", "Sea", "Blue to Red", "Grey"]
    SolidColor: tuple[float, float, float]


class LineSaliencyOpacity(Algorithm):
    settings: Settings

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        result = lines.polydata()
        importance = self._importance(lines, result)
        weights = Weights(settings.OcclusionWeight, settings.ClutterWeight, settings.Emphasis, settings.AdaptWeights)
        if settings.OpacityMode == "Importance Only":
            opacity = importance_opacity(lines.curves, importance, weights, self.team)
        else:
            stage = self.progress.stage(0.8, 1.0, "Optimising opacity")
            camera = self._camera(lines)
            opacity = view_opacity(
                lines.curves, importance, camera, weights, settings.Resolution, settings.Smoothing, stage, self.team
            )
        base = self._colours(lines, result, importance)
        add_arrays(result.GetPointData(), Importance=importance, Opacity=opacity)
        colours = new_colours(result)
        colours[:] = base
        colours[:, 3] = opacity * 255 + 0.5
        return result

    def _importance(self, lines: Lines, result: vtkPolyData) -> np.ndarray:
        settings = self.settings
        if settings.Importance == "Array":
            return self._array(lines, result, settings.ImportanceArray, "Importance Array")
        question = settings.Importance, settings.NumberOfNeighbors, settings.SaliencyForm == "As Printed"
        stage = self.progress.stage(0.0, 0.8, "Measuring importance")
        return self.cache.get_together(
            self.team,
            ("line importance", lines.key, settings.WindowLength, question),
            lambda: LineImportance(lines.curves, settings.WindowLength or 0.0, self.team).measure(*question, stage),
        )

    def _camera(self, lines: Lines) -> Camera:
        settings = self.settings
        if settings.CameraPosition is None or settings.CameraFocalPoint is None:
            return Camera.framing(lines.extent.bounds)
        scale = settings.CameraParallelScale if settings.CameraParallelProjection else None
        return Camera(
            settings.CameraPosition, settings.CameraFocalPoint, settings.CameraViewUp, settings.CameraViewAngle, scale
        )

    def _colours(self, lines: Lines, result: vtkPolyData, importance: np.ndarray) -> np.ndarray:
        settings = self.settings
        if settings.ColorMode == "Direction":
            return lines.direction_colours()
        if settings.ColorMode == "Solid":
            return np.round(np.array([*settings.SolidColor, 1.0]) * 255)
        if settings.ColorMode == "Importance":
            return mapped_colours(importance, settings.ColorMap)
        return mapped_colours(self._array(lines, result, settings.ColorArray, "Color Array"), settings.ColorMap)

    def _array(self, lines: Lines, result: vtkPolyData, choice: ArrayChoice, label: str) -> np.ndarray:
        """A point or cell array, per point and scaled to run from 0 to 1."""
        values = np.empty(0)
        if lines.local.blocks:  # a rank may have no lines
            choice = resolve_choice([block.data for block in lines.local.blocks], choice, 0, label)
            values = view(result.GetAttributes(choice.association).GetArray(choice.name))
        values, skipped = scaled_to_unit(values, self.team)
        name = max(self.team.share(choice.name))  # a rank without lines may not know it
        if skipped:
            self.warn(f"{skipped:,} values of '{name}' are not finite, and count as the lowest.")
        if choice.association == POINTS:
            return values
        return np.repeat(values, np.diff(lines.curves.offsets))

"""Line Saliency Opacity: fades the lines that hide what matters."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.camera import Camera
from strandline.core.curves.colours import mapped_colours
from strandline.core.curves.importance import ENTROPIES, LineImportance
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.opacity import Weights, clearing, importance_opacity, view_opacity
from strandline.core.curves.scaling import scaled_to_unit
from strandline.core.curves.strongest import StrongestLines
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, view
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice, Point
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import POINTS
from strandline.filters.data.blocks import leaves, names_of
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import run_key, stamp
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import add_look
from strandline.filters.lines.speed import speed_key, speeds_of

Value = TypeVar("Value")
_Scaling = tuple[str, tuple[float, float], bool]
"""The scaling, the limits and the inversion, as `scaled_to_unit` takes them."""
_WHOLE_RANGE: _Scaling = "Least To Greatest", (0.0, 1.0), False


@dataclass(frozen=True)
class Settings:
    Importance: Literal["Saliency", "Curvature", "Length", "Linear Entropy", "Angular Entropy", "Array"]
    ImportanceArray: ArrayChoice
    ImportanceScaling: Literal["Percentiles", "Range", "Least To Greatest"]
    ImportanceRange: tuple[float, float]
    InvertImportance: bool
    NumberOfNeighbors: int
    WindowLength: float | None
    SaliencyForm: Literal["Shape", "As Printed"]
    EntropyForm: Literal["Variety", "As Printed"]
    JoinPieces: bool
    OpacityMode: Literal["Strongest Lines", "Importance Only", "View Dependent"]
    VisibleShare: float
    PreferPathways: bool
    ViewStartsFrom: Literal["Strongest Lines", "All Lines"]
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


class _Values(NamedTuple):
    """A value from 0 to 1 for each sample, and a key that changes when they do."""

    values: np.ndarray
    key: Hashable


class LineSaliencyOpacity(Algorithm):
    settings: Settings

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        # Joined lines need their arrays put in a new order, which is too slow to repeat at each step of a drag.
        key = "all curves", lines.key, run_key(source), *(run_key(block.data) for block in lines.local.blocks)
        result = shallow_copy(self.cache.get(key, lines.polydata))
        importance = self._importance(lines, result)
        mode = settings.ViewStartsFrom if settings.OpacityMode == "View Dependent" else settings.OpacityMode
        fade = self._from_strongest if mode == "Strongest Lines" else self._from_all
        opacity, occlusion = fade(lines, importance)
        base = self._colours(lines, result, importance.values)
        add_arrays(result.GetPointData(), Importance=importance.values, Opacity=opacity)
        colours = new_colours(result)
        colours[:] = base
        colours[:, 3] = opacity * 255 + 0.5
        add_look(result, lines, opacity, occlusion)
        starts = lines.curves.offsets[:-1][np.diff(lines.curves.offsets) > 0]
        strong = np.count_nonzero(np.logical_or.reduceat(opacity >= 0.5, starts))
        strong, total = self.team.total(np.array([strong, len(lines.curves)], np.int64))
        self.summary = f"{strong:,} of {total:,} lines stand out"
        return result

    def _importance(self, lines: Lines, result: vtkPolyData) -> _Values:
        settings = self.settings
        if settings.Importance == "Array":
            scaling = settings.ImportanceScaling, settings.ImportanceRange, settings.InvertImportance
            return self._array(lines, result, settings.ImportanceArray, "Importance Array", scaling)

        def measurer() -> LineImportance:
            return LineImportance(lines.curves, settings.WindowLength or 0.0, self.team)

        key: Hashable
        if settings.Importance in ENTROPIES and settings.EntropyForm == "Variety":
            speeds = speeds_of(lines)
            key = "line variety", speed_key(lines), settings.WindowLength, settings.Importance
            return _Values(self._kept(key, lambda: measurer().variety(settings.Importance, speeds)), key)
        question = settings.Importance, settings.NumberOfNeighbors, settings.SaliencyForm == "As Printed"
        stage = self.progress.stage(0.0, 0.8, "Measuring importance")
        key = "line importance", lines.key, settings.WindowLength, question
        return _Values(self._kept(key, lambda: measurer().measure(*question, stage)), key)

    def _from_strongest(self, lines: Lines, importance: _Values) -> tuple[np.ndarray, np.ndarray]:
        """The opacity and the occlusion of the strongest lines in their context."""
        share = self.settings.VisibleShare
        strongest = self._strongest(lines, importance)
        opacity = strongest.opacity(share)
        if self.settings.OpacityMode == "View Dependent":
            opacity *= self._for_view(clearing, lines, strongest.precedence(share))
        return opacity, strongest.occlusion(share, self.team)

    def _from_all(self, lines: Lines, importance: _Values) -> tuple[np.ndarray, np.ndarray]:
        """The opacity and the occlusion of lines that fade point by point. The occlusion serves every camera."""

        def for_any_view() -> np.ndarray:
            return importance_opacity(lines.curves, importance.values, self._weights(), self.team)

        key = "occlusion by importance", importance.key, self._weights()
        occlusion = self._kept(key, lambda: ambient_occlusion(lines.curves, for_any_view(), self.team))
        if self.settings.OpacityMode == "View Dependent":
            return self._for_view(view_opacity, lines, importance.values), occlusion
        return for_any_view(), occlusion

    def _for_view(self, optimise: Callable[..., np.ndarray], lines: Lines, values: np.ndarray) -> np.ndarray:
        stage = self.progress.stage(0.9, 1.0, "Optimising opacity")
        raster = self.settings.Resolution, self.settings.Smoothing
        return optimise(lines.curves, values, self._camera(lines), self._weights(), *raster, stage, self.team)

    def _weights(self) -> Weights:
        settings = self.settings
        return Weights(settings.OcclusionWeight, settings.ClutterWeight, settings.Emphasis, settings.AdaptWeights)

    def _strongest(self, lines: Lines, importance: _Values) -> StrongestLines:
        speeds = speeds_of(lines)
        goal = "Importance"
        if self.settings.Importance == "Saliency":
            goal = "Pathways" if speeds is None and self.settings.PreferPathways else "Jets"
        stage = self.progress.stage(0.8, 0.9, "Ranking lines")
        key = "strongest lines", importance.key, speed_key(lines), goal
        return self._kept(key, lambda: StrongestLines(lines.curves, importance.values, speeds, goal, stage, self.team))

    def _kept(self, key: Hashable, build: Callable[[], Value]) -> Value:
        return self.cache.get_together(self.team, key, build)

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
            return np.round(np.array([*settings.SolidColor, 1.0], float) * 255)
        if settings.ColorMode == "Importance":
            return mapped_colours(importance, settings.ColorMap)
        array = self._array(lines, result, settings.ColorArray, "Color Array", _WHOLE_RANGE)
        return mapped_colours(array.values, settings.ColorMap)

    def _array(self, lines: Lines, result: vtkPolyData, choice: ArrayChoice, label: str, scaling: _Scaling) -> _Values:
        """A point or cell array, per point and scaled to run from 0 to 1."""
        choice = resolve_choice([block.data for block in lines.local.blocks], choice, 0, label, self.team)
        array = result.GetAttributes(choice.association).GetArray(choice.name)

        def scale() -> tuple[np.ndarray, int]:
            given = np.full(result.GetNumberOfElements(choice.association), np.nan) if array is None else view(array)
            values, skipped = scaled_to_unit(given, self.team, *scaling)
            if choice.association == POINTS:
                return values, skipped
            return np.repeat(values, np.diff(lines.curves.offsets)), skipped

        key = "scaled array", lines.key, choice, stamp(array), scaling
        values, skipped = self._kept(key, scale)
        blocks = leaves(lines.source)
        lacking = [each for each in blocks if not each.data.GetAttributes(choice.association).HasArray(choice.name)]
        if lacking:
            self.warn(f"found no array '{shown(choice.name)}' in {names_of(lacking)}, so those lines have no values.")
        elif skipped:
            self.warn(f"{skipped:,} values of '{shown(choice.name)}' are not finite, and count as the lowest.")
        return _Values(values, key)

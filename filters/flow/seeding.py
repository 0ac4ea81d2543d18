"""The seed that the 3D widgets describe, and where those widgets start."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed, suggest_seed
from strandline.core.flow.seeds import Seed, circle_seed, grown_seed, line_seed
from strandline.core.progress import SILENT
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice, Point
from strandline.filters.flow.input import FlowInput, read_flow
from strandline.filters.flow.surface_filter import SurfaceFilter
from strandline.filters.parallel.ranks import rank_count

_NO_OFFER = SuggestedSeed(*np.zeros((3, 3)))  # all zero, which stands for unset


@dataclass(frozen=True)
class SeedSettings:
    SeedType: Literal["Line", "Circle", "Point"]
    Point1: Point | None  # unset together with Point2
    Point2: Point | None
    Center: Point | None  # unset together with Radius
    Normal: Point | None
    Radius: float | None


@dataclass(frozen=True)
class SeededSettings(SeedSettings):
    Vectors: ArrayChoice


def widget_seed(
    settings: SeedSettings, flow: FlowInput, cache: Cache, preset: SuggestedSeed | None = None
) -> tuple[Seed, float]:
    """The seed that the widgets describe. If they are unset, it is `preset`, or else it is chosen from the field.

    The number is the terminal speed that goes with a chosen seed, and otherwise 0.
    """
    if settings.SeedType == "Line":
        if settings.Point1 is not None and settings.Point2 is not None:
            return line_seed(settings.Point1, settings.Point2), 0.0
        chosen = preset or suggestion(flow, cache)
        return line_seed(chosen.start, chosen.end), chosen.terminal_speed
    if settings.Center is not None and settings.Radius is not None:
        return _round_seed(settings, flow, settings.Center, settings.Radius), 0.0
    chosen = preset or suggestion(flow, cache)
    return _round_seed(settings, flow, chosen.centre, chosen.radius, chosen.axis), chosen.terminal_speed


def suggestion(flow: FlowInput, cache: Cache) -> SuggestedSeed:
    return cache.get(("suggested seed", flow.key), lambda: suggest_seed(flow.field))


class SeededFilter(SurfaceFilter):
    """A surface filter whose seed widgets start on a seed that is chosen from its input."""

    settings: SeededSettings
    _offered: SuggestedSeed | None = None

    # ParaView reads these as ranges, whose lower ends become the widgets' defaults.

    def GetPoint1Range(self) -> list[float]:
        return np.repeat(self._offer().start, 2).tolist()

    def GetPoint2Range(self) -> list[float]:
        return np.repeat(self._offer().end, 2).tolist()

    def GetCenterRange(self) -> list[float]:
        return np.repeat(self._offer().centre, 2).tolist()

    def GetNormalRange(self) -> list[float]:
        return np.repeat(self._offer().axis, 2).tolist()

    def GetRadiusRange(self) -> list[float]:
        return [self._offer().radius] * 2

    def GetTerminalSpeedRange(self) -> list[float]:
        return [self._offer().terminal_speed, float(self._offer().top_speed)]

    def _offer(self) -> SuggestedSeed:
        """The seed for a new filter, chosen once from the input as it stands, if this rank has all of that."""
        is_new = self._offered is None and self.settings.Point1 is None
        if is_new and self.GetNumberOfInputConnections(0) and rank_count() == 1:
            source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
            try:
                flow = read_flow(source, self.settings.Vectors, self.cache, SILENT)
                self._offered = None if flow is None else suggestion(flow, self.cache)
            except (InputError, MemoryError):
                pass  # Apply meets the same problem, and reports it
        return self._offered or _NO_OFFER


def _round_seed(
    settings: SeedSettings, flow: FlowInput, centre: ArrayLike, radius: float, axis: np.ndarray | None = None
) -> Seed:
    """A circle, or a curve grown from a point. `axis` stands in for a Normal that is unset."""
    if settings.SeedType == "Point":
        return grown_seed(flow.field, centre, radius)
    if settings.Normal is not None:
        return circle_seed(centre, settings.Normal, radius)
    if axis is None or not axis.any():
        axis = _facing(flow, centre)
    return circle_seed(centre, axis, radius)


def _facing(flow: FlowInput, centre: ArrayLike) -> np.ndarray:
    """The axis of a circle that has no Normal: that of planar data, or else the flow at its centre."""
    if flow.field.locator.normal is not None:
        return flow.field.locator.normal
    vectors = flow.field.probe(np.array([centre], float))[0]
    velocity = np.nan_to_num(vectors[0], posinf=0.0, neginf=0.0)
    return velocity if velocity.any() else np.array([0.0, 0.0, 1.0], float)

"""The seed that the 3D widgets describe, and where those widgets start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed, suggest_seed
from strandline.core.flow.seeds import Seed, circle_seed, grown_seed, line_seed
from strandline.core.progress import SILENT, Progress
from strandline.filters.base.cache import Cache
from strandline.filters.base.descriptor import Elements
from strandline.filters.base.settings import Point
from strandline.filters.data.blocks import leaves
from strandline.filters.flow.blocks import locating_work
from strandline.filters.flow.input import FlowInput, read_flow
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.surface_filter import SurfaceFilter
from strandline.filters.parallel.ranks import rank_count

_NO_OFFER = SuggestedSeed(*np.zeros((3, 3)))  # all zero, which stands for unset
_MAX_WORK_BEFORE_APPLY = 400_000  # in linear cells: a few tenths of a second


@dataclass(frozen=True)
class SeedSettings:
    SeedType: Literal["Line", "Circle", "Point"]
    Point1: Point | None  # unset together with Point2
    Point2: Point | None
    Center: Point | None  # unset together with Radius
    Normal: Point | None
    Radius: float | None


@dataclass(frozen=True)
class SeededSettings(SeedSettings, FlowSettings):
    pass


def widget_seed(settings: SeedSettings, flow: FlowInput, choose: Callable[[], SuggestedSeed]) -> tuple[Seed, float]:
    """The seed that the widgets describe. If they are unset, it is the one that `choose` gives.

    The number is the terminal speed that goes with a chosen seed, and otherwise 0.
    """
    if settings.SeedType == "Line":
        if settings.Point1 is not None and settings.Point2 is not None:
            return line_seed(settings.Point1, settings.Point2), 0.0
        chosen = choose()
        return line_seed(chosen.start, chosen.end), chosen.terminal_speed
    if settings.Center is not None and settings.Radius is not None:
        return _round_seed(settings, flow, settings.Center, settings.Radius), 0.0
    chosen = choose()
    return _round_seed(settings, flow, chosen.centre, chosen.radius, chosen.axis), chosen.terminal_speed


def suggestion(flow: FlowInput, cache: Cache, progress: Progress) -> SuggestedSeed:
    searching = progress.stage(0.0, 1.0, "Choosing a seed")
    return cache.get(("suggested seed", flow.key), lambda: suggest_seed(flow.field, searching))


class SeededFilter(SurfaceFilter):
    """A surface filter whose seed widgets start on a seed that is chosen from its input.

    ParaView asks for that seed when the filter is made, with no progress bar and no Abort. So for a large input the
    widgets stay unset, Apply chooses the seed, and the client then moves the widgets to it.
    """

    settings: SeededSettings
    _offered: SuggestedSeed | None = None
    _is_left_to_apply = False

    def __init__(self) -> None:
        super().__init__()
        self._in_use: dict[str, Elements] = {}  # values that say what the last run chose for itself

    def seed(self, flow: FlowInput, progress: Progress) -> tuple[Seed, float]:
        """`widget_seed`, with a search of the field for widgets that are unset."""

        def choose() -> SuggestedSeed:
            chosen = suggestion(flow, self.cache, progress)
            if self._is_left_to_apply and self._offered is None:
                self._offered = chosen
                self._in_use = _as_properties(chosen)
            return chosen

        return widget_seed(self.settings, flow, choose)

    def store(self, name: str, elements: Elements) -> None:
        """Moving an unset widget to the seed that was used changes no result, and so runs nothing again."""
        if self._in_use.pop(name, None) == elements and not any(self.stored(name)):
            self._properties.store(name, elements)
            self.__dict__.pop("settings", None)
        else:
            super().store(name, elements)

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
        """The seed for a new filter, chosen once from the input as it stands, if that is small and all on this rank."""
        is_new = self._offered is None and self.settings.Point1 is None and not self._is_left_to_apply
        if is_new and self.GetNumberOfInputConnections(0) and rank_count() == 1:
            source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
            try:
                work = sum(locating_work(leaf.data) for leaf in leaves(source))
                self._is_left_to_apply = work > _MAX_WORK_BEFORE_APPLY
                flow = None if self._is_left_to_apply else read_flow(source, self.settings, self.cache, SILENT)
                self._offered = None if flow is None else suggestion(flow, self.cache, SILENT)
            except (InputError, MemoryError):
                pass  # Apply meets the same problem, and reports it
        return self._offered or _NO_OFFER


def _as_properties(seed: SuggestedSeed) -> dict[str, Elements]:
    points = {"Point1": seed.start, "Point2": seed.end, "Center": seed.centre, "Normal": seed.axis}
    numbers = {"Radius": (seed.radius,), "TerminalSpeed": (seed.terminal_speed,)}
    return {name: tuple(point.tolist()) for name, point in points.items()} | numbers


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

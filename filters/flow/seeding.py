"""The seed that the 3D widgets describe, and where those widgets start."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from vtkmodules.vtkCommonDataModel import (
    vtkCompositeDataSet,
    vtkDataObject,
    vtkDataSet,
    vtkImageData,
    vtkRectilinearGrid,
)

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed, may_be_noisy, suggest_seed, survey_speeds
from strandline.core.flow.feature_seeds import find_seeds
from strandline.core.flow.locator import Locator
from strandline.core.flow.seeds import Seed, circle_seed, grown_seed, line_seed
from strandline.core.flow.survey import moving_points
from strandline.core.progress import SILENT, Progress
from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache
from strandline.filters.base.descriptor import Elements
from strandline.filters.base.settings import Point
from strandline.filters.data.array_choice import chosen_array
from strandline.filters.data.blocks import leaves
from strandline.filters.flow.components import with_vectors
from strandline.filters.flow.input import FlowInput, read_flow
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.surface_filter import MeshSettings, SurfaceFilter
from strandline.filters.parallel.ranks import rank_count

_NO_OFFER = SuggestedSeed(*np.zeros((3, 3)))  # all zero, which stands for unset
_STAND_IN_ENDS = np.array([[0.3719], [0.6173]], float)  # along the diagonal of the box, where no user puts a seed
_FARTHEST = 1e100
_MOST_POINTS_BEFORE_APPLY = 8_000_000  # of an image: a few tenths of a second


@dataclass(frozen=True)
class SeedSettings:
    SeedType: Literal["Line", "Circle", "Point"]
    Point1: Point | None  # unset together with Point2
    Point2: Point | None
    Center: Point | None  # unset together with Radius
    Normal: Point | None
    Radius: float | None

    @property
    def is_widget_unset(self) -> bool:
        """Whether the widget of this Seed Type has no place yet."""
        return (self.Point1 if self.SeedType == "Line" else self.Center) is None


@dataclass(frozen=True)
class SeededSettings(SeedSettings, FlowSettings, MeshSettings):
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
    radius = chosen.radius if settings.Radius is None else settings.Radius
    return _round_seed(settings, flow, chosen.centre, radius, chosen.axis), chosen.terminal_speed


def suggestions(flow: FlowInput, defaults: str, cache: Cache, progress: Progress) -> list[SuggestedSeed]:
    """The seeds that the field suggests, the best first."""
    searching = progress.stage(0.0, 1.0, "Choosing a seed")
    if defaults == "From Box":
        return [cache.get(("suggested seed", flow.key), lambda: suggest_seed(flow.field, searching))]
    return cache.get(("feature seeds", flow.key), lambda: find_seeds(flow.field, searching))


class SeededFilter(SurfaceFilter):
    """A surface filter whose seed is chosen from its input until the user moves the widgets.

    ParaView asks for the widgets' places when the filter is made, with no progress bar and no Abort. So they start on
    a stand-in, which needs only the input's box. Apply chooses the seed, and the client then moves the widgets to it.
    """

    settings: SeededSettings
    _stand_in: SuggestedSeed | None = None
    _chosen: SuggestedSeed | None = None
    _has_run = False  # then it is too late for a stand-in, which would make the filter run again

    def __init__(self) -> None:
        super().__init__()
        self._in_use: dict[str, Elements] = {}  # values that say what the last run chose for itself

    def seed(self, flow: FlowInput, progress: Progress) -> tuple[Seed, float]:
        """`widget_seed`, with a search of the field for widgets that have not been moved."""

        def choose() -> SuggestedSeed:
            chosen = suggestions(flow, self.settings.Defaults, self.cache, progress)[0]
            self.offer(chosen)
            return chosen

        return widget_seed(self._without_stand_in(flow.field.locator), flow, choose)

    def needs_whole_field(self) -> bool:
        """The search for a seed "From Box" goes by the ids of all points."""
        return self.settings.Defaults == "From Box" and self.searches_for_seed()

    def searches_for_seed(self) -> bool:
        return self.settings.is_widget_unset

    def guarded(self, work: Callable[[], Any]) -> Any:
        """Rank 0 may search alone. Unless the others agree with it on whether a change needs a run, they hang."""

        def work_and_agree() -> Any:
            result = work()
            self._chosen, self._in_use = self.team.share((self._chosen, self._in_use))[0]
            return result

        self._has_run = True
        return super().guarded(work_and_agree)

    def after_failure(self) -> None:
        if rank_count() > 1:
            self._in_use = {}

    def offer(self, chosen: SuggestedSeed) -> None:
        """Let the client move the widgets to a seed that this run has chosen."""
        self._chosen = chosen
        self._in_use = _as_properties(chosen)

    @property
    def has_chosen_seed(self) -> bool:
        """Whether the seed in use is one that a search has chosen."""
        if self._chosen is None:
            return False
        chosen, settings = _as_properties(self._chosen), self.settings
        name = "Point1" if settings.SeedType == "Line" else "Center"
        return bool(self._in_use) or getattr(settings, name) == chosen[name]

    def store(self, name: str, elements: Elements) -> None:
        """Moving a widget to the seed that was used changes no result, and so runs nothing again."""
        if self._in_use.pop(name, None) == elements:
            self._properties.store(name, elements)
            self.__dict__.pop("settings", None)
        else:
            super().store(name, elements)

    def Modified(self) -> None:
        self._in_use = {}
        super().Modified()

    def _without_stand_in(self, locator: Locator) -> SeedSettings:
        """The settings, in which a widget that is still on the stand-in is unset."""
        settings = self.settings
        # Undo and Redo make the filter anew, with the values that it started with.
        for stand_in in filter(None, [self._stand_in, _stand_in_between(locator.low, locator.high)]):
            start = _as_properties(stand_in)
            if (settings.Point1, settings.Point2) == (start["Point1"], start["Point2"]):
                settings = replace(settings, Point1=None, Point2=None)
            if settings.Center == start["Center"]:
                radius = None if (settings.Radius,) == start["Radius"] else settings.Radius
                settings = replace(settings, Center=None, Radius=radius)
        return settings

    # ParaView reads these as ranges, whose lower ends become the widgets' defaults.

    def GetPoint1Range(self) -> list[float]:
        return np.repeat(self._offer().start, 2).tolist()

    def GetPoint2Range(self) -> list[float]:
        return np.repeat(self._offer().end, 2).tolist()

    def GetCenterRange(self) -> list[float]:
        return np.repeat(self._offer().centre, 2).tolist()

    def GetNormalRange(self) -> list[float]:
        """Unset, so that a circle faces the flow wherever it is moved."""
        return [0.0] * 6

    def GetRadiusRange(self) -> list[float]:
        return [self._offer().radius] * 2

    def GetTerminalSpeedRange(self) -> list[float]:
        return [self._offer().terminal_speed, float(self._offer().top_speed)]

    def _offer(self) -> SuggestedSeed:
        """The seed that the last search chose, or before any the stand-in."""
        if self._stand_in is None and self.settings.Point1 is None and not self._has_run:
            self._stand_in = self._stand_in_for_input()
        return self._chosen or self._stand_in or _NO_OFFER

    def _input_blocks(self) -> list[vtkDataSet]:
        """The input as it stands, if it is all on this rank."""
        if not self.GetNumberOfInputConnections(0) or rank_count() > 1:
            return []
        source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
        return [leaf.data for leaf in leaves(source)] if isinstance(source, vtkDataSet | vtkCompositeDataSet) else []

    def _stand_in_for_input(self) -> SuggestedSeed | None:
        blocks = self._input_blocks()
        boxes = np.reshape([block.GetBounds() for block in blocks], (-1, 3, 2))
        if not len(boxes) or not (np.abs(boxes) < _FARTHEST).all():
            return None
        stand_in = _stand_in_between(boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0))
        return self._with_noise_level(stand_in, blocks)

    def _with_noise_level(self, seed: SuggestedSeed, blocks: list[vtkDataSet]) -> SuggestedSeed:
        """A scan's noise counts for any seed, so Terminal Speed starts at it. An image needs no search for that."""
        is_image = all(isinstance(block, vtkImageData | vtkRectilinearGrid) for block in blocks)
        if is_image and sum(block.GetNumberOfPoints() for block in blocks) <= _MOST_POINTS_BEFORE_APPLY:
            with suppress(InputError, MemoryError):  # Apply meets the same problem, and reports it
                blocks, choice = with_vectors(blocks, self.settings, self.cache)
                arrays = [chosen_array(block, choice, 3) for block in blocks]
                if not any(may_be_noisy(view(array)) for array in arrays if array is not None):
                    return seed
                source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
                flow = read_flow(source, self.settings, self.cache, SILENT)
                if flow is not None:
                    _, speeds, noise = survey_speeds(flow.field.scattered(), moving_points(flow.field))
                    return seed._replace(terminal_speed=noise, top_speed=float(speeds.max()))
        return seed


def _stand_in_between(low: np.ndarray, high: np.ndarray) -> SuggestedSeed:
    start, end = low + (high - low) * _STAND_IN_ENDS
    return SuggestedSeed(start, end, np.zeros(3))


def _as_properties(seed: SuggestedSeed) -> dict[str, Elements]:
    points = {"Point1": seed.start, "Point2": seed.end, "Center": seed.centre}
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

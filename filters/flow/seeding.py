"""What all flow surface filters share: reading the field, the seed widgets and their defaults, and warnings."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed, suggest_seed
from strandline.core.flow.seeds import Seed, circle_seed, grown_seed, line_seed
from strandline.core.flow.stream_surface import Surface
from strandline.core.progress import SILENT, Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.flow.input import FlowInput, read_flow
from strandline.filters.parallel.gathering import whole_of
from strandline.filters.parallel.ranks import rank_count

_BUDGETS = {
    "points": "the surface reached Maximum Number Of Points and is cut short.",
    "work": "the flow is so tangled that the surface used up its budget of work and is cut short.",
}


class SeededFilter(Algorithm):
    is_replicated = True
    _offered: SuggestedSeed | None = None

    def read(self, source: vtkDataObject, choice: ArrayChoice, progress: Progress) -> FlowInput | None:
        flow = read_flow(whole_of(self, source, "flow"), choice, self.cache, progress.stage(0.0, 0.3, "Locating cells"))
        if flow is not None and flow.skipped:
            self.warn(f"skipped {flow.skipped:,} blocks that have no vectors named '{flow.choice.name}'.")
        return flow

    def warn_of_losses(self, surface: Surface, cure: str) -> None:
        """Say what the surface lacks. `cure` is for a budget that ran out."""
        if surface.exhausted:
            self.warn(f"{_BUDGETS[surface.exhausted]} {cure}")
        if surface.parallel_share > 0.1:
            self.warn(f"{surface.parallel_share:.0%} of the seed is parallel to the flow and is left out. Turn it.")

    def widget_seed(self, flow: FlowInput, suggested: SuggestedSeed | None = None) -> Seed:
        """The seed that the widgets describe. While all its numbers are zero, it is chosen from the field,
        and so is a Terminal Speed of 0.
        """
        settings = self.settings
        start, end = settings.Point1, settings.Point2
        centre, normal, radius = settings.Center, settings.Normal, settings.Radius
        if not any((*start, *end) if settings.SeedType == "Line" else (*centre, radius)):
            suggested = suggested or self.suggestion(flow)
            start, end = suggested.start, suggested.end
            settings.TerminalSpeed = getattr(settings, "TerminalSpeed", 0.0) or suggested.terminal_speed
            centre, normal, radius = suggested.centre, normal if any(normal) else suggested.axis, suggested.radius
        if settings.SeedType == "Line":
            return line_seed(start, end)
        if settings.SeedType == "Point":
            return grown_seed(flow.field, centre, radius)
        return circle_seed(centre, normal if any(normal) else _facing(flow, centre), radius)

    def suggestion(self, flow: FlowInput) -> SuggestedSeed:
        return self.cache.get(("suggested seed", flow.key), lambda: suggest_seed(flow.field))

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
        """The seed for a new filter, chosen once from the input as it stands. Without all of it, it is all zero."""
        properties = self.descriptor.properties
        unset = all(self._elements[name] in (properties[name].default, (0, 0, 0)) for name in ("Point1", "Point2"))
        if self._offered is None and unset and self.GetNumberOfInputConnections(0) and rank_count() == 1:
            source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
            try:
                flow = read_flow(source, properties["Vectors"].value(self._elements["Vectors"]), self.cache, SILENT)
                self._offered = None if flow is None else self.suggestion(flow)
            except (InputError, MemoryError):
                pass  # Apply meets the same problem, and reports it
        return self._offered or SuggestedSeed(*np.zeros((3, 3)))


def _facing(flow: FlowInput, centre: np.ndarray) -> np.ndarray:
    """The axis of a circle that has no Normal: that of planar data, or else the flow at its centre."""
    if flow.field.locator.normal is not None:
        return flow.field.locator.normal
    velocity = np.nan_to_num(flow.field.probe(np.array([centre]))[0][0], posinf=0.0, neginf=0.0)
    return velocity if velocity.any() else np.array([0.0, 0.0, 1.0])

"""The properties that every flow filter has: which vectors to follow, and in what domain."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from strandline.filters.base.settings import ArrayChoice, Point
from strandline.filters.data.attributes import POINTS


@dataclass(frozen=True)
class FlowSettings:
    Vectors: ArrayChoice
    XComponent: ArrayChoice
    YComponent: ArrayChoice
    ZComponent: ArrayChoice
    WallVelocity: Literal["From Patches", "From Cells"]
    Periodic: Literal["None", "Translation", "Rotation"]
    Periods: Point
    PeriodicAxis: Point
    PeriodicCenter: Point
    PeriodicAngle: float


def plain_flow(vectors: str) -> FlowSettings:
    """The settings for the array of this name, in a domain that has no patches and does not repeat."""
    none = ArrayChoice(POINTS, "")
    zero = (0.0, 0.0, 0.0)
    return FlowSettings(ArrayChoice(POINTS, vectors), none, none, none, "From Cells", "None", zero, zero, zero, 0.0)

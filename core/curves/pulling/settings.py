"""What both methods of contraction are given: their settings and a limit on memory."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError

MAX_SCALES = 64
MAX_ITERATIONS = 1000
METHODS = ("Automatic", "All Fibers", "Representatives")

STEP_SHARE = 0.6
"""Fibres are resampled at this share of the largest scale."""
MAX_SPAN = 1e6
"""Positions are float32, so the bulk of the fibres may span at most this many times the largest scale."""
FARTHEST = 2 * MAX_SPAN
"""Strays are brought in to this many scales from the bulk's middle, so that nothing overflows."""


@dataclass(frozen=True)
class ContractionSettings:
    """Says how far and how finely fibres are contracted. All fields are scalars.

    maximum_scale: the largest distance at which samples pull at each other, in the data's units.
    scales: how many evenly spaced scales up to that one are computed.
    maximum_angle: the largest angle between fibres that pull at each other, in degrees.
    iterations: how often the samples move at each scale.
    distance_weighting: whether a neighbour's pull fades to nothing as its distance nears the scale.
    method: "All Fibers", "Representatives", or "Automatic", which takes the first while that is quick.
    """

    maximum_scale: float
    scales: int = 5
    maximum_angle: float = 11.5
    iterations: int = 20
    distance_weighting: bool = False
    method: str = "Automatic"

    def __post_init__(self) -> None:
        if not (1e-100 < self.maximum_scale < 1e100 and 0 <= self.maximum_angle <= 90):
            raise InputError("the maximum scale must be a length above 0, and the angle from 0 to 90 degrees.")
        if not (1 <= self.scales <= MAX_SCALES and 0 <= self.iterations <= MAX_ITERATIONS):
            raise InputError(f"there can be 1 to {MAX_SCALES} scales, and at most {MAX_ITERATIONS} iterations.")
        check_choice("the method", self.method, METHODS)


def check_memory(stage: str, needed: float, budget: float, cure: str) -> None:
    """Refuse a stage that needs more bytes than the budget. `cure` is a sentence."""
    if needed > budget:
        sizes = f"about {np.ceil(needed / 1e6):,.0f} MB, and the Memory Budget is {budget / 1e6:,.0f} MB"
        raise InputError(f"{stage} needs {sizes}. {cure}")

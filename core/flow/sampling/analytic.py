"""Vector fields given in closed form, and their values on a regular grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.sampling.formula import Formula
from strandline.core.progress import SILENT, Progress

MAX_WORK = 1_000_000_000
"""The limit on a formula's terms times the grid's points: some seconds."""


class AnalyticField(NamedTuple):
    velocity: Callable[[Any, Any, Any, float], tuple[Any, ...]]  # of x, y, z and t; the arrays broadcast
    bounds: tuple[float, ...]  # lowest x, highest x, lowest y, ...
    unsteady: bool = False
    terms: int = 1  # the work for one point, if the user decides it


class Lattice(NamedTuple):
    origin: tuple[float, ...]
    spacing: tuple[float, ...]
    shape: tuple[int, ...]  # points along x, y and z


def _tornado(x: Any, y: Any, z: Any, t: float) -> tuple[Any, ...]:
    """A funnel that widens upward round a bent axis. It draws air in along the ground, out of a light breeze."""
    east, north = x - 0.16 * np.sin(2.0 * z), y - 0.12 * np.cos(2.4 * z)
    radius = 0.11 + 0.09 * z * z
    reach = (east * east + north * north) / (radius * radius)
    core = np.exp(-0.5 * reach)
    spin = 2.2 / radius / (1.0 + reach) ** 1.5
    lift = 0.42 * core * (0.25 + np.tanh(3.0 * z)) + 0.015
    spread = lift * 0.18 * z / radius - 0.9 * np.exp(-5.0 * z) * (1.0 - core) / (1.0 + 0.25 * reach)
    breeze = 0.12 * (1.0 - np.exp(-reach / 12.0))
    return (
        spread * east - spin * north + 0.32 * lift * np.cos(2.0 * z) + breeze,
        spread * north + spin * east - 0.288 * lift * np.sin(2.4 * z) + 0.3 * breeze,
        lift,
    )


def _abc(x: Any, y: Any, z: Any, t: float) -> tuple[Any, ...]:
    a, b = math.sqrt(3.0), math.sqrt(2.0)
    return a * np.sin(z) + np.cos(y), b * np.sin(x) + a * np.cos(z), np.sin(y) + b * np.cos(x)


def _lorenz(x: Any, y: Any, z: Any, t: float) -> tuple[Any, ...]:
    return 10.0 * (y - x), x * (28.0 - z) - y, x * y - 8.0 / 3.0 * z


def _unsteady_vortex(x: Any, y: Any, z: Any, t: float) -> tuple[Any, ...]:
    """A rising vortex whose axis circles the z axis once in five units of time."""
    phase = 0.4 * math.pi * t - 1.5 * z
    east, north = x - 0.2 * np.cos(phase), y - 0.2 * np.sin(phase)
    core = np.exp(-2.5 * (east * east + north * north))
    return -2.0 * core * north, 2.0 * core * east, 0.12 + 0.08 * core


FIELDS = {
    "Tornado": AnalyticField(_tornado, (-1, 1, -1, 1, 0, 2)),
    "ABC": AnalyticField(_abc, (0, 2 * math.pi) * 3),
    "Lorenz": AnalyticField(_lorenz, (-60, 60, -60, 60, -35, 85)),
    "Saddle": AnalyticField(lambda x, y, z, t: (x, -y, 0.0), (-2, 2) * 3),
    "Sinus": AnalyticField(lambda x, y, z, t: (5.0 * np.sin(y) ** 7 + y, 1.0, 0.0), (-1, 24, -1, 7, -1, 1)),
    "Focus Sink": AnalyticField(lambda x, y, z, t: (-0.2 * x - y, x - 0.2 * y, -0.3 * z), (-3, 3) * 3),
    "Unsteady Vortex": AnalyticField(_unsteady_vortex, (-1, 1, -1, 1, 0, 2), unsteady=True),
}


class Showcase(NamedTuple):
    """A seed that shows what a field is known for: a line, or the circle of which it is a diameter."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    normal: tuple[float, ...]
    length: float  # of the streamlines
    edge_length: float = 0.0


SHOWCASES = {
    "Tornado": Showcase((0.2, 0.0, 0.3), (0.08, 0.19, 0.3), (0, 0, 1), 10.0),
    "ABC": Showcase((2, 3, 3), (4, 3.3, 3.5), (0, 1, 0), 6.0),
    # The circle lies in the plane that is tangent to the origin's stable manifold.
    "Lorenz": Showcase((-1, 1.2828, -2.5), (1, -1.2828, 2.5), (1.2828, 1, 0), 100.0, 0.6),
    "Saddle": Showcase((-0.8, 1.9, 0), (1.03, 1.9, 0), (0, 1, 0), 5.0),
    "Sinus": Showcase((0, 0, 0), (3, 0, 0), (0, 1, 0), 25.0),
    "Focus Sink": Showcase((1.5, -0.5, 0.3), (2.2, 0.8, 1.2), (0, 1, 0), 14.0),
}


def typed_field(text: str, bounds: Sequence[float]) -> AnalyticField:
    """The field of a formula, in a box that may be flat along one axis."""
    sizes = [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
    if min(sizes) < 0 or sorted(sizes)[1] < 1e-30 or max(map(abs, bounds)) > 1e30:
        raise InputError("Bounds is not a box. Give each axis a minimum and then a larger maximum, within 1e30.")
    formula = Formula(text)
    return AnalyticField(formula, tuple(bounds), formula.uses_time, formula.terms)


def lattice_of(field: AnalyticField, resolution: int) -> Lattice:
    """A grid of nearly cubic cells over the field's box, with at most `resolution` cubed points."""
    low, high = np.array(field.bounds, float).reshape(3, 2).T
    sizes = high - low
    solid = sizes > 0
    # A long box gets more points along its length, up to four times as many.
    step = max(np.exp(np.log(sizes[solid]).mean()), sizes.max() / 4) / (resolution - 1)
    cells = np.where(solid, np.maximum(np.floor(sizes / step + 1e-6), 1), 0).astype(np.int64)
    work = field.terms * math.prod((cells + 1).tolist())
    if work > MAX_WORK:
        raise InputError(
            f"the formula needs {work:,} operations on this grid, and the limit is {MAX_WORK:,}. "
            "Lower Resolution or shorten the formula."
        )
    spacing = np.where(solid, sizes / np.maximum(cells, 1), step)
    return Lattice(tuple(low.tolist()), tuple(spacing.tolist()), tuple((cells + 1).tolist()))


def sample_on_lattice(field: AnalyticField, lattice: Lattice, time: float, progress: Progress = SILENT) -> np.ndarray:
    """The (points, 3) float32 velocities, with x running fastest."""
    x, y, z = (start + step * np.arange(count, dtype=np.int64) for start, step, count in zip(*lattice, strict=True))
    velocities = np.empty((len(z), len(y), len(x), 3), np.float32)
    for layer, height in enumerate(z):
        with np.errstate(over="ignore"):
            for axis, component in enumerate(field.velocity(x[None, :], y[:, None], height, time)):
                velocities[layer, :, :, axis] = component
        progress((layer + 1) / len(z))
    return velocities.reshape(-1, 3)

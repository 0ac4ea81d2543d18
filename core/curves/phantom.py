"""Synthetic fibre bundles in the arrangements that trouble tractography. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.curve_set import CurveSet
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of, owners_of

ARRANGEMENTS = ("All", "Crossing", "Fanning", "Kissing")
MAX_SAMPLES = 20_000_000

_LENGTH = 100.0
_ARCH = 9.0
"""How far the ends of a bundle rise above its middle, along y."""
_MAX_SHORTFALL = 0.12
"""A fibre may lack this share of each half of its path."""
_WANDER = 0.1
"""How far a fibre strays from its place in the bundle, as a share of the bundle's radius."""
_Path = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""x and z of a fibre, from -1 to 1 along it, given its offset across the bundle from about -1 to 1."""

_BUNDLES: dict[str, list[_Path]] = {
    "Crossing": [
        lambda t, side: (46 * t, 19 * t + 5 * np.sin(3 * t)),
        lambda t, side: (-16 * t + 4 * np.sin(3 * t), 46 * t),
    ],
    "Fanning": [lambda t, side: (13 * side * (t + 1) ** 2 * (t + 1) / 2, 46 * t - 2.2 * side**2 * (t + 1) ** 3)],
    "Kissing": [lambda t, side: (-6 - 26 * t**2, 42 * t), lambda t, side: (6 + 26 * t**2, 42 * t)],
}
_PLACES = {"Crossing": (0.0, -16.0, 0.0), "Fanning": (0.0, 18.0, 6.0), "Kissing": (12.0, 0.0, -4.0)}


def fibre_phantom(
    arrangement: str = "All", fibres: int = 300, step: float = 1.0, width: float = 10.0, seed: int = 0
) -> tuple[CurveSet, np.ndarray]:
    """Make bundles of `fibres` curves each, about `width` across, with points about `step` apart.

    Returns the curves, with (n, 3) float32 points, and the (curves,) int32 number of each one's bundle.
    """
    check_choice("the arrangement", arrangement, ARRANGEMENTS)
    if not (fibres >= 0 and step > 0 and 0 <= width <= 1e6):
        raise InputError("Step Length must be above 0, Bundle Width from 0 to 1e6, and Fibers Per Bundle at least 0.")
    paths = [(name, path) for name in _BUNDLES if arrangement in ("All", name) for path in _BUNDLES[name]]
    if len(paths) * fibres * (_LENGTH / step + 2) > MAX_SAMPLES:
        raise InputError(f"that is over the limit of {MAX_SAMPLES:,} points. Use fewer fibres or a longer step.")
    random = np.random.default_rng(seed)
    parts = []
    sizes = []
    for name, path in paths:
        points, counts = _bundle(path, fibres, step, width, random)
        place = _PLACES[name] if arrangement == "All" else 0.0
        parts.append((points + place).astype(np.float32))
        sizes.append(counts)
    bundles = np.repeat(np.arange(len(paths), dtype=np.int32), fibres)
    return CurveSet(np.concatenate(parts), offsets_of(np.concatenate(sizes))), bundles


def _bundle(
    path: _Path, fibres: int, step: float, width: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (n, 3) points of one bundle's fibres, end to end, and how many each fibre has."""
    # Each fibre stops a little short of the path's ends. t is how far along the path each point is.
    ends = np.array([[-1], [1]], np.int64) * (1 - _MAX_SHORTFALL * random.random((2, fibres)))
    spans = ends[1] - ends[0]
    counts = np.ceil(spans / 2 * _LENGTH / step).astype(np.int64) + 1
    offsets = offsets_of(counts)
    own = owners_of(offsets)
    t = ends[0, own] + spans[own] * (np.arange(offsets[-1], dtype=np.int64) - offsets[own]) / (counts[own] - 1)

    # Each fibre has its place in the bundle's round cross-section, and wanders about it.
    radius = np.sqrt(random.random(fibres))
    turn = 2 * np.pi * random.random(fibres)
    side = (radius * np.cos(turn))[own]
    depth = (radius * np.sin(turn))[own]
    frequencies = random.uniform(2, 6, (2, fibres))
    phases = 7 * random.random((2, fibres))
    wander = _WANDER * np.sin(t * frequencies[:, own] + phases[:, own])

    x, z = path(t, side)
    ahead_x, ahead_z = path(t + 1e-4, side)
    across = (side + wander[0]) * width / 2 / np.hypot(ahead_x - x, ahead_z - z)
    y = (depth + wander[1]) * width / 2 + _ARCH * (t**2 - 0.5)
    return np.column_stack([x + across * (ahead_z - z), y, z - across * (ahead_x - x)]), counts

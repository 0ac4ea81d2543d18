"""Sorts open surfaces into leaky solids, which enclose something in spite of their holes, and skins, which do not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.indexing.labels import renumbered
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.points.sides.winding import WindingTree, windings_on
from strandline.core.progress import Progress
from strandline.core.shapes.shape import TRIANGLE, WALL, Shape
from strandline.core.shapes.sheets import Sheets, sheets_of

_PROBES = 32
_ENCLOSING = 0.36
"""The winding number on a closed surface is a half, on half a sphere about a quarter, and on a plane zero."""
_DEBRIS = 0.02
"""Skins with less than this share of the area of the solids are fins and loose bits, and have no side."""
_OFF_FACE = 1e-3


class OpenSurfaces(NamedTuple):
    """The surfaces of a shape that have holes."""

    leaky: np.ndarray  # (k, 3, 3): solids that face outward, and their cavities, which face inward
    skins: Sheets | None
    takes_walls: bool  # whether the closed surfaces are among `leaky`, since one may be the other's cavity


def sort_open_surfaces(shape: Shape, scale: float, progress: Progress) -> OpenSurfaces:
    """Sort those of a shape that has some. The result is `scale` times as large."""
    is_surface = shape.kinds >= TRIANGLE
    if shape.pieces is not None:
        is_surface = shape.kinds == TRIANGLE
    sheets = sheets_of(shape.corners[is_surface] * scale)
    progress(0.3)
    if not sheets.areas.any():
        return OpenSurfaces(np.empty((0, 3, 3)), None, False)
    is_open = shape.kinds[is_surface][sheets.sources] == TRIANGLE
    windings = _own_windings(sheets, progress.stage(0.3, 0.6))[sheets.labels]
    # Sheets with cracks between them, as in much CAD, may enclose something together.
    is_loose = is_open & (np.abs(windings) < _ENCLOSING)
    labels = np.where(is_loose, sheets.labels.max() + 1, sheets.labels)
    if is_loose.any() and np.ptp(sheets.labels[is_loose]):
        together = sheets.take(is_loose)._replace(labels=np.zeros(np.count_nonzero(is_loose), np.int64))
        windings[is_loose] = _own_windings(together, progress.stage(0.6, 0.9))[0]
    is_solid = np.abs(windings) >= _ENCLOSING
    is_skin = is_open & ~is_solid

    is_cavity = np.zeros(len(labels), bool)
    if (is_open & is_solid).any():
        solids = sheets._replace(labels=labels).take(is_solid)
        is_cavity[is_solid] = _cavities(solids, windings[is_solid])
    takes_walls = bool(is_cavity.any()) and shape.pieces is None
    is_reversed = (windings < 0) != is_cavity
    leaky = np.where(is_reversed[:, None, None], sheets.corners[:, ::-1], sheets.corners)
    solid_area = sheets.areas[~is_skin].sum() + _volume_area(shape, scale)
    skins = sheets.take(is_skin) if sheets.areas[is_skin].sum() > _DEBRIS * solid_area else None
    return OpenSurfaces(leaky[is_solid & (is_open | takes_walls)], skins, takes_walls)


def _volume_area(shape: Shape, scale: float) -> float:
    """Return the area of the walls of a shape with volumes, which are not sorted here."""
    if shape.pieces is None:
        return 0.0
    a, b, c = (shape.corners[shape.kinds == WALL] * scale).transpose(1, 0, 2)
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def _own_windings(sheets: Sheets, progress: Progress) -> np.ndarray:
    """Return for each sheet the mean of its own winding number over its area."""
    sizes = np.bincount(sheets.labels)
    starts = offsets_of(sizes)
    counts = np.minimum(sizes, _PROBES)
    firsts = offsets_of(counts)
    owners = owners_of(firsts)
    shares = (np.arange(len(owners), dtype=np.int64) - firsts[owners] + 0.5) / counts[owners]
    totals = np.append(0.0, np.cumsum(sheets.areas, dtype=float))
    runs = np.column_stack([starts[owners], starts[owners + 1]])
    places = totals[runs[:, 0]] + shares * (totals[runs[:, 1]] - totals[runs[:, 0]])
    chosen = np.clip(np.searchsorted(totals, places) - 1, runs[:, 0], runs[:, 1] - 1)
    return np.asarray(np.bincount(owners, windings_on(sheets.corners, chosen, runs, progress)) / counts)


def _cavities(solids: Sheets, windings: np.ndarray) -> np.ndarray:
    """Return a mask of the triangles of those solids that lie in one which faces the other way."""
    if not windings.min() < 0 < windings.max():
        return np.zeros(len(windings), bool)
    step = len(windings) // 20_000 + 1
    labels = renumbered(solids.labels)
    chosen = np.union1d(np.arange(0, len(labels), step, dtype=np.int64), np.unique(labels, return_index=True)[1])
    a, b, c = solids.corners[chosen].transpose(1, 0, 2)
    lengths = np.sqrt(np.maximum(2 * solids.areas[chosen], 1e-300))
    in_front = (a + b + c) / 3 + _OFF_FACE * np.cross(b - a, c - a) / lengths[:, None]
    others = WindingTree(solids.corners).at(in_front) - (windings[chosen] - 0.5)
    is_opposed = others * np.sign(windings[chosen]) < -0.5
    return np.asarray((np.bincount(labels[chosen], is_opposed) >= 0.9 * np.bincount(labels[chosen]))[labels])

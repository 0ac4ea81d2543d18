"""Count mode for many isovalues at once, with the area of each isosurface and the volume on either side of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.contour.cell_shapes import SHAPES
from strandline.core.contour.mesh import MeshField, as_isovalues
from strandline.core.contour.scan import Cells
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    add_scaled,
    coordinates_of,
    cross,
    dot,
    norm,
    point_at,
    scaled,
    subtract,
)
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

_CHUNK = 1 << 16
# The rows of the totals, each with a column per level: first the counts, and then the sums
_COUNT_ROWS = 2
_SUM_ROWS = 5
_AREA, _BELOW, _ABOVE, _WHOLLY_BELOW, _WHOLLY_ABOVE = range(_SUM_ROWS)


class Spectrum(NamedTuple):
    """Five (k,) arrays, with one number for each of k isovalues.

    `cut_cells` and `cells_below` count the cells that the isosurface cuts, and those wholly below it. `area` is its
    area, and `volume_below` and `volume_above` are the volumes on either side. Each is a sum over cells, so the
    spectra of the parts of a mesh add up.
    """

    cut_cells: np.ndarray  # lowest < isovalue <= highest
    cells_below: np.ndarray  # highest < isovalue
    area: np.ndarray
    volume_below: np.ndarray
    volume_above: np.ndarray


def contour_spectrum(field: MeshField, isovalues: ArrayLike, progress: Progress = SILENT) -> Spectrum:
    """The `Spectrum` of a field at (k,) ascending `isovalues`: cell counts, areas and volumes, each (k,).

    All cells are counted. Area and volume are exact in tetrahedra, are estimated in the other linear solids by
    dividing them into tetrahedra, and leave out every other cell.
    """
    isovalues = as_isovalues(isovalues)
    if (isovalues[1:] < isovalues[:-1]).any():
        raise InputError("isovalues must be ascending. Sort them first.")
    mesh = field.mesh
    count = len(isovalues)
    cells, _ = field.scan()
    levels = field.levels(isovalues)
    points = coordinates_of(mesh.points)

    def measure(start: int, stop: int) -> np.ndarray:
        counts = np.zeros((_COUNT_ROWS, count + 1))
        sums = np.zeros((_SUM_ROWS, count + 1))
        _count_spans(mesh.cells, cells[start:stop], levels, counts)
        solids, _ = mesh.by_type(cells[start:stop])
        for each, ids in solids.items():
            _measure(mesh.cells, ids, SHAPES[each].tetrahedra, points, field.values, levels, isovalues, sums)
        return np.concatenate([counts, sums])

    parts = run_chunks(measure, len(cells), max(_CHUNK, 16 * count), progress)
    totals = sum(parts, np.zeros((_COUNT_ROWS + _SUM_ROWS, count + 1)))
    begun, ended = np.cumsum(totals[:_COUNT_ROWS, :count], axis=1, dtype=float).astype(np.int64)
    sums = totals[_COUNT_ROWS:]
    below = sums[_BELOW] + np.cumsum(sums[_WHOLLY_BELOW], dtype=float)
    above = sums[_ABOVE, :count] + np.cumsum(sums[_WHOLLY_ABOVE, :0:-1], dtype=float)[::-1]
    return Spectrum(begun - ended, ended, sums[_AREA, :count], below[:count], above)


@kernel
def _count_spans(cells: Cells, ids: np.ndarray, levels: np.ndarray, counts: np.ndarray) -> None:
    """Count the cells by their lowest level, from which they are cut, and by their highest, from which they are not."""
    for cell in ids:
        low, high = counts.shape[1], 0
        for place in range(cells.offsets[cell], cells.offsets[cell + 1]):
            level = levels[cells.connectivity[place]]
            low, high = min(low, level), max(high, level)
        counts[0, low] += 1
        counts[1, high] += 1


@kernel
def _measure(
    cells: Cells,
    ids: np.ndarray,
    tetrahedra: np.ndarray,
    points: Coordinates,
    values: np.ndarray,
    levels: np.ndarray,
    isovalues: np.ndarray,
    sums: np.ndarray,
) -> None:
    for cell in ids:
        corners = cells.connectivity[cells.offsets[cell] :]
        for t in range(len(tetrahedra)):
            a, b = _ordered(corners[tetrahedra[t, 0]], corners[tetrahedra[t, 1]], values)
            c, d = _ordered(corners[tetrahedra[t, 2]], corners[tetrahedra[t, 3]], values)
            a, c = _ordered(a, c, values)
            b, d = _ordered(b, d, values)
            b, c = _ordered(b, c, values)
            origin = point_at(points, a)
            u, v = subtract(point_at(points, b), origin), subtract(point_at(points, c), origin)
            w = subtract(point_at(points, d), origin)
            volume = abs(dot(cross(u, v), w)) / 6
            sums[_WHOLLY_ABOVE, levels[a]] += volume
            sums[_WHOLLY_BELOW, levels[d]] += volume
            if levels[a] == levels[d]:
                continue
            # Values are measured from 0 at the lowest corner to 1 at the highest, so that their units do not matter.
            span = values[d] - values[a]
            second, third = (values[b] - values[a]) / span, (values[c] - values[a]) / span
            flux = norm(add_scaled(add_scaled(scaled(cross(v, w), second), cross(w, u), third), cross(u, v), 1.0)) / 6
            for sample in range(levels[a], levels[d]):
                share, rate = _share_below((isovalues[sample] - values[a]) / span, second, third)
                sums[_AREA, sample] += flux * rate  # the coarea formula: flux is the volume times the gradient's length
                sums[_BELOW, sample] += volume * share
                sums[_ABOVE, sample] += volume * (1 - share)


@helper(inline=True)
def _ordered(a: int, b: int, values: np.ndarray) -> tuple[int, int]:
    """Two points in the order of their values, found with no branch on the data."""
    swap = (values[np.uint64(b)] < values[np.uint64(a)]) * (b - a)
    return a + swap, b - swap


@helper(inline=True)
def _share_below(x: float, b: float, c: float) -> tuple[float, float]:
    """The share of a tetrahedron with corner values 0 <= b <= c <= 1 that is below 0 < x <= 1, and its derivative."""
    if x <= 0.0:  # only by underflow
        return 0.0, 0.0
    if x <= b:
        third_of_rate = (x / b) * (x / c)
        return x * third_of_rate, 3 * third_of_rate
    if x > c:
        third_of_rate = (1 - x) / (1 - b) * (1 - x) / (1 - c)
        return 1 - (1 - x) * third_of_rate, 3 * third_of_rate
    y = x - b
    bend = (c + 1 - b) * (y / (c - b)) * (y / (1 - b))
    return (b * b + 3 * b * y + 3 * y * y - bend * y) / c, 3 * (b + 2 * y - bend) / c

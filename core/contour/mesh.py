"""A checked unstructured grid with a value at each point, and the plain scan of its cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.cell_types import NUMBERS, check_cell_sizes, distinct_types, point_limits
from strandline.core.checks import as_integers, as_offsets, as_points, check_point_ids, finite_rows, kernel_array
from strandline.core.contour.cell_shapes import SHAPES
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.threads import run_chunks

LARGEST_VALUE = 1e300
"""Beyond this, the difference of two values can overflow."""
MAX_IDS = 1 << 30
"""Points, cells and edges are numbered in 32 bits."""

_CHUNK = 1 << 19


class Cells(NamedTuple):
    offsets: np.ndarray
    connectivity: np.ndarray


class CellMesh:
    """Cells in VTK's layout: cell i has the type `types[i]` and the points `connectivity[offsets[i]:offsets[i + 1]]`.

    For n points and m cells, `points` is (n, 3), `offsets` is (m + 1,), `connectivity` is (offsets[-1],), and `types`
    is (m,) of VTK's cell type numbers. `point_counts(type)` gives the least and most points of a type that is not one
    of the linear solids.
    """

    def __init__(
        self,
        points: ArrayLike,
        offsets: ArrayLike,
        connectivity: ArrayLike,
        types: ArrayLike,
        point_counts: Callable[[int], tuple[int, int]] = lambda _: (0, MAX_IDS),
    ) -> None:
        self.points = as_points(points, keep_single=True)
        if max(len(self.points), np.size(connectivity)) > MAX_IDS:
            raise InputError(f"the grid has over {MAX_IDS:,} points or cell corners. Split it into blocks or ranks.")
        connectivity = as_integers(connectivity, "connectivity")
        if connectivity.size and connectivity.view(np.uint64).max() >= len(self.points):  # one pass finds both faults
            check_point_ids(connectivity, len(self.points))
        self.cells = Cells(as_offsets(offsets, len(connectivity), "the cells' offsets"), connectivity)
        self.types = _as_types(types, len(self.cells.offsets) - 1)
        self.distinct_types = distinct_types(self.types)
        self.finite_points = finite_rows(self.points)

        def limits_of(cell_type: int) -> tuple[int, int]:
            return point_limits(cell_type) if cell_type in SHAPES else point_counts(cell_type)

        check_cell_sizes(self.cells.offsets, self.types, self.distinct_types, limits_of)

    @classmethod
    def of_one_type(cls, points: ArrayLike, cells: ArrayLike, cell_type: int = NUMBERS["TETRA"]) -> CellMesh:
        """A mesh from (n, 3) `points` and (m, corners) point ids in `cells`. The default type is the tetrahedron."""
        cells = np.asarray(cells)
        if cells.ndim != 2:
            raise InputError(f"cells must be an (n, corners) array, not {cells.shape}.")
        offsets = np.arange(len(cells) + 1, dtype=np.int64) * cells.shape[1]
        return cls(points, offsets, cells.ravel(), np.full(len(cells), cell_type, np.int64))

    def __len__(self) -> int:
        return len(self.types)

    def by_type(self, cells: np.ndarray) -> tuple[dict[int, np.ndarray], np.ndarray]:
        """Divide (k,) cell ids into a dict of the linear solids' ids, by type number, and an array of the rest."""
        if len(self.distinct_types) == 1 and self.distinct_types[0] in SHAPES:
            if len(cells) == 0:
                return {}, cells[:0]
            return {self.distinct_types[0]: cells}, cells[:0]
        types = self.types[cells]
        solid = {each: cells[types == each] for each in self.distinct_types if each in SHAPES}
        rest = cells[(types < min(SHAPES)) | (types > max(SHAPES))]
        return {each: ids for each, ids in solid.items() if len(ids)}, rest


class MeshField:
    """A scalar field: (n,) `values`, one for each point of a `CellMesh`.

    The cells marked in the (m,) mask `hidden` take no part. Nor do those with an *unusable* point, whose value or
    position is not finite. `range` is the least and the greatest usable value.
    """

    def __init__(self, mesh: CellMesh, values: ArrayLike, hidden: ArrayLike | None = None) -> None:
        values = np.asarray(values)
        if values.shape != (len(mesh.points),) or values.dtype.kind not in "fiub":
            raise InputError(f"values must be {len(mesh.points)} numbers, not {values.shape} of {values.dtype}.")
        self.hidden = np.empty(0, bool) if hidden is None else kernel_array(hidden, bool)
        if hidden is not None and self.hidden.shape != (len(mesh),):
            raise InputError(f"hidden must be {len(mesh)} flags, not {self.hidden.shape}.")
        self.mesh = mesh
        self.values = kernel_array(values, np.float64)  # NaN at the unusable points
        self.range = value_range(self.values)
        if mesh.finite_points is not None or not -LARGEST_VALUE <= self.range[0] <= self.range[1] <= LARGEST_VALUE:
            usable = np.abs(self.values) <= LARGEST_VALUE
            if mesh.finite_points is not None:
                usable &= mesh.finite_points
            self.values = np.where(usable, self.values, np.nan)
            self.range = value_range(self.values[usable])

    def scan(self, isovalues: np.ndarray | None = None) -> tuple[np.ndarray, int]:
        """The (c,) ids of the cells that any of (k,) `isovalues` cuts, or without isovalues of all that take part.

        The second result is the number of cells that were skipped for an unusable point.
        """
        ascending = np.empty(0) if isovalues is None else np.sort(isovalues)
        levels = self.levels(ascending)

        def scan_chunk(start: int, stop: int) -> tuple[np.ndarray, int]:
            found = np.empty(stop - start, np.uint32)
            count, skipped = _scan(self.mesh.cells, levels, self.hidden, isovalues is None, start, found)
            return found[:count], skipped

        chunks = run_chunks(scan_chunk, len(self.mesh), _CHUNK)
        if not chunks:
            return np.empty(0, np.uint32), 0
        return np.concatenate([found for found, _ in chunks]), sum(skipped for _, skipped in chunks)

    def levels(self, ascending: np.ndarray) -> np.ndarray:
        """For each point, (n,), how many of the (k,) `ascending` isovalues it is at or above; -1 if it is unusable."""
        levels = np.empty(len(self.values), np.int32)
        _find_levels(self.values, ascending, levels)
        return levels

    def spans(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (c,) lowest and the (c,) highest values of the cells with these (c,) ids, which come from `scan`."""
        lowest, highest = np.empty(len(cells)), np.empty(len(cells))
        _find_spans(self.mesh.cells, self.values, cells, lowest, highest)
        return lowest, highest


def value_range(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest value. With none it is (inf, -inf), which changes no other range that it is joined to."""
    if len(values) == 0:
        return np.inf, -np.inf
    return float(values.min()), float(values.max())


def as_isovalues(values: ArrayLike) -> np.ndarray:
    """One number or several, as a float64 array."""
    array = np.atleast_1d(values)
    if array.ndim != 1 or array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise InputError("isovalues must be finite numbers.")
    return kernel_array(array, np.float64)


def _as_types(values: ArrayLike, count: int) -> np.ndarray:
    types = np.asarray(values)
    if types.shape != (count,) or (count and types.dtype.kind not in "iu"):
        raise InputError(f"types must be {count} integers, not {types.shape} of {types.dtype}.")
    if types.dtype != np.uint8 and count and (types.min() < 0 or types.max() > 255):
        raise InputError("types must be VTK's cell type numbers, from 0 to 255.")
    return kernel_array(types, np.uint8)


@kernel
def _find_levels(values: np.ndarray, ascending: np.ndarray, levels: np.ndarray) -> None:
    if len(ascending) == 1:  # the usual case, in a loop that is vectorised
        for point in range(len(values)):
            levels[point] = (values[point] >= ascending[0]) - (values[point] != values[point])
        return
    for point in range(len(values)):
        value = values[point]
        level = 0
        size = len(ascending)
        while size:  # a binary search with no branch on the data
            half = (size + 1) >> 1
            level += half * (ascending[np.uint64(level + half - 1)] <= value)
            size >>= 1
        levels[point] = level if value == value else -1


@kernel
def _scan(
    cells: Cells, levels: np.ndarray, hidden: np.ndarray, keep_uncut: bool, start: int, found: np.ndarray
) -> tuple[int, int]:
    offsets, connectivity = cells
    count = skipped = 0
    for cell in range(np.uint64(start), np.uint64(start + len(found))):
        first, stop = np.uint64(offsets[cell]), np.uint64(offsets[cell + np.uint64(1)])
        if first == stop or (len(hidden) and hidden[cell]):
            continue
        # The levels differ if some bit is set in one and clear in another. An unusable point sets the sign bit.
        in_any = 0
        in_all = -1
        while first + np.uint64(4) <= stop:  # a fixed count is unrolled
            for step in range(4):
                level = levels[np.uint64(connectivity[first + np.uint64(step)])]
                in_any = in_any | level
                in_all = in_all & level
            first += np.uint64(4)
        while first < stop:
            level = levels[np.uint64(connectivity[first])]
            in_any = in_any | level
            in_all = in_all & level
            first += np.uint64(1)
        found[np.uint64(count)] = cell
        count += (in_any >= 0) & (keep_uncut | (in_any != in_all))
        skipped += in_any < 0
    return count, skipped


@kernel
def _find_spans(cells: Cells, values: np.ndarray, ids: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> None:
    for i, cell in enumerate(ids):
        low, high = np.inf, -np.inf
        for place in range(cells.offsets[cell], cells.offsets[cell + 1]):
            value = values[cells.connectivity[place]]
            low, high = min(low, value), max(high, value)
        lowest[i], highest[i] = low, high

"""A checked unstructured grid with a value at each point, and the plain scan of its cells."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.cell_types import NUMBERS, check_cell_sizes, distinct_types, point_limits
from strandline.core.checks import as_integers, as_offsets, as_points, check_point_ids, finite_rows, kernel_array
from strandline.core.contour.cell_shapes import SHAPES
from strandline.core.contour.scan import NO_COARSE_MESH, Cells, Scan, coarse_mesh, point_levels, scan_cells
from strandline.core.contour.shells import POLYHEDRON, PRISMS, Faces, Shells, shells_of
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel

LARGEST_VALUE = 1e300
"""Beyond this, the difference of two values can overflow."""
MAX_IDS = 1 << 30
"""Points, cells and edges are numbered in 32 bits."""

_FEW_CELLS = 1 << 14


class Topology:
    """What has been learnt of checked cells. It holds none of their arrays, and so outlasts a time step."""

    def __init__(self, types: list[int], shells: Shells | None) -> None:
        self.types = types
        self.shells = shells
        self.cell_size = len(SHAPES[types[0]].corners) if len(types) == 1 and types[0] in SHAPES else 0
        self._scans = 0
        self._coarse = NO_COARSE_MESH

    @cached_property
    def broken_count(self) -> int:
        """The number of polyhedra whose faces do not close."""
        return int(np.count_nonzero(self.shells.is_broken)) if self.shells else 0

    def coarse_for_scan(self, cells: Cells, point_count: int) -> Cells:
        """The coarse mesh for one more scan. It takes as long to make as a scan, so the first goes without."""
        self._scans += 1
        if self._scans == 2 and len(cells.offsets) > _FEW_CELLS:
            self._coarse = coarse_mesh(cells, point_count)
        return self._coarse


class CellMesh:
    """Cells in VTK's layout: cell i has the type `types[i]` and the points `connectivity[offsets[i]:offsets[i + 1]]`.

    For n points and m cells, `points` is (n, 3), `offsets` is (m + 1,), `connectivity` is (offsets[-1],), and `types`
    is (m,) of VTK's cell type numbers. `point_counts(type)` gives the least and most points of a type that is not one
    of the linear solids.

    `faces` is four integer arrays: the (f + 1,) offsets and the connectivity of the polyhedra's faces, and the
    (m + 1,) offsets and the face numbers of the cells, as VTK has them. Faces may be listed either way round. A
    polyhedron whose faces do not close takes no part. Without `faces`, polyhedra are found but not cut.
    """

    def __init__(
        self,
        points: ArrayLike,
        offsets: ArrayLike,
        connectivity: ArrayLike,
        types: ArrayLike,
        point_counts: Callable[[int], tuple[int, int]] = lambda _: (0, MAX_IDS),
        faces: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike] | None = None,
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
            return point_limits(cell_type) if cell_type in SHAPES or cell_type in PRISMS else point_counts(cell_type)

        check_cell_sizes(self.cells.offsets, self.types, self.distinct_types, limits_of)
        shells = None
        if {POLYHEDRON, *PRISMS}.intersection(self.distinct_types):
            shells = shells_of(self.cells, self.types, None if faces is None else Faces(*faces), len(self.points))
        self._topology = Topology(self.distinct_types, shells)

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


class KnownMesh(CellMesh):
    """A mesh whose cells are equal to ones that have been checked, on as many points."""

    def __init__(self, points: ArrayLike, cells: Cells, types: np.ndarray, topology: Topology) -> None:
        self.points = as_points(points, keep_single=True)
        self.finite_points = finite_rows(self.points)
        self.cells = cells
        self.types = kernel_array(types, np.uint8)
        self.distinct_types = topology.types
        self._topology = topology


def topology_of(mesh: CellMesh) -> Topology:
    """What a mesh has in common with its other time steps."""
    return mesh._topology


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
        topology = topology_of(mesh)
        if topology.shells and topology.broken_count:
            self.hidden = topology.shells.is_broken | (False if hidden is None else self.hidden)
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
        cells = self.mesh.cells
        topology = topology_of(self.mesh)
        levels = self.levels(np.empty(0) if isovalues is None else np.sort(isovalues))
        coarse = NO_COARSE_MESH if isovalues is None else topology.coarse_for_scan(cells, len(levels))
        return scan_cells(Scan(cells, topology.cell_size, coarse, levels, self.hidden, isovalues is None))

    def levels(self, ascending: np.ndarray) -> np.ndarray:
        """For each point, (n,), how many of the (k,) `ascending` isovalues it is at or above; -1 if it is unusable."""
        return point_levels(self.values, ascending)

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
def _find_spans(cells: Cells, values: np.ndarray, ids: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> None:
    for i, cell in enumerate(ids):
        low, high = np.inf, -np.inf
        for place in range(cells.offsets[cell], cells.offsets[cell + 1]):
            value = values[cells.connectivity[place]]
            low, high = min(low, value), max(high, value)
        lowest[i], highest[i] = low, high

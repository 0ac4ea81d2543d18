"""VTK's cell types, and the one check that each cell lists a number of points that suits its type."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel

UNLIMITED = 1 << 62


class CellType(NamedTuple):
    """One row of the table."""

    name: str  # VTK's, without the prefix VTK_
    number: int
    dimension: int
    fewest_points: int
    is_fixed: bool = True  # whether it has exactly that many
    may_be_short: bool = False  # whether one with fewer is merely empty, as filters leave some, and no damage


CELL_TYPES = {
    each.number: each
    for each in (
        CellType("EMPTY_CELL", 0, 0, 0, is_fixed=False),
        CellType("VERTEX", 1, 0, 1),
        CellType("POLY_VERTEX", 2, 0, 1, is_fixed=False, may_be_short=True),
        CellType("LINE", 3, 1, 2),
        CellType("POLY_LINE", 4, 1, 1, is_fixed=False, may_be_short=True),
        CellType("TRIANGLE", 5, 2, 3),
        CellType("TRIANGLE_STRIP", 6, 2, 3, is_fixed=False, may_be_short=True),
        CellType("POLYGON", 7, 2, 3, is_fixed=False, may_be_short=True),
        CellType("PIXEL", 8, 2, 4),
        CellType("QUAD", 9, 2, 4),
        CellType("TETRA", 10, 3, 4),
        CellType("VOXEL", 11, 3, 8),
        CellType("HEXAHEDRON", 12, 3, 8),
        CellType("WEDGE", 13, 3, 6),
        CellType("PYRAMID", 14, 3, 5),
        CellType("PENTAGONAL_PRISM", 15, 3, 10),
        CellType("HEXAGONAL_PRISM", 16, 3, 12),
        CellType("QUADRATIC_EDGE", 21, 1, 3),
        CellType("QUADRATIC_TRIANGLE", 22, 2, 6),
        CellType("QUADRATIC_QUAD", 23, 2, 8),
        CellType("QUADRATIC_TETRA", 24, 3, 10),
        CellType("QUADRATIC_HEXAHEDRON", 25, 3, 20),
        CellType("QUADRATIC_WEDGE", 26, 3, 15),
        CellType("QUADRATIC_PYRAMID", 27, 3, 13),
        CellType("BIQUADRATIC_QUAD", 28, 2, 9),
        CellType("TRIQUADRATIC_HEXAHEDRON", 29, 3, 27),
        CellType("QUADRATIC_LINEAR_QUAD", 30, 2, 6),
        CellType("QUADRATIC_LINEAR_WEDGE", 31, 3, 12),
        CellType("BIQUADRATIC_QUADRATIC_WEDGE", 32, 3, 18),
        CellType("BIQUADRATIC_QUADRATIC_HEXAHEDRON", 33, 3, 24),
        CellType("BIQUADRATIC_TRIANGLE", 34, 2, 7),
        CellType("CUBIC_LINE", 35, 1, 4),
        CellType("QUADRATIC_POLYGON", 36, 2, 6, is_fixed=False),
        CellType("TRIQUADRATIC_PYRAMID", 37, 3, 19),
        CellType("CONVEX_POINT_SET", 41, 3, 4, is_fixed=False),
        CellType("POLYHEDRON", 42, 3, 4, is_fixed=False, may_be_short=True),
        CellType("LAGRANGE_CURVE", 68, 1, 2, is_fixed=False),
        CellType("LAGRANGE_TRIANGLE", 69, 2, 3, is_fixed=False),
        CellType("LAGRANGE_QUADRILATERAL", 70, 2, 4, is_fixed=False),
        CellType("LAGRANGE_TETRAHEDRON", 71, 3, 4, is_fixed=False),
        CellType("LAGRANGE_HEXAHEDRON", 72, 3, 8, is_fixed=False),
        CellType("LAGRANGE_WEDGE", 73, 3, 6, is_fixed=False),
        CellType("BEZIER_CURVE", 75, 1, 2, is_fixed=False),
        CellType("BEZIER_TRIANGLE", 76, 2, 3, is_fixed=False),
        CellType("BEZIER_QUADRILATERAL", 77, 2, 4, is_fixed=False),
        CellType("BEZIER_TETRAHEDRON", 78, 3, 4, is_fixed=False),
        CellType("BEZIER_HEXAHEDRON", 79, 3, 8, is_fixed=False),
        CellType("BEZIER_WEDGE", 80, 3, 6, is_fixed=False),
    )
}
NUMBERS = {each.name: each.number for each in CELL_TYPES.values()}
"""VTK's number for each type, by name."""

_UNKNOWN = CellType("", -1, -1, 0)
_DIMENSIONS = np.array([CELL_TYPES.get(number, _UNKNOWN).dimension for number in range(256)], np.int64)
_FEWEST_POINTS = np.array([CELL_TYPES.get(number, _UNKNOWN).fewest_points for number in range(256)], np.int64)


def cell_dimensions(types: np.ndarray) -> np.ndarray:
    """The dimension of each cell, from its type number; -1 for an unknown type."""
    return np.asarray(_DIMENSIONS[types])


def short_cells(offsets: np.ndarray, types: np.ndarray) -> np.ndarray:
    """A mask of the cells that `may_be_short` and are. They pass the check, but some of VTK's filters crash on them."""
    return np.asarray(np.diff(offsets) < _FEWEST_POINTS[types])


def point_limits(cell_type: int, allow_spare: bool = False) -> tuple[int, int]:
    """The fewest and the most points that a cell of this type may list.

    Some exporters give a quadratic cell the type of its corners. `allow_spare` is for a caller that reads only those.
    """
    if cell_type not in CELL_TYPES:
        raise InputError(f"the grid has cells of type {cell_type}, which VTK cannot compute with. Export it again.")
    known = CELL_TYPES[cell_type]
    if known.may_be_short:
        return 0, UNLIMITED
    if known.is_fixed and not allow_spare:
        return known.fewest_points, known.fewest_points
    return known.fewest_points, UNLIMITED


def distinct_types(types: np.ndarray) -> list[int]:
    """The type numbers that occur in a uint8 array, in rising order."""
    if len(types) and types.min() == types.max():  # the usual case, and much quicker than counting
        return [int(types[0])]
    return list(np.flatnonzero(np.bincount(types)).tolist())


def check_cell_sizes(
    offsets: np.ndarray, types: np.ndarray, present: Iterable[int], limits_of: Callable[[int], tuple[int, int]]
) -> None:
    """Refuse the first cell whose size is outside `limits_of(its type)`.

    `offsets` is int64 (cells + 1,), `types` is uint8 (cells,), and `present` holds its `distinct_types`.
    """
    limits = np.zeros((256, 2), np.int64)
    for cell_type in present:
        limits[cell_type] = limits_of(cell_type)
    cell = _first_misfit(offsets, types, limits)
    if cell >= 0:
        fewest, most = limits[types[cell]]
        expected = fewest if fewest == most else f"at least {fewest}"
        raise InputError(
            f"cell {cell} lists {offsets[cell + 1] - offsets[cell]} points, but a cell of type {types[cell]} has "
            f"{expected}. Export the data again with the right cell types."
        )


@kernel
def _first_misfit(offsets: np.ndarray, types: np.ndarray, limits: np.ndarray) -> int:
    for cell in range(len(types)):
        if not limits[types[cell], 0] <= offsets[cell + 1] - offsets[cell] <= limits[types[cell], 1]:
            return cell
    return -1

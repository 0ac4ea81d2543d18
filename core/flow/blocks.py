"""The kinds of block that a locator is built from, and the conversion of VTK's cell types to its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.cell_types import NUMBERS
from strandline.core.checks import check_point_ids
from strandline.core.errors import InputError
from strandline.core.flow.sampling.cells import CELL, HEXAHEDRON, TETRAHEDRON, WEDGE
from strandline.core.rounding import rounding_of

_SURVEYED_POINTS = 2048

SOLID_TYPES = {
    NUMBERS["TETRA"]: (TETRAHEDRON, (0, 1, 2, 2, 3, 3, 3, 3)),
    NUMBERS["VOXEL"]: (HEXAHEDRON, (0, 1, 3, 2, 4, 5, 7, 6)),
    NUMBERS["HEXAHEDRON"]: (HEXAHEDRON, (0, 1, 2, 3, 4, 5, 6, 7)),
    NUMBERS["WEDGE"]: (WEDGE, (0, 1, 2, 2, 3, 4, 5, 5)),
    NUMBERS["PYRAMID"]: (HEXAHEDRON, (0, 1, 2, 3, 4, 4, 4, 4)),
}
FLAT_TYPES = {
    NUMBERS["TRIANGLE"]: (WEDGE, (0, 1, 2, 2) * 2),
    NUMBERS["PIXEL"]: (HEXAHEDRON, (0, 1, 3, 2) * 2),
    NUMBERS["QUAD"]: (HEXAHEDRON, (0, 1, 2, 3) * 2),
}
"""By VTK's cell type number: the shape, and which of the cell's points is at each of the eight corners."""


class LatticeBlock(NamedTuple):
    """An image or a rectilinear grid. Point (i, j, k) is at origin + axes @ (x[i], y[j], z[k]); i runs fastest."""

    counts: tuple[int, ...]
    origin: np.ndarray
    axes: np.ndarray  # (3, 3), as columns
    ticks: tuple[np.ndarray, ...] | None = None  # x, y and z; None means 0, 1, 2, ...
    hidden: np.ndarray | None = None  # a mask of blanked cells

    @property
    def point_count(self) -> int:
        """The number of points."""
        return math.prod(self.counts)

    @property
    def cell_count(self) -> int:
        """The number of cells, blanked ones included."""
        return math.prod(max(count - 1, 1) for count in self.counts)

    def axis_ticks(self) -> tuple[np.ndarray, ...]:
        """The coordinates of the points along each of the three axes."""
        return self.ticks or tuple(np.arange(count, dtype=float) for count in self.counts)

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) positions of the points with these (n,) ids."""
        indices = np.unravel_index(ids, self.counts, order="F")
        local = np.column_stack([ticks[index] for ticks, index in zip(self.axis_ticks(), indices, strict=True)])
        return np.asarray(self.origin + local @ self.axes.T)


class CellBlock(NamedTuple):
    """A curvilinear or unstructured grid."""

    points: np.ndarray
    cells: np.ndarray  # CELL, without neighbours; blanked cells are left out
    cell_count: int  # of the input, to which the cells' `source` refers
    cracked: bool = False  # some cells were cut into simplices, whose faces may not meet their neighbours'
    is_structured: bool = False  # so its points have the same ids on any number of ranks

    @property
    def point_count(self) -> int:
        return len(self.points)

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) positions of the points with these (n,) ids."""
        return np.asarray(self.points[ids], np.float64)


Block = LatticeBlock | CellBlock


def image_block(counts: tuple[int, ...], origin: tuple[float, ...], spacing: tuple[float, ...]) -> LatticeBlock:
    """A block for a `Locator`: an image whose axes are x, y and z.

    `counts`, `origin` and `spacing` are each (3,): the number of points along each axis, the position of the first
    point, and the distance between points. Points are numbered with x running fastest.
    """
    return LatticeBlock(tuple(counts), np.array(origin, float), np.diag(np.array(spacing, float)))


def typed_cells(types: np.ndarray, offsets: np.ndarray, connectivity: np.ndarray, flat: bool) -> np.ndarray:
    """The cells that have one of FLAT_TYPES, or of SOLID_TYPES, in a cell array whose sizes have been checked."""
    parts = [np.empty(0, CELL)]
    known_types = FLAT_TYPES if flat else SOLID_TYPES
    for number, (shape, corners) in known_types.items():
        ids = np.flatnonzero(types == number)
        cells = np.zeros(len(ids), CELL)
        for place, corner in enumerate(corners):
            cells["corners"][:, place] = connectivity[offsets[ids] + corner]
        cells["shape"] = shape
        cells["source"] = ids
        parts.append(cells)
    return np.concatenate(parts)


def structured_cells(counts: tuple[int, ...]) -> np.ndarray:
    """The hexahedra of a curvilinear grid, or its quads if one count is 1."""
    strides = (1, counts[0], counts[0] * counts[1])
    solid_strides = [stride for stride, count in zip(strides, counts, strict=True) if count > 1]
    i, j, k = solid_strides + [0] * (3 - len(solid_strides))
    ids = np.arange(math.prod(counts), dtype=np.int32).reshape(counts[::-1])
    lowest = ids[tuple(slice(max(count - 1, 1)) for count in counts[::-1])].ravel()
    cells = np.zeros(len(lowest), CELL)
    cells["corners"] = lowest[:, None] + np.array([0, i, i + j, j, k, k + i, k + i + j, k + j], np.int32)
    cells["shape"] = HEXAHEDRON
    cells["source"] = np.arange(len(cells), dtype=np.int64)
    return cells


def coordinate_rounding(blocks: Sequence[Block]) -> np.ndarray:
    """The (3,) error along each axis that the points of the coarsest block may have, judged from some of them."""
    samples = []
    for block in blocks:
        if isinstance(block, LatticeBlock) and block.ticks is None:
            samples.append(block.origin[None])  # its other points are computed
        else:
            step = block.point_count // _SURVEYED_POINTS + 1
            some = block.points_at(np.arange(0, block.point_count, step, dtype=np.int64))
            samples.append(some[np.isfinite(some).all(axis=1)])
    labels = np.repeat(np.arange(len(samples), dtype=np.int64), [len(each) for each in samples])
    return rounding_of(np.concatenate(samples), labels)


def check_block(block: Block) -> None:
    """Refuse a block that would send a kernel outside its arrays."""
    if isinstance(block, CellBlock):
        check_point_ids(block.cells["corners"], block.point_count)
        return
    steps = [np.diff(ticks) for ticks in block.axis_ticks()]
    if (
        tuple(len(step) + 1 for step in steps) != tuple(block.counts)
        or not all(np.isfinite(values).all() for values in (block.origin, block.axes, *block.axis_ticks()))
        or not all((step >= 0).all() or (step <= 0).all() for step in steps)
        or (block.hidden is not None and len(block.hidden) != block.cell_count)
    ):
        raise InputError("a grid's coordinates are not finite and in order. The data is damaged; export it again.")

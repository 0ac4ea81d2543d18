"""Builds the grid that kernels search: lattices, cells that know their neighbours, and a tree of boxes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from strandline.core.checks import finite_rows
from strandline.core.errors import InputError
from strandline.core.flow.blocks import Block, CellBlock, LatticeBlock, check_block, coordinate_rounding
from strandline.core.flow.drawing import Drawn, drawn_by_id, drawn_by_place, joined
from strandline.core.flow.sampling.boxes import padded_box
from strandline.core.flow.sampling.cells import CELL, FACES
from strandline.core.flow.sampling.lattices import LATTICE
from strandline.core.flow.sampling.locate import LEAF_SIZE, NOWHERE, WALL_SLACK, Grid
from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.median_split import median_split_order
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.hashing import hash_of
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Vector
from strandline.core.progress import SILENT, Progress

MAX_ITEMS = 2**31 // 8
"""Point ids and face numbers are 32-bit."""
_CRACK_SLACK = 0.05  # in cell widths: the gap that is bridged between cut cells, and at most between rounded ones
_FLATNESS = 1e-5  # of the diagonal
_ROUGHEST = 0.02  # of the diagonal: however coarse the coordinates are, a surface that strays further is curved
_SURVEYED = 2048  # the cells that tell how wide a typical one is
_PLANAR_MARGIN, _SOLID_MARGIN = 4 * _FLATNESS, 2e-7  # of the diagonal: pads a box for flatness, or float32 rounding


class Locator:
    """The geometry of some blocks, ready to be searched. It holds no values, so it outlives a time step.

    Blocks come from `image_block`, for example. Their points are numbered on from one block to the next. `low` and
    `high` are the (3,) corners of the data's bounding box, and `diagonal` is the distance between them.

    With `planar`, the blocks' cells are flat and must share one plane; `normal` is then its (3,) normal, else None.
    """

    def __init__(self, blocks: Sequence[Block], planar: bool = False, progress: Progress = SILENT) -> None:
        for block in blocks:
            check_block(block)
        self.blocks = list(blocks)
        self.first_points = offsets_of(np.array([block.point_count for block in blocks], np.int64))
        self.first_cells = offsets_of(np.array([block.cell_count for block in blocks], np.int64))
        points, cells = self._gather_cells()
        # The blocks still tell where a point is. They keep nothing of the caller's, whose arrays may change.
        for number, block in enumerate(blocks):
            if isinstance(block, CellBlock):
                own = points[self.first_points[number] : self.first_points[number + 1]]
                self.blocks[number] = block._replace(points=own, cells=cells[:0].copy())

        outline = self._outline(points, cells)
        self.low, self.high = self._box_round(outline)
        self.diagonal = float(np.linalg.norm(self.high - self.low))
        if not 1e-60 < self.diagonal < 1e60:
            raise InputError(f"the data is {self.diagonal:g} units across. Rescale it with the Transform filter.")
        self._rounding = coordinate_rounding(self.blocks)
        self.normal: np.ndarray | None = None
        self.plane_point: np.ndarray = outline[0]
        margin = _SOLID_MARGIN
        if planar:
            self.normal, self.plane_point, roughness = self._plane(outline)
            margin = max(_PLANAR_MARGIN, 2 * roughness)
        progress(0.2)

        centre = _vector((self.low + self.high) / 2)
        zoom = 1.0 / self.diagonal
        is_cracked = any(isinstance(block, CellBlock) and block.cracked for block in blocks)
        slack = _CRACK_SLACK
        if not is_cracked:
            slack = min(max(WALL_SLACK, self._rounding_in_cells(points, cells)), _CRACK_SLACK)
        cells, boxes = _build_tree(points, cells, centre, zoom, slack, margin)
        progress(0.7)
        find_neighbours(cells, planar)
        thickness = (0.0, 0.0, 0.0)
        if self.normal is not None:
            thickness = _vector(self.normal * self.diagonal)
        self.grid = Grid(*self._gather_lattices(), points, cells, boxes, centre, zoom, thickness, slack, margin)
        progress(1.0)

    @property
    def point_count(self) -> int:
        """The number of points in all blocks together."""
        return int(self.first_points[-1])

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) positions of the data's points with these (n,) ids."""
        positions = np.empty((len(ids), 3))
        owners = np.searchsorted(self.first_points, ids, side="right") - 1
        for owner in np.unique(owners):
            positions[owners == owner] = self.blocks[owner].points_at(ids[owners == owner] - self.first_points[owner])
        return positions

    def drawn(self, level: float) -> Drawn:
        """The keys and ids of the points that are drawn at a level, as `drawing.py` says."""
        parts = []
        for number, block in enumerate(self.blocks):
            if isinstance(block, LatticeBlock) or block.is_structured:
                keys, ids = drawn_by_id(int(self.first_points[number + 1] - self.first_points[number]), level, number)
            else:
                keys, ids = self._drawn_by_place(number, level)
            parts.append((keys, ids + self.first_points[number]))
        return joined(parts)

    def onto_plane(self, points: np.ndarray) -> np.ndarray:
        """Project (n, 3) `points` onto the plane of planar data, giving (n, 3). For a volume they stay as they are."""
        if self.normal is None:
            return points
        return points - np.outer((points - self.plane_point) @ self.normal, self.normal)

    def _drawn_by_place(self, number: int, level: float) -> Drawn:
        return drawn_by_place(self.grid.points[self.first_points[number] : self.first_points[number + 1]], level)

    def _gather_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The points and cells of all cell blocks, without the cells that have a point which is not finite."""
        chosen = [(number, block) for number, block in enumerate(self.blocks) if isinstance(block, CellBlock)]
        end = chosen[-1][0] + 1 if chosen else 0
        if max(self.first_points[end], self.first_cells[end], sum(len(b.cells) for _, b in chosen)) > MAX_ITEMS:
            raise InputError(f"the data has over {MAX_ITEMS:,} points or cells. Clip it, or resample it to an image.")
        points = np.zeros((self.first_points[end], 3))
        cells = np.concatenate([np.empty(0, CELL), *(block.cells for _, block in chosen)], dtype=CELL)
        start = 0
        for number, block in chosen:
            points[self.first_points[number] : self.first_points[number + 1]] = block.points
            cells["corners"][start : start + len(block.cells)] += self.first_points[number]
            cells["source"][start : start + len(block.cells)] += self.first_cells[number]
            start += len(block.cells)
        finite = finite_rows(points)
        if finite is not None:
            cells = cells[finite[cells["corners"]].all(axis=1)]
        return points, cells

    def _outline(self, points: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Points whose hull is the data's: those that cells use, and the corners of lattices."""
        used = np.zeros(len(points), bool)
        used[cells["corners"]] = True
        parts = [points[used]]
        for block in self.blocks:
            if isinstance(block, LatticeBlock):
                ends = np.ix_(*([0, count - 1] for count in block.counts))
                parts.append(block.points_at(np.ravel_multi_index(ends, block.counts, order="F").ravel()))
        if not sum(map(len, parts)):
            raise InputError("every cell of the input is blanked or not finite. Use a volume or a plane with cells.")
        return np.concatenate(parts)

    def _box_round(self, outline: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return outline.min(axis=0), outline.max(axis=0)

    def _plane(self, outline: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """The normal of the plane that holds the `outline`, a point in it, and how far that strays, in diagonals."""
        if (self.high == self.low).any():
            return np.eye(3)[np.argmax(self.high == self.low)], outline[0], 0.0
        middle = outline.mean(axis=0)
        middle += (outline - middle).mean(axis=0)  # what a long sum of large numbers has lost
        offsets = (outline - middle) / self.diagonal
        normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
        roughness = float(np.abs(offsets @ normal).max())
        if roughness > min(_FLATNESS + 2 * np.abs(normal) @ self._rounding / self.diagonal, _ROUGHEST):
            raise InputError("the input is a curved surface. Use the volume that it came from, or a flat slice of it.")
        return normal, middle, roughness

    def _rounding_in_cells(self, points: np.ndarray, cells: np.ndarray) -> float:
        """The width of the crack that rounding can leave between two pieces, as a share of a typical cell's."""
        corners = cells["corners"][:: len(cells) // _SURVEYED + 1]
        widths = [np.linalg.norm(points[corners[:, 1]] - points[corners[:, 0]], axis=1)]
        for block in self.blocks:
            if isinstance(block, LatticeBlock):
                for axis, ticks in zip(block.axes.T, block.axis_ticks(), strict=True):
                    widths.append(np.abs(np.diff(ticks)) * np.linalg.norm(axis))
        typical = float(np.median(np.concatenate(widths)))
        return 2 * float(self._rounding.max()) / typical if typical > 0 else 0.0

    def _gather_lattices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The LATTICE records of the image and rectilinear blocks, their ticks, and the mask of blanked cells."""
        chosen = [(number, block) for number, block in enumerate(self.blocks) if isinstance(block, LatticeBlock)]
        lattices = np.zeros(len(chosen), LATTICE)
        ticks = np.empty(0)
        hidden = np.zeros(0, bool)
        if any(block.hidden is not None for _, block in chosen):
            hidden = np.zeros(self.first_cells[-1], bool)
        for lattice, (number, block) in zip(lattices, chosen, strict=True):
            counts = np.array(block.counts, np.int64)
            axes = block.axes.copy()
            lattice["first_ticks"] = -1
            for axis, along in enumerate(block.ticks or ()):
                sign = 1.0 if along[-1] >= along[0] else -1.0
                axes[:, axis] *= sign
                lattice["first_ticks"][axis] = len(ticks)
                ticks = np.append(ticks, sign * along)
            if self.normal is not None:
                axes[:, counts == 1] = self.normal[:, None]
            crossed = np.cross(axes.T[[1, 2, 0]], axes.T[[2, 0, 1]])
            volume = crossed[0] @ axes[:, 0]
            if not volume:
                raise InputError("an image has a spacing of zero. Correct the spacing in the file.")
            lattice["to_x"], lattice["to_y"], lattice["to_z"] = crossed / volume
            lattice["origin"] = block.origin
            lattice["counts"] = counts
            lattice["strides"] = np.where(counts > 1, [1, counts[0], counts[0] * counts[1]], 0)
            lattice["first_point"] = self.first_points[number]
            lattice["first_cell"] = self.first_cells[number]
            if block.hidden is not None:
                hidden[self.first_cells[number] : self.first_cells[number + 1]] = block.hidden
        return lattices, ticks, hidden


def _vector(values: np.ndarray) -> Vector:
    return float(values[0]), float(values[1]), float(values[2])


def _build_tree(
    points: np.ndarray, cells: np.ndarray, centre: Vector, zoom: float, slack: float, margin: float
) -> tuple[np.ndarray, np.ndarray]:
    """The cells in the order of the leaves, and the boxes of a complete binary tree over them."""
    own = np.empty((len(cells), 6), np.float32)
    _bound_cells(points, cells, centre, zoom, slack, margin, own)
    order = np.empty(0, np.int64)
    if len(cells):
        order = median_split_order(own[:, :3] + own[:, 3:], LEAF_SIZE)
    own = own.take(order, axis=0)
    return cells.take(order), box_tree(own[:, :3], own[:, 3:], LEAF_SIZE).reshape(-1, 6)


def find_neighbours(cells: np.ndarray, planar: bool) -> None:
    """Fill in the neighbours of every cell. Flat cells meet along their four sides, which have only two points."""
    faces = FACES[:4] if planar else FACES
    fewest_points = 2 if planar else 3
    slot_count = 1 << (3 * len(faces) * len(cells) // 2).bit_length()  # a power of two, at most two thirds full
    slots = np.full(slot_count, NOWHERE, np.int32)
    _link_neighbours(cells, faces, fewest_points, np.empty(6 * len(cells), np.uint64), slots)


@kernel
def _bound_cells(
    points: np.ndarray, cells: np.ndarray, centre: Vector, zoom: float, slack: float, margin: float, boxes: np.ndarray
) -> None:
    for i in range(len(cells)):
        low, high = padded_box(points, cells[i], centre, zoom, slack, margin)
        for axis in range(3):
            boxes[i, axis], boxes[i, axis + 3] = low[axis], high[axis]


@kernel
def _link_neighbours(cells: np.ndarray, faces: np.ndarray, fewest: int, keys: np.ndarray, slots: np.ndarray) -> None:
    """Pair faces by a hash of their points. A false match would only lengthen a walk, never change its result."""
    mask = len(slots) - 1
    for i in range(len(cells)):
        cell = cells[i]
        for face in range(6):
            cell.neighbours[face] = NOWHERE
        for face in range(len(faces)):
            key = np.uint64(0)
            distinct = 0
            for k in range(4):
                point = cell.corners[faces[face, k]]
                repeated = False
                for earlier in range(k):
                    repeated |= cell.corners[faces[face, earlier]] == point
                if not repeated:
                    key += hash_of(point)
                    distinct += 1
            if distinct < fewest:
                continue
            keys[6 * i + face] = key
            slot = np.int64(key >> np.uint64(24)) & mask
            while slots[slot] != NOWHERE and keys[slots[slot]] != key:
                slot = (slot + 1) & mask
            if slots[slot] == NOWHERE:
                slots[slot] = 6 * i + face
            else:
                other_cell = slots[slot] // 6
                other_face = slots[slot] % 6
                cell.neighbours[face] = other_cell
                cells[other_cell].neighbours[other_face] = i

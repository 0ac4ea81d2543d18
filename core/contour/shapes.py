"""The linear solid cells, with VTK's type numbers and corner order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Shape:
    """A reference cell. A real cell is *inverted* if it is a mirror image of this one."""

    cell_type: int
    corners: np.ndarray  # (k, 3)
    faces: list[list[int]]  # anticlockwise, seen from outside
    tetrahedra: np.ndarray  # (t, 4) corners that fill the cell

    @cached_property
    def edges(self) -> np.ndarray:
        """(e, 2) corners, in ascending order."""
        sides = {tuple(sorted((face[i - 1], face[i]))) for face in self.faces for i in range(len(face))}
        return np.array(sorted(sides), np.uint8)

    @cached_property
    def axes(self) -> np.ndarray:
        """(k, 3) weights that turn a real cell's corners into the three axes of the affine map that fits it best."""
        return np.ascontiguousarray(np.linalg.pinv(self.corners - self.corners.mean(axis=0)).T)


def _shape(cell_type: int, corners: str, faces: str, tetrahedra: str) -> Shape:
    def digits(words: str) -> list[list[int]]:
        return [[int(digit) for digit in word] for word in words.split()]

    return Shape(cell_type, np.array(digits(corners), float), digits(faces), np.array(digits(tetrahedra), np.uint8))


TETRAHEDRON = _shape(10, "000 100 010 001", "021 013 123 032", "0123")
VOXEL = _shape(11, "000 100 010 110 001 101 011 111", "0231 4576 0154 1375 3267 2046", "0137 0327 0267 0647 0457 0517")
HEXAHEDRON = _shape(
    12, "000 100 110 010 001 101 111 011", "0321 4567 0154 1265 2376 3047", "0126 0236 0376 0746 0456 0516"
)
WEDGE = _shape(13, "000 100 010 001 101 011", "021 345 0143 1254 2035", "0123 1234 2345")
PYRAMID = _shape(14, "000 200 220 020 111", "0321 014 124 234 304", "0124 0234")

SHAPES = {shape.cell_type: shape for shape in (TETRAHEDRON, VOXEL, HEXAHEDRON, WEDGE, PYRAMID)}

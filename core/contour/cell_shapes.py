"""The linear solid cells, with VTK's type numbers and corner order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strandline.core.cell_types import NUMBERS


@dataclass(frozen=True, eq=False)
class CellShape:
    """A reference cell. A real cell is *inverted* if it is a mirror image of this one."""

    cell_type: int
    corners: np.ndarray  # (k, 3)
    faces: list[list[int]]  # anticlockwise, seen from outside
    tetrahedra: np.ndarray  # (t, 4) corners that fill the cell
    axes: np.ndarray  # (3, 2) corners: three chords that span the cell, and are right-handed unless it is inverted

    @cached_property
    def edges(self) -> np.ndarray:
        """The (e, 2) corners at the ends of each edge, in ascending order."""
        sides = {tuple(sorted((face[i - 1], face[i]))) for face in self.faces for i in range(len(face))}
        return np.array(sorted(sides), np.uint8)


def _shape(name: str, corners: str, faces: str, tetrahedra: str, axes: str) -> CellShape:
    """A shape from tables written as text, in which each word is a row and each digit an entry."""

    def digits(words: str) -> list[list[int]]:
        return [[int(digit) for digit in word] for word in words.split()]

    return CellShape(
        cell_type=NUMBERS[name],
        corners=np.array(digits(corners), float),
        faces=digits(faces),
        tetrahedra=np.array(digits(tetrahedra), np.uint8),
        axes=np.array(digits(axes), np.uint8),
    )


TETRAHEDRON = _shape("TETRA", corners="000 100 010 001", faces="021 013 123 032", tetrahedra="0123", axes="01 02 03")
VOXEL = _shape(
    "VOXEL",
    corners="000 100 010 110 001 101 011 111",
    faces="0231 4576 0154 1375 3267 2046",
    tetrahedra="0137 0327 0267 0647 0457 0517",
    axes="01 02 04",
)
HEXAHEDRON = _shape(
    "HEXAHEDRON",
    corners="000 100 110 010 001 101 111 011",
    faces="0321 4567 0154 1265 2376 3047",
    tetrahedra="0126 0236 0376 0746 0456 0516",
    axes="06 17 24",
)
WEDGE = _shape(
    "WEDGE",
    corners="000 100 010 001 101 011",
    faces="021 345 0143 1254 2035",
    tetrahedra="0123 1234 2345",
    axes="04 15 23",
)
PYRAMID = _shape(
    "PYRAMID", corners="000 200 220 020 111", faces="0321 014 124 234 304", tetrahedra="0124 0234", axes="02 13 04"
)

SHAPES = {shape.cell_type: shape for shape in (TETRAHEDRON, VOXEL, HEXAHEDRON, WEDGE, PYRAMID)}

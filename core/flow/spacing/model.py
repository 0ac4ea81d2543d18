"""What evenly spaced lines are made of while they grow, and the rules that they follow.

A line is stored as its seed and the samples downstream, and then its seed again and the samples upstream.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR
from strandline.core.kernels.vectors import Vector

CLOSED = 7
TOO_NEAR = 8
"""Why a line ends, beyond the reasons of `front/model.py`. VTK's evenly spaced streamlines in 2D use these numbers."""

LONGEST_STEP = 1 / 3
"""In separations."""
STRAIGHT = 0.97
"""A step is halved if the cosine of its turn is less."""

SAMPLE = np.dtype(
    [
        ("position", *VECTOR),
        ("direction", np.float32, 3),  # of travel, at length one
        ("curvature", np.float32, 3),  # the change of direction per separation of length
        ("miss", np.float32, 3),  # from the position to the true streamline, in separations
        ("inverse_speed", np.float64),
        ("time", np.float64),  # since the seed, negative upstream
        ("arc", np.float64),  # the length from the seed, negative upstream
        ("step", np.float64),  # the length to try next
        ("host", np.int64),  # the host cell, or on a wall the triangle
        ("copy", np.int32, 3),  # on a periodic wall: which of its copies
    ],
    align=True,
)
LINE = np.dtype([(name, np.int64) for name in ("first", "turn", "stop", "reason")])
"""A line's samples: those from `first` run downstream, and those from `turn` upstream. `reason` is for its end."""

TRIANGLE = np.dtype(
    [
        ("corners", np.int32, 3),
        ("neighbours", np.int32, 3),  # across the edge that faces each corner, or -1
        ("crossings", np.int8, (3, 3)),  # how many copies of a periodic wall further on each of those lies
    ],
    align=True,
)


class Domain(NamedTuple):
    """Where lines run, and how far apart."""

    field: Field
    triangles: np.ndarray  # TRIANGLE: the wall that the lines keep to; empty in a volume or a plane
    lattice_cells: np.ndarray  # the length of a typical cell's diagonal in each of the grid's lattices
    normal: Vector  # of a plane, else zero
    separation: float
    terminal_speed: float


@helper(inline=True)
def wide(stored: np.ndarray) -> Vector:
    """Read a record's vector field of any type, in float64."""
    return np.float64(stored[0]), np.float64(stored[1]), np.float64(stored[2])

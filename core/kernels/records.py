"""Three-vectors inside numpy records. A kernel passes a record as one pointer, however many fields it has."""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import Vector

Record = Any
"""How a record is annotated in kernels."""
VECTOR = (np.float64, 3)
"""The dtype of a field that holds a vector."""


@helper(inline=True)
def get(stored: np.ndarray) -> Vector:
    """Read a record's vector field as a tuple."""
    return stored[0], stored[1], stored[2]


@helper(inline=True)
def put(stored: np.ndarray, value: Vector) -> None:
    """Write a tuple to a record's vector field."""
    stored[0], stored[1], stored[2] = value

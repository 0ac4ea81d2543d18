"""A hash of an id, for kernels that tell sets of ids apart by a sum or an exclusive or of their hashes."""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper


@helper(inline=True)
def hash_of(number: int) -> np.uint64:
    """64 well-mixed bits from a number that is not negative. The multipliers are those of SplitMix64."""
    mixed = np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)

"""Eight three-vectors at once, as three float64 SIMD vectors: x, y and z.

The sums and products of `vectors.py`, such as `subtract`, `dot` and `cross`, work on these too.
"""

from __future__ import annotations

from strandline.core.kernels.jit import helper
from strandline.core.kernels.lanes import Lanes, doubles, maximum, minimum, where_less
from strandline.core.kernels.vectors import TINY, Vector, dot, scaled, subtract


@helper(inline=True)
def broadcast(point: Vector) -> Lanes:
    """Put the same point in every lane."""
    return doubles(point[0]), doubles(point[1]), doubles(point[2])


@helper(inline=True)
def squared_segment_distances(q: Lanes, a: Lanes, b: Lanes) -> Lanes:
    """Measure from `q` to the segment ab in each lane. The results equal those of `project_on_segment` to the bit."""
    along = subtract(b, a)
    offset = subtract(q, a)
    t = dot(offset, along) / maximum(dot(along, along), doubles(TINY))
    t = minimum(maximum(t, doubles(0.0)), doubles(1.0))
    gap = subtract(offset, scaled(along, t))
    beyond = subtract(q, b)
    return where_less(t, doubles(1.0), dot(gap, gap), dot(beyond, beyond))

"""Says when the float32 of TRK and TCK files changes values by enough to matter."""

from __future__ import annotations

import numpy as np

from strandline.core.tracts.tractogram import Tractogram

# Rounding stays far below these unless the values lie hundreds of times their spread away from zero.
_SHARE_OF_SIZE = 1e-5
_SHARE_OF_STEP = 1e-3
_SHARE_OF_RANGE = 1e-3
_SAMPLED_STEPS = 10_000


def lost_point_precision(tracts: Tractogram, moved: float) -> list[str]:
    """A note for the list of what was lost, if a coordinate's largest change `moved` shows in the fibres' shape."""
    if not moved:
        return []
    points = tracts.points
    size = max(float(column.max()) - float(column.min()) for column in points.T)
    starts = np.arange(0, len(points), 1 + len(points) // _SAMPLED_STEPS, dtype=np.int64)
    starts = starts[tracts.offsets[np.searchsorted(tracts.offsets, starts + 1)] != starts + 1]  # none at a fibre's end
    steps = np.linalg.norm(points[starts + 1].astype(np.float64) - points[starts], axis=1)
    allowed = _SHARE_OF_SIZE * size
    if steps.any():
        allowed = min(allowed, _SHARE_OF_STEP * float(steps.mean()))
    if size == 0 or moved <= allowed:
        return []
    return [f"the points' precision (float32 moves them by up to {moved:.2g}; .trx does not)"]


def lost_array_precision(name: str, values: np.ndarray, single: np.ndarray) -> list[str]:
    """The same for floating-point `values`, whose float32 form is `single`."""
    finite = np.isfinite(values)
    if values.itemsize <= single.itemsize or not finite.any():
        return []
    values = values[finite]
    change = float(np.abs(single[finite] - values).max())
    spread = float(values.max()) - float(values.min()) or abs(float(values[0]))
    if change <= _SHARE_OF_RANGE * spread and change < np.inf:
        return []
    return [f"the precision of {name} (float32 changes it by up to {change:.2g}; .trx does not)"]

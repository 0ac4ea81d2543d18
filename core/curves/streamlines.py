"""Takes curves in the forms that nibabel, DIPY and this package hold them in."""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.checks import as_points
from strandline.core.curves.curve_set import CurveSet
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of

Streamlines = Any
"""A `CurveSet`, a `Tractogram`, anything with `streamlines` such as a file that nibabel has loaded, or a sequence of
(n, 3) arrays such as those streamlines."""


def as_curves(streamlines: Streamlines) -> CurveSet:
    """Return a `CurveSet` of a `Tractogram`, of nibabel's streamlines or tractogram, or of a list of (n, 3) arrays."""
    if isinstance(streamlines, CurveSet):
        return streamlines
    if hasattr(streamlines, "offsets"):
        return CurveSet(streamlines.points, streamlines.offsets)
    lines: Any = getattr(streamlines, "streamlines", streamlines)
    if isinstance(lines, str) or not hasattr(lines, "__iter__"):
        raise InputError(f"streamlines must be a sequence of (n, 3) arrays, not {lines!r}. Load a file first.")
    arrays = [as_points(line, "each streamline", keep_single=True) for line in lines]
    sizes = np.array([len(line) for line in arrays], np.int64)
    return CurveSet(np.concatenate([np.empty((0, 3), np.float32), *arrays]), offsets_of(sizes))

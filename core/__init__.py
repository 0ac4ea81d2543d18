"""The methods, on plain numpy arrays. Nothing here imports VTK or ParaView, and numba loads on first use."""

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.errors import Aborted, InputError
from strandline.core.progress import Progress
from strandline.core.threads import limit_threads

__all__ = ["Aborted", "CurveIndex", "CurveSet", "InputError", "Progress", "limit_threads"]

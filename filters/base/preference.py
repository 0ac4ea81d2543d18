"""Which array a drop-down starts with. The client and the filters share this, so it knows nothing of VTK."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

_BOOKKEEPING = re.compile(
    r"^(vtk|avt)[A-Z]|^ids?$|[a-z](Ids?|IDs?|Index)$|(?i:[_ ](ids?|index)$|^i?blank|^(ids?|object_?id)$)"
    r"|^(RGBA|LineShading|FlowShading|BlockIdScalars|ObjectId|HigherOrderDegrees|RationalWeights)$"
)
_VELOCITY = re.compile(r"(?i)^(u|v|uvw?|vel|wind)$|veloc|^vel[_ ]|[_ ]vel$")
_LIKE_VELOCITY = re.compile(r"(?i)momentum|^rho_?[uv]$|^u_?(mean|avg|rel)$")
_NO_VELOCITY = re.compile(r"(?i)normal|tangent|vort|grad|displ|coord|force|stress|colou?r|rgb|angular|mesh|grid")
_ON_PATCH = re.compile(r"(?i)face|wall|patch|boundary")
_NEARLY_AS_WIDE = 0.75


class Candidate(NamedTuple):
    """An array that fits a drop-down."""

    association: int
    name: str
    holds_ids: bool  # it has the role of global or pedigree ids
    is_constant: Callable[[], bool]  # this may read the values, so it is asked only where it decides
    share: float  # of the points or cells of all blocks: those that have it


def preferred(candidates: Iterable[Candidate], as_vectors: bool) -> Candidate | None:
    """The first of the best. Ghost flags and ids come last, constants before them, and as vectors a velocity first.

    A constant velocity is a flow like any other. Arrays of a part, such as a boundary patch, come after the rest.
    """
    candidates = list(candidates)
    widest = max((each.share for each in candidates if not _is_bookkeeping(each)), default=0.0)

    def rank(each: Candidate) -> tuple[bool, bool, bool, int]:
        is_on_patch = each.share < 1 and bool(_ON_PATCH.search(shown(each.name)))
        is_narrow = each.share < _NEARLY_AS_WIDE * widest
        return _is_bookkeeping(each), is_on_patch, is_narrow, _unlike_velocity(each) if as_vectors else 0

    ranked = sorted(candidates, key=rank)
    for candidate in ranked:
        if _is_bookkeeping(candidate):
            break
        if (as_vectors and _unlike_velocity(candidate) == 0) or not candidate.is_constant():
            return candidate
    return ranked[0] if ranked else None


def _is_bookkeeping(candidate: Candidate) -> bool:
    return candidate.holds_ids or bool(_BOOKKEEPING.search(shown(candidate.name)))


def _unlike_velocity(candidate: Candidate) -> int:
    """0 for the name of a velocity, and up to 3 for that of something else."""
    name = shown(candidate.name)
    if _NO_VELOCITY.search(name):
        return 3
    if _VELOCITY.search(name):
        return 0
    return 1 if _LIKE_VELOCITY.search(name) else 2


def shown(name: str | bytes | None) -> str:
    """A name from VTK as text. VTK gives bytes for one that is not UTF-8, as in old files, which are Latin-1."""
    return name.decode("latin-1") if isinstance(name, bytes) else name or ""

"""What the pipeline above a writer has done to the lines: which arrays the suite added, and what moved them.

An array's name does not say who made it, and nothing that could mark it survives every filter. So the filters' own
inputs and outputs are compared.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.team import Team
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.blocks import leaves

Key = tuple[int, str]
"""An array's association and name."""

_SELECTION = {(CELLS, name) for name in ("Selected", "Distance", "Rank", "ClosestPoint", "ClosestArcLength")}
WRITTEN_BY: dict[str, set[Key]] = {
    "NearestCurves": _SELECTION,
    "NearestCurvesWithCustomQuery": _SELECTION,
    "CurvesInRegion": _SELECTION,
    "CurvesInLabels": _SELECTION,
    "CurveClustering": {(CELLS, "ClusterId"), (CELLS, "ClusterSize"), (CELLS, "CentroidDistance")},
    "LineSaliencyOpacity": {(POINTS, "Importance"), (POINTS, "Opacity")},
    "LineShading": {(POINTS, "Occlusion")},
    "FiberContraction": {(POINTS, "Displacement"), (POINTS, "NeighborCount"), (CELLS, "Support")},
}
"""The arrays that each filter writes even where its input has one of the name."""

REPLACEABLE: set[Key] = set().union(*WRITTEN_BY.values())
CURVE_ID = CELLS, "CurveId"
_WORKING_NAMES = {name for _, name in REPLACEABLE} | {"Speed", "CurveId"}


class Origins(NamedTuple):
    """Where the arrays that have the names of working arrays come from."""

    given: set[Key]  # from the user's files and filters
    added: set[Key]  # from the suite
    replaced: set[Key]  # those of `added` that took the place of a given one


def spare_name(name: str) -> str:
    """The name of the twin that the reader gives a file's array which a filter could replace."""
    return f"{name} (file)"


def origins_of(algorithm: Any, team: Team) -> Origins:
    """The origins of the arrays in the first input of `algorithm`. It is collective."""
    given, added, replaced = set(), set(), set()
    for producer, data in _inputs_of(algorithm):
        origins = _origins_in(data, producer, team)
        given |= origins.given
        added |= origins.added
        replaced |= origins.replaced
    return Origins(given, added - given, replaced - given)


def _origins_in(data: vtkDataObject, producer: Any, team: Team) -> Origins:
    present = _keys_in(data, team)
    before = origins_of(producer, team)
    replaced = before.replaced
    if not isinstance(producer, Algorithm):
        names = {name for _, name in before.added} - _names_made_by(producer, team)  # it may turn cell to point data
        added = {key for key in present - before.given if key[1] in names}
    elif producer.input_count:
        written = WRITTEN_BY.get(type(producer).__name__, set())
        added = (present - before.given) | written
        replaced = replaced | (written & before.given)
    else:
        added = {CURVE_ID} if getattr(producer, "has_numbered_fibres", False) else set()
    added &= present
    return Origins(present - added, added, replaced & added)


def _keys_in(data: vtkDataObject | None, team: Team) -> set[Key]:
    own = {
        (association, name)
        for leaf in ([] if data is None else leaves(data))
        for association in (POINTS, CELLS)
        for name in _WORKING_NAMES
        if leaf.data.GetAttributes(association).HasArray(name)
    }
    return set().union(*team.share(own))


def _names_made_by(stock: Any, team: Team) -> set[str]:
    """What a stock filter computes, as the calculators do, or samples from its second input."""
    names = {getattr(stock, method)() for method in ("GetResultArrayName", "GetArrayName") if _computes(stock, method)}
    for _, data in _inputs_of(stock, port=1):
        names |= {name for _, name in _keys_in(data, team)}
    return names


def _computes(stock: Any, method: str) -> bool:
    return "Calculator" in stock.GetClassName() and hasattr(stock, method)


def is_contracted(algorithm: Any, team: Team) -> bool:
    """Whether Fiber Contraction has moved the lines that reach `algorithm`. It is collective."""
    arrays = [
        leaf.data.GetPointData().GetArray("Displacement")
        for producer, data in _upstream(algorithm)
        if type(producer).__name__ == "FiberContraction"
        for leaf in leaves(data)
    ]
    return any(team.share(any(array is not None and view(array).any() for array in arrays)))


def is_aligned(algorithm: Any) -> bool:
    """Whether Transform or ICP Registration lies upstream of `algorithm`."""
    return any(
        producer.IsA("vtkTransformFilter") or type(producer).__name__ == "ICPRegistration"
        for producer, _ in _upstream(algorithm)
    )


def _inputs_of(algorithm: Any, port: int = 0) -> Iterator[tuple[Any, vtkDataObject]]:
    """The producer and the data of each connection."""
    if port < algorithm.GetNumberOfInputPorts():
        for connection in range(algorithm.GetNumberOfInputConnections(port)):
            yield algorithm.GetInputAlgorithm(port, connection), algorithm.GetInputDataObject(port, connection)


def _upstream(algorithm: Any) -> Iterator[tuple[Any, vtkDataObject]]:
    for producer, data in _inputs_of(algorithm):
        yield producer, data
        yield from _upstream(producer)

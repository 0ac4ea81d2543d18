"""Keeps what is costly to build, such as an index, for as long as some filter uses it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray

from strandline.core.team import Team

Value = TypeVar("Value")


@dataclass
class _Entry:
    value: Any


_shared: WeakValueDictionary[Hashable, _Entry] = WeakValueDictionary()


class Cache:
    """One filter's hold on entries that all filters share, so two filters on the same data build one index.

    An entry is freed when every filter that used it has been deleted or has run without it. For that to happen
    at once, a value must not refer to its filter.
    """

    def __init__(self) -> None:
        self._held: dict[Hashable, _Entry] = {}
        self._used: dict[Hashable, _Entry] = {}

    def get(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """The value under `key`, built if no filter holds it. Make keys from a name and `stamp`."""
        entry = _shared.get(key)
        if entry is None:
            entry = _shared[key] = _Entry(build())
        self._used[key] = entry
        return entry.value

    def get_together(self, team: Team, key: Hashable, build: Callable[[], Value]) -> Value:
        """`get`, for a value that all ranks build together: if one of them has to, all do."""
        key = key if team.size == 1 else (team.rank, *team.share(key))
        if not all(team.share(key in self)):
            _shared.pop(key, None)
        return self.get(key, build)

    def __contains__(self, key: Hashable) -> bool:
        return key in _shared

    def clear(self) -> None:
        self._held, self._used = {}, {}

    def release_unused(self, succeeded: bool) -> None:
        """End a run. One that failed on a mistyped property must not cost the index, so it lets go of nothing."""
        self._held = self._used if succeeded else self._held or self._used
        self._used = {}


def stamp(*parts: vtkAbstractArray | vtkPoints | vtkCellArray | None) -> Hashable:
    """A key that changes when any of these arrays does.

    A data set's own time stamp will not do: it changes whenever an upstream filter adds an unrelated array.
    VTK never gives two objects the same time, so the times identify the arrays as well.
    """
    times: list[Hashable] = []
    for part in parts:
        if isinstance(part, vtkPoints):
            times.append(stamp(part.GetData()))
        elif isinstance(part, vtkCellArray):
            times.append((part.GetMTime(), stamp(part.GetOffsetsArray(), part.GetConnectivityArray())))
        else:
            times.append(None if part is None else (part.GetMTime(), part.GetNumberOfValues()))
    return tuple(times)

"""Keeps all that a filter has read from its input for as long as that stays the same, so that a drag reads nothing."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar

from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkUnstructuredGrid

from strandline.core.team import Team
from strandline.filters.base.cache import Cache
from strandline.filters.base.upstream import as_produced
from strandline.filters.data.blocks import nodes_in
from strandline.filters.data.keys import cell_parts

Value = TypeVar("Value")


class Algorithm(Protocol):
    """A filter that is running."""

    team: Team
    cache: Cache


class _Memory:
    key: Hashable = None
    value: Any = None
    watched: tuple[Any, ...] = ()
    times: list[int] | None = None


def remembered(owner: Algorithm, key: Hashable, read: Callable[[], Value]) -> Value:
    """What `read` gave for this key and this first input. It is collective.

    The previous result is dropped only when the run ends. So what the two have in common stays in the cache that all
    filters share, if each holds its entries in a `Cache` of its own.
    """
    memory = owner.cache.get(("memory", id(owner.cache)), _Memory)
    produced = as_produced(owner)
    key = key, owner.cache.upstream, produced.GetMTime(), produced.GetUpdateTime(), owner.team.size
    is_same = key == memory.key and _times(memory.watched) == memory.times
    if all(owner.team.share(is_same)):
        return memory.value
    value = read()
    owner.cache.keep_for_this_run(memory.value)
    memory.value = value
    memory.key = key
    memory.watched = _parts_of(produced)
    memory.times = _times(memory.watched)
    return value


def _parts_of(data: vtkDataObject) -> tuple[Any, ...]:
    """The objects whose times together change whenever a script marks anything in `data` as modified."""
    parts = nodes_in(data)
    for grid in [each for each in parts if isinstance(each, vtkUnstructuredGrid)]:
        parts += [part for part in cell_parts(grid) if part is not None]
    return tuple(parts)


def _times(parts: tuple[Any, ...]) -> list[int]:
    return [part.GetMTime() for part in parts]

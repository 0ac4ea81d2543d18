"""Keeps what is costly to build, such as an index, for as long as some filter uses it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from strandline.core.team import Team

Value = TypeVar("Value")


@dataclass
class _Entry:
    value: Any


_shared: WeakValueDictionary[Hashable, _Entry] = WeakValueDictionary()
_running: ContextVar[Cache] = ContextVar("running_cache")


class Cache:
    """One filter's hold on entries that all filters share, so two filters on the same data build one index.

    An entry is freed when every filter that used it has been deleted or has run without it. For that to happen
    at once, a value must not refer to its filter.
    """

    def __init__(self) -> None:
        self._held: dict[Hashable, _Entry] = {}
        self._used: dict[Hashable, _Entry] = {}
        self._outgoing: list[object] = []
        self.upstream: Hashable = object()  # changes whenever something that could edit the inputs in place has run
        self.takes_checksums = True  # without them, nothing is kept past a run upstream, but no kernel is loaded

    @contextmanager
    def running(self, upstream: Hashable) -> Iterator[None]:
        """Be the `running_cache` inside the block, which is one run of the filter."""
        self.upstream = upstream
        token = _running.set(self)
        try:
            yield
        finally:
            _running.reset(token)

    def get(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """The value under `key`, built if no filter holds it. A key is a name, and keys from `data.keys`."""
        entry = _shared.get(key)
        if entry is None:
            entry = _shared[key] = _Entry(build())
        self._used[key] = entry
        return entry.value

    def get_together(self, team: Team, key: Hashable, build: Callable[[], Value]) -> Value:
        """`get`, for a value that all ranks build together: if one of them has to, all do."""
        if team.size > 1:
            key = team.rank, *team.share(key)
        if not all(team.share(key in self)):
            _shared.pop(key, None)
        return self.get(key, build)

    def is_new(self, key: Hashable) -> bool:
        """Whether this filter's last run did not ask for `key`. It serves to warn once for the same data."""
        self._used[key] = _Entry(None)
        return key not in self._held

    def keep_for_this_run(self, value: object) -> None:
        """Put off freeing a value, and the entries that it holds, until the run ends."""
        self._outgoing.append(value)

    def __contains__(self, key: Hashable) -> bool:
        return key in _shared

    def clear(self) -> None:
        self._held = {}
        self._used = {}
        self._outgoing = []

    def release_unused(self, succeeded: bool) -> None:
        """End a run. One that failed on a mistyped property must not cost the index, so it lets go of nothing."""
        self._outgoing = []
        if succeeded or not self._held:
            self._held = self._used
        self._used = {}


def running_cache() -> Cache:
    """The cache of the filter that is running. Outside a run it is a new one, which has seen no input."""
    return _running.get(None) or Cache()

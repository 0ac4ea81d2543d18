"""Objects that stay on the rank that made them, and whose methods rank 0 calls from afar."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from strandline.core.team import Team
from strandline.filters.parallel.ranks import Ranks

Item = TypeVar("Item")
Result = TypeVar("Result")

_serials = itertools.count()
_holdings: WeakValueDictionary[int, Holding[Any]] = WeakValueDictionary()
_served: ContextVar[Ranks] = ContextVar("served_ranks")


class Address(NamedTuple):
    """Where an item is held."""

    rank: int
    place: int  # among that rank's items


class Holding(Generic[Item]):
    """Each rank's own items. Making one is collective, and every rank must keep it for as long as rank 0 calls it."""

    def __init__(self, team: Team, items: Sequence[Item]) -> None:
        self.items = items
        self._rank = team.rank
        self._serials = team.share(next(_serials))
        _holdings[self._serials[team.rank]] = self

    def call(self, address: Address, method: Callable[..., Result], *arguments: Any) -> Result:
        """`method(item, *arguments)`, run where the item is. Call it on rank 0, inside `served`."""
        if address.rank == self._rank:
            return method(self.items[address.place], *arguments)
        question = self._serials[address.rank], address.place, method, arguments
        result: Result = _served.get().ask(address.rank, question)
        return result


@contextmanager
def served(team: Team) -> Iterator[None]:
    """Entering is collective. The other ranks get in only once rank 0 has made its next exchange, or has finished."""
    if not isinstance(team, Ranks):
        yield
        return
    team.serve(_answer)
    token = _served.set(team)
    try:
        yield
    finally:
        _served.reset(token)


def _answer(question: tuple[int, int, Callable[..., Any], tuple[Any, ...]]) -> Any:
    serial, place, method, arguments = question
    return method(_holdings[serial].items[place], *arguments)

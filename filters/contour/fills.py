"""Writes the values of arrays that VTK has allocated. That calls no VTK, so it can be shared among threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from strandline.core.threads import run_tasks, thread_count

Task = Callable[[], object]

_FEW_TRIANGLES = 20_000
"""A surface with fewer is filled before a second thread would have woken."""
_FEW_IN_A_TASK = 4_000
"""With fewer triangles than this in a block, threads would mostly wait for each other's Python."""
_FEWEST_ROWS = 10_000


class _Fill(NamedTuple):
    write: Callable[[int, int], object]
    rows: int
    divides: bool


class Fills:
    """What is still to be written of one surface.

    Most arrays depend on no other. Those that do form one *chain*, of the points and then of their normals.
    """

    def __init__(self, triangle_count: int) -> None:
        self.triangle_count = triangle_count
        self._chain: list[_Fill] = []
        self._free: list[_Fill] = []

    def add(self, write: Callable[[int, int], object], rows: int) -> None:
        """Have `write(start, stop)` called for parts that together make up `rows`."""
        self._free.append(_Fill(write, rows, True))

    def add_to_chain(self, write: Callable[[int, int], object], rows: int, divides: bool = True) -> None:
        """The same, once all that is in the chain has been written."""
        self._chain.append(_Fill(write, rows, divides))

    def run_here(self) -> None:
        """Write it all on this thread."""
        _run(self._chain + self._free)

    def rounds(self, threads: int) -> list[list[Task]]:
        """The tasks of each round. The chain is half of the work, so that two threads need not divide it."""
        if threads == 2 or not self._chain:
            return [[partial(_run, self._chain), *_in_parts(self._free, threads)]]
        *earlier, last = (_in_parts([fill], threads) for fill in self._chain)
        return [*earlier, last + _in_parts(self._free, threads)]


def run_fills(surfaces: Sequence[Fills]) -> None:
    """Write everything. Large surfaces are each divided among the threads, and middling ones shared out whole."""
    threads = thread_count() if sum(each.triangle_count for each in surfaces) >= _FEW_TRIANGLES else 1
    divided: list[list[list[Task]]] = []
    for each in surfaces:
        if threads == 1 or each.triangle_count < _FEW_IN_A_TASK:
            each.run_here()
        else:
            divided.append([[each.run_here]] if each.triangle_count < _FEW_TRIANGLES else each.rounds(threads))
    for parts in zip_longest(*divided, fillvalue=()):
        run_tasks(lambda task: task(), [task for tasks in parts for task in tasks])


def _run(fills: list[_Fill]) -> None:
    for write, rows, _ in fills:
        write(0, rows)


def _in_parts(fills: list[_Fill], threads: int) -> list[Task]:
    tasks: list[Task] = []
    for write, rows, divides in fills:
        parts = max(1, min(threads, rows // _FEWEST_ROWS)) if divides else 1
        tasks += [partial(write, rows * i // parts, rows * (i + 1) // parts) for i in range(parts)]
    return tasks

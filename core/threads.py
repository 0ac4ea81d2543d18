"""Runs kernels on several threads, in chunks, with progress between them.

Kernels release the GIL, so plain Python threads run them side by side. That compiles much faster than numba's
`parallel=True`, balances uneven work, and brings no second thread pool into ParaView's process.

The caller works too, and its helpers stay between calls. Starting a thread takes as long as a step of a drag, and a
helper that wakes late merely finds fewer tasks left.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from queue import SimpleQueue
from threading import Thread
from typing import Any, Generic, TypeVar

from strandline.core.progress import SILENT, Progress

Task = TypeVar("Task")
Result = TypeVar("Result")

_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)
_helpers: list[Thread] = []
_invitations: SimpleQueue[_Job[Any, Any]] = SimpleQueue()


def thread_count() -> int:
    """How many threads to use: `limit_threads`, else `NUMBA_NUM_THREADS`, else the cores open to this process."""
    if limit := _limit.get():
        return limit
    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Use `count` threads inside the block."""
    token = _limit.set(max(1, count))
    try:
        yield
    finally:
        _limit.reset(token)


def run_tasks(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress = SILENT) -> list[Result]:
    """`[work(task) for task in tasks]`, on threads. `work` must not call VTK or `progress`."""
    threads = min(thread_count(), len(tasks)) if len(tasks) > 1 else 1
    if threads == 1:
        results = []
        for task in tasks:
            results.append(work(task))
            progress(len(results) / len(tasks))
        return results

    job = _Job(work, tasks)
    while len(_helpers) < threads - 1:
        _helpers.append(Thread(target=_help, name="strandline", daemon=True))
        _helpers[-1].start()
    for _ in range(threads - 1):
        _invitations.put(job)
    try:
        while job.run_next():
            progress(len(job.results) / len(tasks))
    finally:
        finished = job.close()
    if job.errors:
        raise job.errors[min(job.errors)]
    progress(1.0)
    return [finished[number] for number in range(len(tasks))]


def run_chunks(work: Callable[[int, int], Result], count: int, size: int, progress: Progress = SILENT) -> list[Result]:
    """`work(start, stop)` for each run of `size` items out of `count`, with the results in order.

    The runs do not depend on the thread count, so neither does anything summed over them.
    """
    return run_tasks(lambda start: work(start, min(start + size, count)), range(0, count, size), progress)


class _Job(Generic[Task, Result]):
    """Tasks that each thread takes from, in order, until none is left or one has failed."""

    def __init__(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> None:
        self._untaken = deque((number, work, task) for number, task in enumerate(tasks))
        self._count = len(tasks)
        self._ended: SimpleQueue[None] = SimpleQueue()
        self.results: dict[int, Result] = {}
        self.errors: dict[int, BaseException] = {}

    def run_next(self) -> bool:
        """Run a task, and return whether to go on."""
        try:
            number, work, task = self._untaken.popleft()
        except IndexError:
            return False
        token = _limit.set(1)  # work that divides again stays on this thread
        try:
            self.results[number] = work(task)
        except BaseException as error:
            self.errors[number] = error
        _limit.reset(token)
        del work, task  # before the caller goes on, so that it is the one to free their arrays
        self._ended.put(None)
        return not self.errors

    def close(self) -> dict[int, Result]:
        """Drop the tasks that nobody took, wait for the others, and hand over their results."""
        taken = self._count
        with suppress(IndexError):
            while self._untaken.popleft():
                taken -= 1
        for _ in range(taken):
            self._ended.get()
        results, self.results = self.results, {}
        return results


def _help() -> None:
    while True:
        job = _invitations.get()
        while job.run_next():
            pass
        del job

"""Runs kernels on several threads, in chunks, with progress between them.

Kernels release the GIL, so plain Python threads run them side by side. That compiles much faster than numba's
`parallel=True`, balances uneven work, and brings no second thread pool into ParaView's process.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from strandline.core.progress import SILENT, Progress

Task = TypeVar("Task")
Result = TypeVar("Result")

_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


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
    # Work that divides again inside a worker stays on that worker.
    pool = ThreadPoolExecutor(threads, initializer=_limit.set, initargs=(1,)) if threads > 1 else None
    results = []
    try:
        for result in pool.map(work, tasks) if pool else map(work, tasks):
            results.append(result)
            progress(len(results) / len(tasks))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
    return results


def run_chunks(work: Callable[[int, int], Result], count: int, size: int, progress: Progress = SILENT) -> list[Result]:
    """`work(start, stop)` for each run of `size` items out of `count`, with the results in order.

    The runs do not depend on the thread count, so neither does anything summed over them.
    """
    return run_tasks(lambda start: work(start, min(start + size, count)), range(0, count, size), progress)

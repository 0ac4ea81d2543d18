"""What the benchmarks share: timing contenders in turn, and printing tables.

Run a benchmark with `./strandline python benchmarks/NAME.py` on ParaView 6, on an idle machine.
"""

from __future__ import annotations

import os
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from strandline.core.threads import limit_threads

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("STRANDLINE_DATA") or ROOT.parent / "shared" / "data")
SMOKE = "smoke" in sys.argv[1:]
"""`NAME.py smoke` runs a small version, to check the script. Its figures mean nothing."""
IMAGES = ROOT / "docs" / "images" if "draw" in sys.argv[1:] else None
"""`NAME.py draw` also redraws the script's plot in the manual, if it has one."""


def race(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median wall-clock seconds of each contender. They take turns, after one round of warming up."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(2 if SMOKE else rounds + 1):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, row by row as they are measured."""
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that `work` held at once in numpy arrays and Python objects, which is all that kernels use."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def on_threads(count: int, work: Callable[[], object]) -> Callable[[], object]:
    def run() -> object:
        with limit_threads(count):
            return work()

    return run

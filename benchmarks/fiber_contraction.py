"""Contraction at the size of Lu et al. 2021 by both methods, of a million fibres, and against scipy with numpy."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np
from harness import ROOT, SMOKE, duration, on_threads, peak_bytes, print_table, race
from line_data import tractogram
from paraview import simple

from strandline.core import Contraction, ContractionSettings, CurveSet
from strandline.filters.arrays import make_polylines

sys.path.append(str(ROOT / "tests"))
from support.contraction_reference import plain_contraction

ALL_FIBRES = ContractionSettings(maximum_scale=5.0, method="All Fibers")
REPRESENTATIVES = replace(ALL_FIBRES, method="Representatives")
Row = tuple[str, ...]


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def contracting(fibres: CurveSet, settings: ContractionSettings, threads: int = 1) -> Callable[[], object]:
    return on_threads(threads, lambda: Contraction(fibres, settings))


def against_scipy(fibres: CurveSet) -> Row:
    gaps = Contraction(fibres, ALL_FIBRES).at(5)[0] - plain_contraction(fibres, ALL_FIBRES)[-1][0]
    assert np.percentile(np.linalg.norm(gaps, axis=1), 99) < 0.05, "the two sides disagree"
    ours, theirs = race(contracting(fibres, ALL_FIBRES), lambda: plain_contraction(fibres, ALL_FIBRES), rounds=2)
    peer = f"scipy and numpy, {duration(theirs)}"
    return f"All Fibers, {len(fibres):,}", duration(ours), peer, f"{theirs / ours:.1f}x"


def both_methods(fibres: CurveSet, many: CurveSet) -> Iterator[Row]:
    slow, exact = timed(contracting(fibres, ALL_FIBRES))
    slow_on_two, _ = timed(contracting(fibres, ALL_FIBRES, 2))
    one, two = race(contracting(fibres, REPRESENTATIVES), contracting(fibres, REPRESENTATIVES, 2), rounds=3)
    yield f"Representatives, {len(fibres):,}", duration(one), f"All Fibers, {duration(slow)}", f"{slow / one:.1f}x"
    yield "the same on two threads", duration(two), "one thread", f"{one / two:.2f}x"
    yield "All Fibers on two threads", duration(slow_on_two), "one thread", f"{slow / slow_on_two:.2f}x"
    ours = Contraction(fibres, REPRESENTATIVES)
    errors = [np.median(np.linalg.norm(ours.at(at)[0] - exact.at(at)[0], axis=1)) / at for at in range(1, 6)]
    yield "the median distance at scales 1 to 5", ", ".join(f"{error:.1%}" for error in errors), "All Fibers", ""

    seconds, _ = timed(contracting(many, REPRESENTATIVES))
    yield f"Representatives, {len(many):,}", duration(seconds), f"{len(fibres):,}", f"{seconds / one:.1f} times as long"


def the_filter(fibres: CurveSet) -> Iterator[Row]:
    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(make_polylines(fibres.points, fibres.offsets))
    contraction = simple.FiberContraction(Input=source, MaximumScale=5)
    start = time.perf_counter()
    peak = peak_bytes(on_threads(1, contraction.UpdatePipeline))
    seconds = time.perf_counter() - start
    output = contraction.GetClientSideObject().GetOutputDataObject(0).GetActualMemorySize() * 1024
    memory = f"{peak / 1e9:.2f} GB at its peak, and {output / 1e9:.2f} GB of output"
    yield f"the filter, {len(fibres):,}", duration(seconds), memory, ""
    scales = cycle([1.3, 2.9, 4.4])

    def slide() -> None:
        contraction.Scale = next(scales)
        contraction.UpdatePipeline()

    yield "moving its slider", duration(race(on_threads(1, slide), rounds=2)[0]), "", ""
    simple.Delete(contraction)


def rows() -> Iterator[Row]:
    fibres, many = tractogram(3_000 if SMOKE else 77_000), tractogram(9_000 if SMOKE else 1_000_000)
    yield against_scipy(fibres.take(np.arange(0, len(fibres), 10)))
    yield from both_methods(fibres, many)
    yield from the_filter(fibres)
    yield from the_filter(many)


if __name__ == "__main__":
    print_table(["Work", "Ours", "Peer", "Ratio"], rows())

"""Contraction at the size of Lu et al. 2021, and against scipy's query_pairs with numpy on a tenth of it."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from harness import ROOT, SMOKE, duration, on_threads, peak_bytes, print_table, race
from line_data import tractogram
from paraview import simple

from strandline.core import Contraction, ContractionSettings, CurveSet, limit_threads
from strandline.filters.arrays import make_polylines

sys.path.append(str(ROOT / "tests"))
from support.contraction_reference import plain_contraction

SETTINGS = ContractionSettings(maximum_scale=5.0)


def rows(fibres: CurveSet) -> Iterator[tuple[str, ...]]:
    tenth = fibres.take(np.arange(0, len(fibres), 10))
    gaps = np.linalg.norm(Contraction(tenth, SETTINGS).at(5)[0] - plain_contraction(tenth, SETTINGS)[-1][0], axis=1)
    assert np.percentile(gaps, 99) < 0.05, "the two sides disagree"
    ours, theirs = race(
        on_threads(1, lambda: Contraction(tenth, SETTINGS)), lambda: plain_contraction(tenth, SETTINGS), rounds=2
    )
    yield (
        "a tenth",
        duration(ours),
        f"scipy and numpy, {duration(theirs)}",
        f"{theirs / ours:.1f}x",
    )

    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(make_polylines(fibres.points, fibres.offsets))
    seconds = []
    contraction = simple.FiberContraction(Input=source)
    for threads in (1, 2):
        contraction.MaximumScale = 5 + threads * 1e-9  # so that it is not in the cache
        start = time.perf_counter()
        on_threads(threads, contraction.UpdatePipeline)()
        seconds.append(time.perf_counter() - start)
    one, two = seconds
    yield f"{len(fibres):,} fibres, {len(fibres.points) / 1e6:.1f} million points", duration(one), "", ""
    yield "the same on two threads", duration(two), "one thread", f"{one / two:.2f}x"

    scales = cycle([1.3, 2.9, 4.4])

    def slide() -> None:
        contraction.Scale = next(scales)
        contraction.UpdatePipeline()

    (sliding,) = race(on_threads(1, slide))
    yield (
        "moving the slider",
        duration(sliding),
        "the computation",
        f"{sliding / one:.2%}",
    )
    with limit_threads(2):
        peak = peak_bytes(lambda: Contraction(fibres, SETTINGS)) / 1e9
    yield "peak memory", f"{peak:.2f} GB", "", ""


if __name__ == "__main__":
    print_table(["Work", "Ours", "Peer", "Ratio"], rows(tractogram(5_000 if SMOKE else 77_000)))

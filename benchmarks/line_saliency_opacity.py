"""Saliency against scipy's neighbour search alone, and a camera change or a drag against drawing the same lines."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from harness import SMOKE, duration, on_threads, peak_bytes, print_table, race
from line_data import streamlines
from paraview import simple
from point_tree import PointTree

from strandline.core import Camera, CurveSet, LineImportance, limit_threads
from strandline.core.curves.opacity import Weights, clearing
from strandline.core.curves.strongest import StrongestLines
from strandline.core.indexing.runs import owners_of
from strandline.filters.arrays import make_polylines

K = 25


def rows(lines: CurveSet) -> Iterator[tuple[str, ...]]:
    def saliency() -> np.ndarray:
        return LineImportance(CurveSet(lines.points, lines.offsets)).measure("Saliency", K)

    peer, own = PointTree(lines), owners_of(lines.offsets)
    queries, their_own = lines.points[own % 50 == 0], own[own % 50 == 0]  # it is charged per sample
    peer.tune(queries[::10], K, their_own[::10])
    one, two, theirs = race(
        on_threads(1, saliency), on_threads(2, saliency), lambda: peer.nearest(queries, K, their_own), rounds=3
    )
    theirs *= len(own) / len(queries)
    yield (
        f"saliency, k = {K}",
        duration(one),
        f"scipy's search, {duration(theirs)}",
        f"{theirs / one:.1f}x",
    )
    yield "the same on two threads", duration(two), "one thread", f"{one / two:.2f}x"

    importance = saliency()
    (ranking,) = race(on_threads(1, lambda: StrongestLines(lines, importance)), rounds=3)
    yield "ranking the stretches", duration(ranking), f"saliency, {duration(one)}", f"{one / ranking:.1f}x"

    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(make_polylines(lines.points, lines.offsets))
    opacity = simple.LineSaliencyOpacity(Input=source, OpacityMode="View Dependent", CameraViewUp=[0, 0, 1])
    opacity.CameraFocalPoint = [0.5, 0.5, 0.5]
    view = simple.CreateRenderView(ViewSize=[900, 700], CameraFocalPoint=[0.5] * 3, CameraViewUp=[0, 0, 1])
    places = cycle([[0.5 + 3 * np.cos(angle), 0.5 + 3 * np.sin(angle), 1.2] for angle in range(7)])

    def optimise() -> None:
        opacity.CameraPosition = next(places)
        opacity.UpdatePipeline()

    def draw() -> None:  # a frozen copy, so that nothing is uploaded again
        view.CameraPosition = next(places)
        view.StillRender()

    optimise()
    frozen = simple.PVTrivialProducer()
    frozen.GetClientSideObject().SetOutput(copy := opacity.GetClientSideObject().GetOutputDataObject(0).NewInstance())
    copy.DeepCopy(opacity.GetClientSideObject().GetOutputDataObject(0))
    display = simple.Show(frozen, view)
    display.ColorArrayName, display.MapScalars, display.UseShaderReplacements = ["POINTS", "RGBA"], 0, 0
    one, two, theirs = race(on_threads(1, optimise), on_threads(2, optimise), draw)
    yield (
        "a camera change",
        duration(one),
        f"translucent rendering, {duration(theirs)}",
        f"{theirs / one:.1f}x",
    )
    yield "the same on two threads", duration(two), "one thread", f"{one / two:.2f}x"

    shares = cycle(np.linspace(0.02, 0.12, 7).tolist())

    def drag() -> None:
        opacity.VisibleShare = next(shares)
        opacity.UpdatePipeline()

    opacity.OpacityMode = "Strongest Lines"
    one, theirs = race(on_threads(1, drag), draw)
    yield (
        "a change of Visible Share",
        duration(one),
        f"translucent rendering, {duration(theirs)}",
        f"{theirs / one:.1f}x",
    )

    def from_scratch() -> None:
        clearing(lines, StrongestLines(lines, saliency()).precedence(0.05), Camera.framing(lines.bounds), Weights())

    with limit_threads(1):
        peak = peak_bytes(from_scratch) / len(own)
    yield "peak memory", f"{peak:.0f} bytes a sample", "", ""


if __name__ == "__main__":
    print_table(["Work", "Ours", "Peer", "Ratio"], rows(streamlines(100_000 if SMOKE else 1_000_000)))

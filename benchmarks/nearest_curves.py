"""The exact curve index against scipy, and the Nearest Curves filter against Extract Cells By Region."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from harness import DATA, SMOKE, duration, print_table, race
from line_data import streamlines, tractogram
from paraview import simple
from point_tree import PointTree, sample_queries, scores

from strandline.core import CurveIndex, CurveSet, limit_threads
from strandline.core.indexing.runs import owners_of

SIZE = 0.1 if SMOKE else 1
Row = tuple[str, ...]


def row(work: str, ours: float, theirs: float, recall: float | None) -> Row:
    right = "" if recall is None else f"{recall:.1%}"
    return work, duration(ours), duration(theirs), right, f"{theirs / ours:.1f}x"


def searches(name: str, curves: CurveSet) -> Iterator[Row]:
    index, peer = CurveIndex(curves.points, curves.offsets), PointTree(curves)
    (queries, own), radius = sample_queries(curves, 3000), 0.02 * curves.size
    peer.tune(queries[:500], 25, own)
    for work, ours, theirs in (
        ("k = 25", lambda: index.nearest(queries, 25, own), lambda: peer.nearest(queries, 25, own)),
        ("radius 0.02", lambda: index.within(queries, radius, own), lambda: peer.within(queries, radius, own)),
    ):
        seconds = np.array(race(ours, theirs)) / len(queries)
        yield row(f"{work}, {name}", *seconds, scores(ours(), theirs())[0])


def every_sample(curves: CurveSet) -> Row:
    """We answer all the samples. scipy answers those of every 100th curve, and is charged per sample."""
    index, peer, own = CurveIndex(curves.points, curves.offsets), PointTree(curves), owners_of(curves.offsets)
    some = own % 100 == 0
    queries, their_own = curves.points[some], own[some]
    peer.tune(queries[::8], 25, their_own[::8])
    ours, theirs = race(
        lambda: index.nearest(curves.points, 25, own), lambda: peer.nearest(queries, 25, their_own), rounds=3
    )
    recall = scores(index.nearest(queries, 25, their_own), peer.nearest(queries, 25, their_own))[0]
    return row("k = 25, every sample, streamlines", ours / len(own), theirs / len(queries), recall)


def widget() -> Row:
    source = simple.OpenDataFile(str(DATA / "tracts" / "human_atlas.vtp"))
    source.UpdatePipeline()
    ours = simple.NearestCurves(Input=source, Search="Within Radius")
    theirs = simple.ExtractCellsByRegion(Input=source, IntersectWith="Sphere", Extractintersected=1)
    theirs.IntersectWith.Radius = ours.Radius
    path = np.linspace([-35, -30, 5], [35, 10, 25], 12).tolist()

    def drag(proxy: object, holder: object, name: str) -> list[int]:
        counts = []
        for point in path:
            setattr(holder, name, point)
            proxy.UpdatePipeline()
            counts.append(proxy.GetClientSideObject().GetOutputDataObject(0).GetNumberOfCells())
        return counts

    moves = lambda: drag(ours, ours, "QueryPoint"), lambda: drag(theirs, theirs.IntersectWith, "Center")
    recall = sum(moves[1]()) / sum(moves[0]())
    return row("moving the widget, 2.1 million points", *np.array(race(*moves)) / len(path), recall)


def against_peers(flow: CurveSet, brain: CurveSet) -> Iterator[Row]:
    yield from searches("streamlines", flow)
    yield from searches("tractogram", brain)
    yield every_sample(flow)
    builds = race(lambda: CurveIndex(flow.points, flow.offsets), lambda: PointTree(flow))
    yield row("build, streamlines", *builds, None)
    yield widget()


def scaling(name: str, curves: CurveSet) -> Row:
    index, (queries, own) = CurveIndex(curves.points, curves.offsets), sample_queries(curves, 50_000)

    def search(threads: int) -> None:
        with limit_threads(threads):
            index.nearest(queries, 25, own)

    (build,) = race(lambda: CurveIndex(curves.points, curves.offsets), rounds=1)
    one, two = race(lambda: search(1), lambda: search(2), rounds=3)
    share = index.nbytes / curves.points.nbytes
    sizes = f"{name}, {len(curves.points) / 1e6:.1f} million samples", duration(build), duration(one / len(queries))
    return *sizes, f"{one / two:.2f}x", f"{share:.2f}"


if __name__ == "__main__":
    flow, brain = streamlines(int(1e6 * SIZE)), tractogram(int(77_000 * SIZE))
    with limit_threads(1):
        print_table(["Work", "Ours", "Peer", "Peer's recall", "Ratio"], against_peers(flow, brain))
        copies = flow.take(np.arange(10 * len(flow)) % len(flow))
        copies.points[:, 0] += np.repeat(np.arange(10), len(flow.points))
        denser = streamlines(int(1e7 * SIZE))
        sets = [
            ("streamlines", flow),
            ("ten times the space", copies),
            ("ten times as dense", denser),
            ("tractogram", brain),
        ]
        print_table(
            ["Data", "Build", "k = 25", "Two threads", "Index / float32 points"], (scaling(*each) for each in sets)
        )

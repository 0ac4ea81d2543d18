"""Nearest points: the query table and our kd-tree against pykdtree and VTK, and the paper's table 1.

Everyone gets the queries in random order. Our times include sorting them in space, which the peers do not do.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"  # pykdtree reads it on import

import numpy as np
from harness import SMOKE, duration, print_table, race
from point_data import box_queries, read_scan
from pykdtree.kdtree import KDTree
from vtkmodules.vtkCommonDataModel import vtkStaticPointLocator

from strandline.core import PointIndex, limit_threads
from strandline.core.points.batches import new_answers
from strandline.core.points.table.query_table import search_table
from strandline.filters.arrays import points_of

Row = tuple[object, ...]
SCANS = ["bunny.ply"] if SMOKE else ["bunny.ply", "dragon.vtp", "igea.ply"]
QUERIES = 2000 if SMOKE else 200_000
MEMORY_PROBE = """
import numpy
from strandline.core import PointIndex
assert PointIndex(numpy.random.default_rng(0).random(({count}, 3))).table() is not None
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**20)
"""


def scan_points(name: str) -> np.ndarray:
    return points_of(read_scan(name)).astype(np.float64)


def against_peers(name: str, box: int) -> Row:
    """The peers get fewer of the same queries, because they are slow. pykdtree gets its best leaf size."""
    points, locator = scan_points(name), vtkStaticPointLocator()
    locator.SetDataSet(read_scan(name))
    locator.BuildLocator()
    table, tree, queries = (
        PointIndex(points, "Query Table"),
        PointIndex(points, "KD-Tree"),
        box_queries(points, box, QUERIES),
    )
    some, few = queries[: QUERIES // 40], queries[: 10 if SMOKE else 150].tolist()
    peers = [KDTree(points, leafsize=size) for size in (16, 32, 64, 128)]
    distances = table.nearest(queries)[1]
    np.testing.assert_array_equal(distances, tree.nearest(queries)[1])
    np.testing.assert_allclose(distances[: len(some)], peers[0].query(some)[0], rtol=1e-12)
    found = points[[locator.FindClosestPoint(query) for query in few]]
    np.testing.assert_allclose(distances[: len(few)], np.linalg.norm(found - few, axis=1), rtol=1e-12)
    seconds = race(
        lambda: table.nearest(queries),
        lambda: tree.nearest(queries),
        lambda: [locator.FindClosestPoint(query) for query in few],
        *(lambda peer=peer: peer.query(some) for peer in peers),
        rounds=3,
    )
    ours, kd, vtk, pykd = (
        seconds[0] / QUERIES,
        seconds[1] / QUERIES,
        seconds[2] / len(few),
        min(seconds[3:]) / len(some),
    )
    ratios = f"{pykd / ours:.1f}x", f"{vtk / ours:.1f}x"
    return name, f"{box}x box" if box else "near", *map(duration, (ours, kd, pykd, vtk)), *ratios


def builds(name: str) -> Row:
    points = scan_points(name)
    table, tree, peer = race(
        lambda: PointIndex(points).table(), lambda: PointIndex(points).tree, lambda: KDTree(points), rounds=3
    )
    ratio = table / peer
    return (
        name,
        f"{len(points):,}",
        *map(duration, (table, tree, peer)),
        f"{ratio:.0f}",
    )


def automatic(box: int, count: int) -> Row:
    points = scan_points("bunny.ply")
    queries, methods = box_queries(points, box, count), ("Automatic", "Query Table", "KD-Tree")
    chosen, *fixed = race(
        *(lambda method=method: PointIndex(points, method).nearest(queries) for method in methods), rounds=3
    )
    ratio = chosen / min(fixed)
    return (
        f"{box}x box" if box else "near",
        f"{count:,}",
        *map(duration, (chosen, *fixed)),
        f"{ratio:.2f}",
    )


def list_lengths(name: str) -> Iterator[Row]:
    points, count = scan_points(name), 2000
    for order in ("Spatial Rounds", "Farthest Point"):
        table = PointIndex(points, order=order).table()
        lengths, queries = np.diff(table.starts), box_queries(points, 2, count)
        comparisons = search_table(table, queries, np.full(count, len(points)), np.arange(count), new_answers(count))
        yield name, order, f"{lengths.mean():.1f}", f"{lengths.var():.0f}", lengths.max(), f"{comparisons / count:.0f}"


def scaling() -> Iterator[Row]:
    points = scan_points(SCANS[-1])
    queries = box_queries(points, 2, 3 * QUERIES)
    for method in ("Query Table", "KD-Tree"):
        index = PointIndex(points, method)
        one, two = race(*(lambda n=n, index=index: limit_threads(n)(index.nearest)(queries) for n in (1, 2)), rounds=3)
        yield f"{method}, two threads", f"{one / two:.2f}x"
    count = 10_000 if SMOKE else 1_000_000
    python = Path(sys.prefix, "bin", "python3")
    peak = float(subprocess.check_output([python, "-c", MEMORY_PROBE.format(count=count)]))
    yield f"Peak memory of a process that builds the table of {count:,} points", f"{peak:.2f} GB"


if __name__ == "__main__":
    with limit_threads(1):
        header = ["Scan", "Queries", "Table", "Our kd-tree", "pykdtree", "VTK", "Table against pykdtree", "against VTK"]
        print_table(header, (against_peers(name, box) for name in SCANS for box in (0, 2, 8)))
        print_table(["Build", "Points", "Table", "Our kd-tree", "pykdtree", "Table / pykdtree"], map(builds, SCANS))
        mixes = (automatic(box, count) for box in (0, 2, 8) for count in (QUERIES // 100, QUERIES, 5 * QUERIES))
        print_table(["Bunny, build included", "Queries", "Automatic", "Table", "kd-tree", "Automatic / best"], mixes)
        rows = (row for name in SCANS for row in list_lengths(name))
        print_table(["Scan", "Order", "Mean list", "Variance", "Longest", "Comparisons"], rows)
    print_table(["Work", "Measured"], scaling())

"""ICP on its defaults from 100 random poses of each scan: how many end right, and what the search costs.

Each source is another 60% of the scan, with noise and 10% clutter. A pose is right within 1% of
the diagonal. The cost is against fits of the same sources from 10 degrees away, with the index built in both.
`icp_any_pose.py hard` runs 25 poses of each harder kind instead, whose sources share no point with their targets.
"""

from __future__ import annotations

import statistics
import sys
import time
from typing import NamedTuple

import numpy as np
from harness import ROOT, SMOKE, duration, print_table
from point_data import read_scan

from strandline.core import IcpSettings, Shape, limit_threads, register
from strandline.filters.arrays import points_of, view

sys.path.insert(0, str(ROOT / "tests"))

from support.scans import diagonal, misplacement, part_of, posed, spoilt

SCANS = ("bunny.ply", "dragon.vtp", "igea.ply", "owl.vtp")
RIGHT = 0.01
NEAR_FITS = 10


class Kind(NamedTuple):
    """How the sources are made. The noise is a standard deviation, as a share of the diagonal."""

    share: float = 0.6
    noise: float = 0.002
    clutter: float = 0.1
    lumps: int = 0
    is_split: bool = False


HARD = {
    "noise of 1%": Kind(noise=0.01, is_split=True),
    "25% clutter in lumps": Kind(clutter=0.25, lumps=4, is_split=True),
    "a 25% part": Kind(share=0.25, is_split=True),
}


def trial(name: str, kind: Kind, poses: int) -> tuple[object, ...]:
    """A scan that has faces is matched by them, as in the filter."""
    mesh = read_scan(name)
    points = points_of(mesh).astype(np.float64)
    size = diagonal(points)
    target: np.ndarray | Shape = points[::2] if kind.is_split else points
    if mesh.GetNumberOfPolys() and not kind.is_split:
        target = Shape.of_triangles(points[view(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)])
    outcomes, searches, near_fits = [], [], []
    for seed in range(1000, 1000 + poses):
        rng = np.random.default_rng(seed)
        part = part_of(points[1::2] if kind.is_split else points, kind.share, rng)
        truth = spoilt(part, kind.noise * size, kind.clutter, rng, kind.lumps)
        source = posed(truth, rng)
        start = time.perf_counter()
        fit = register(source, target)
        searches.append(time.perf_counter() - start)
        outcomes.append((misplacement(fit.transform, source, truth) < RIGHT * size, fit.converged))
        if len(near_fits) < NEAR_FITS:
            source = posed(truth, rng, degrees=10, shift=0.02)
            start = time.perf_counter()
            register(source, target, IcpSettings(start="Current Position"))
            near_fits.append(time.perf_counter() - start)
    near, search = statistics.median(near_fits), statistics.median(searches)
    longest = max(searches[1:])  # the first loads the kernels
    counts = outcomes.count((True, True)), outcomes.count((True, False)), outcomes.count((False, True))
    return name, poses, *counts, duration(near), duration(search), f"{search / near:.1f}x, {longest / near:.1f}x"


if __name__ == "__main__":
    columns = ["Scan", "Poses", "Right", "Right but warned of", "Wrong but converged"]
    columns += ["From near", "From any pose", "Cost: median, most"]
    with limit_threads(1):
        if "hard" in sys.argv[1:]:
            count = 2 if SMOKE else 25
            rows = ((label, *trial(name, kind, count)) for label, kind in HARD.items() for name in SCANS)
            print_table(["Kind", *columns], rows)
        else:
            print_table(columns, (trial(name, Kind(), 2 if SMOKE else 100) for name in SCANS))

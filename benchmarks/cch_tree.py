"""The comparison of Lu et al. 2021: the CCH KD-tree, a point tree and a segment tree. Also draws its plot."""

from __future__ import annotations

import numpy as np
from harness import IMAGES, SMOKE, duration, print_table, race
from line_data import atlas, streamlines, tractogram
from matplotlib.figure import Figure
from point_tree import PointTree, sample_queries, scores

from strandline.core import CchSettings, CurveIndex, CurveSet, limit_threads

TREES = {
    "Segment tree": CchSettings(theta=0, backtracking=0.5, k=0, radius=0),
    "CCH, theta 2.25 (paper)": CchSettings(theta=2.25),
    f"CCH, theta {CchSettings.theta} (default)": CchSettings(),
}
COLUMNS = ["k = 25", "Recall", "Radius 0.02", "Recall", "Precision", "Memory / points"]


def compare(curves: CurveSet) -> dict[str, list[float]]:
    (queries, own), radius = sample_queries(curves, 1000), 0.02 * curves.size
    exact, points = CurveIndex(curves.points, curves.offsets), PointTree(curves)
    points.tune(queries[:200], 25, own)
    trees = {
        name: CurveIndex(curves.points, curves.offsets, "CCH KD-Tree", tuning=each) for name, each in TREES.items()
    }
    results = {}
    for name, tree in {"Point tree (scipy)": points, **trees, "Exact (default)": exact}.items():
        nearest = tree.nearest(queries, 25, own)
        memory = tree.nbytes / curves.points.nbytes  # before the second CCH tree, for radius searches, is built
        by_count, by_radius = race(
            lambda tree=tree: tree.nearest(queries, 25, own),
            lambda tree=tree: tree.within(queries, radius, own),
            rounds=3,
        )
        recall = scores(exact.nearest(queries, 25, own), nearest)[0]
        within = scores(exact.within(queries, radius, own), tree.within(queries, radius, own))
        results[name] = [by_count / len(queries), recall, by_radius / len(queries), *within, memory]
    return results


def plot(results: dict[str, dict[str, list[float]]]) -> Figure:
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    titles = ["k = 25: µs", "k = 25: recall", "radius: µs", "radius: recall", "radius: precision", "memory / points"]
    panels = figure.subplots(2, 3).ravel()
    for column, panel in zip((0, 2, 5, 1, 3, 4), panels, strict=True):
        for (data, rows), marker in zip(results.items(), "os^", strict=True):
            values = np.array([row[column] for row in rows.values()]) * (1e6 if column in (0, 2) else 1)
            panel.plot(values, list(rows), marker, label=data, alpha=0.8)
        panel.set(title=titles[column], xscale="log" if column in (0, 2, 5) else "linear")
        panel.tick_params(labelleft=column in (0, 1))
        panel.grid(alpha=0.3)
        panel.invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


if __name__ == "__main__":
    size = 0.05 if SMOKE else 1
    sets = {"streamlines": streamlines(int(1e6 * size)), "atlas": atlas(), "tractogram": tractogram(int(77_000 * size))}
    with limit_threads(1):
        results = {name: compare(curves) for name, curves in sets.items()}
    formats = [duration, "{:.1%}".format, duration, "{:.1%}".format, "{:.1%}".format, "{:.2f}".format]
    print_table(
        ["Data", "Tree", *COLUMNS],
        (
            [data, tree, *(show(value) for show, value in zip(formats, row, strict=True))]
            for data, rows in results.items()
            for tree, row in rows.items()
        ),
    )
    figure = plot(results)
    if IMAGES:
        figure.savefig(IMAGES / "cch_comparison.png", dpi=80)

"""Ambient occlusion against saliency, on the same lines and one thread."""

from __future__ import annotations

from harness import SMOKE, duration, on_threads, print_table, race
from line_data import streamlines, tractogram

from strandline.core import CurveSet, LineImportance, ambient_occlusion


def occlusion_row(name: str, lines: CurveSet) -> tuple[str, ...]:
    """Each side starts from a new `CurveSet`, so that neither finds lengths or bounds ready."""

    def occlusion() -> None:
        ambient_occlusion(CurveSet(lines.points, lines.offsets))

    def saliency() -> None:
        LineImportance(CurveSet(lines.points, lines.offsets)).measure("Saliency")

    ours, theirs = race(on_threads(1, occlusion), on_threads(1, saliency), rounds=3)
    return f"{name}, {len(lines.points):,} samples", duration(ours), duration(theirs), f"{ours / theirs:.3f}"


if __name__ == "__main__":
    share = 0.05 if SMOKE else 1
    sets = {"streamlines": streamlines(int(1e6 * share)), "tractogram": tractogram(int(39_000 * share))}
    print_table(["Lines", "Occlusion", "Saliency", "Share of its time"], map(occlusion_row, sets, sets.values()))

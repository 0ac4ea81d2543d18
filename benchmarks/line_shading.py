"""Ambient occlusion against saliency, on the same lines and one thread; and shaded against plain frames."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import SMOKE, duration, on_threads, print_table, race
from line_data import streamlines, tractogram
from paraview import simple

from strandline.core import CurveSet, LineImportance, ambient_occlusion
from strandline.filters.arrays import make_polylines


def occlusion_row(name: str, lines: CurveSet) -> tuple[str, ...]:
    """Each side starts from a new `CurveSet`, so that neither finds lengths or bounds ready."""

    def occlusion() -> None:
        ambient_occlusion(CurveSet(lines.points, lines.offsets))

    def saliency() -> None:
        LineImportance(CurveSet(lines.points, lines.offsets)).measure("Saliency")

    ours, theirs = race(on_threads(1, occlusion), on_threads(1, saliency), rounds=3)
    return f"{name}, {len(lines.points):,} samples", duration(ours), duration(theirs), f"{ours / theirs:.3f}"


def frame_rows(name: str, lines: CurveSet) -> Iterator[tuple[str, ...]]:
    """Shaded Lines against a stock Surface, with the same lines, colours and width, each in a view of its own."""
    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(make_polylines(lines.points, lines.offsets))
    shaded = simple.LineShading(Input=source)
    views = [simple.CreateRenderView(ViewSize=[1200, 900]) for _ in range(2)]
    ours, plain = simple.Show(shaded, views[0]), simple.Show(shaded, views[1], "GeometryRepresentation")
    plain.Representation = "Surface"
    for view in views:
        simple.Render(view)

    for colours, width in (("direction", 1), ("direction", 2), ("an array", 1), ("an array", 2)):
        ours.LineWidth = plain.LineWidth = width
        plain.MapScalars = colours == "an array"
        simple.ColorBy(plain, ("POINTS", "Occlusion" if colours == "an array" else "RGBA"))
        if colours == "an array":
            simple.ColorBy(ours, ("POINTS", "Occlusion"))
        times = race(*(partial(draw_frame, view) for view in views))
        yield name, colours, str(width), *map(duration, times), f"{times[0] / times[1]:.2f}"
    for proxy in (*views, shaded, source):
        simple.Delete(proxy)


def draw_frame(view: Any) -> None:
    view.GetActiveCamera().Azimuth(2)
    view.StillRender()
    view.GetRenderWindow().WaitForCompletion()


if __name__ == "__main__":
    share = 0.05 if SMOKE else 1
    sets = {"streamlines": streamlines(int(1e6 * share)), "tractogram": tractogram(int(39_000 * share))}
    print_table(["Lines", "Occlusion", "Saliency", "Share of its time"], map(occlusion_row, sets, sets.values()))
    frames = (row for name, lines in sets.items() for row in frame_rows(name, lines))
    print_table(["Lines", "Coloured by", "Width", "Shaded frame", "Plain frame", "Ratio"], frames)

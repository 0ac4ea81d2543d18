"""Draws the pictures of the line filters' pages: ./strandline python docs/draw_lines.py"""

from __future__ import annotations

import importlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread
from paraview import simple

from strandline.plugins.camera import take_view
from strandline.sample_states.scene import BACKGROUND, look_at, new_view, tornado_lines

DOCS = Path(__file__).resolve().parent
DATA = Path(os.environ.get("STRANDLINE_DATA") or DOCS.parents[1] / "shared" / "data")
Panels = Iterator[tuple[str, Any]]


def sheet(name: str, columns: int, width: int, panels: Panels) -> None:
    """Each panel is a caption and a view, which is drawn before the next panel is asked for."""
    shots = []
    with tempfile.TemporaryDirectory() as folder:
        for caption, view in panels:
            simple.SaveScreenshot(f"{folder}/shot.png", view)
            shots.append((caption, imread(f"{folder}/shot.png")))
    rows = -(-len(shots) // columns)
    figure = Figure(figsize=(width / 100, width / 100 / columns * rows * 7 / 9), facecolor=BACKGROUND)
    figure.subplots_adjust(0, 0, 1, 1, 0, 0)
    for panel, (caption, shot) in zip(np.ravel(figure.subplots(rows, columns)), shots, strict=True):
        panel.imshow(shot)
        panel.text(0.03, 0.97, caption, color="white", va="top", transform=panel.transAxes)
        panel.axis("off")
    figure.savefig(DOCS / "images" / f"{name}.jpg", dpi=100, pil_kwargs={"quality": 85})
    simple.ResetSession()


def samples(**captions: str) -> Panels:
    for name, caption in captions.items():
        view = new_view()
        importlib.import_module(f"strandline.sample_states.{name}").build(view)
        yield caption, view


def saliency(compare: bool) -> Panels:
    brain = simple.OpenDataFile(str(DATA / "tracts" / "human_atlas.vtp"))
    for lines, direction, zoom in ((tornado_lines(4000), (1, 0.3, 0.25), 1.25), (brain, (1, 0.1, 0.1), 1.65)):
        view = new_view()
        look_at(view, lines, direction, zoom)
        opacity = simple.LineSaliencyOpacity(Input=lines, ColorMode="Importance")
        simple.Show(opacity, view)
        if compare:
            for opacity.Importance in ("Saliency", "Curvature", "Linear Entropy", "Angular Entropy"):
                yield str(opacity.Importance).strip("'"), view
            continue
        weights = opacity.OcclusionWeight, opacity.ClutterWeight
        opacity.OcclusionWeight = opacity.ClutterWeight = 0
        yield "Before", view
        opacity.OcclusionWeight, opacity.ClutterWeight = weights
        yield "Importance Only", view
        take_view(opacity, view)
        yield "View Dependent", view


def contraction() -> Panels:
    fibres = simple.OpenDataFile(str(DATA / "tracts" / "stroke.trk"))
    contracted = simple.FiberContraction(Input=fibres, MaximumScale=5)
    slab = simple.Clip(Input=contracted, ClipType="Box")
    slab.ClipType.Position, slab.ClipType.Length = [-200, -25, -200], [400, 14, 400]
    for shown, direction, zoom in ((contracted, (1, 0.1, 0.1), 1.7), (slab, (0, 1, 0), 1.25)):
        view = new_view()
        simple.Show(shown, view).MapScalars = 0
        contracted.Scale = 0
        look_at(view, shown, direction, zoom)
        for contracted.Scale in (0, 1, 3, 5):
            yield f"{contracted.Scale:g} mm", view


if __name__ == "__main__":
    main = {
        "nearest_curves": "Nearest Curves",
        "line_saliency_opacity": "Line Saliency Opacity",
        "fiber_contraction": "Fiber Contraction",
        "span_space_contour": "Span-Space Contour",
        "flow_orthogonal_stream_surface": "Flow-Orthogonal Stream Surface",
        "streak_surface": "Streak Surface",
    }
    sheet("gallery", 3, 1200, samples(**main))
    sheet(
        "nearest_curves",
        2,
        1200,
        samples(nearest_curves="Near a point", nearest_curves_with_custom_query="Through a box"),
    )
    sheet("fiber_phantom", 1, 600, samples(fiber_phantom=""))
    sheet("line_saliency_opacity", 3, 1350, saliency(compare=False))
    sheet("line_saliency_opacity_measures", 4, 1400, saliency(compare=True))
    sheet("fiber_contraction", 4, 1400, contraction())

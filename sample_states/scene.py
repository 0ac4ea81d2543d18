"""What the sample scripts share. Each has `build(view)`, which shows its pipeline and returns the main filter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from paraview import simple

from strandline.filters.messages import raise_errors

BACKGROUND = [0.07, 0.08, 0.11]
LIGHT_BACKGROUND = [1.0, 1.0, 1.0]  # translucent surfaces are dim on a dark one


def new_view() -> Any:
    view = simple.CreateRenderView(ViewSize=[900, 700], OrientationAxesVisibility=0)
    view.UseColorPaletteForBackground = 0
    view.Background = BACKGROUND
    simple.AssignViewToLayout(view, simple.CreateLayout())
    return view


def look_at(view: Any, source: Any, direction: Sequence[float], zoom: float = 1.0) -> None:
    """Frame `source` from the side that `direction` points to, with z up. Unlike ResetCamera, this renders nothing."""
    source.UpdatePipeline()
    bounds = source.GetDataInformation().GetBounds()
    centre = [(low + high) / 2 for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
    diagonal = sum((high - low) ** 2 for low, high in zip(bounds[::2], bounds[1::2], strict=True)) ** 0.5
    step = 1.9 * diagonal / zoom / sum(part**2 for part in direction) ** 0.5
    view.CameraFocalPoint = view.CenterOfRotation = centre
    view.CameraPosition = [middle + step * part for middle, part in zip(centre, direction, strict=True)]
    view.CameraViewUp = [0, 0, 1] if direction[0] or direction[1] else [0, 1, 0]


def go_to_time(view: Any, source: Any, time: float) -> None:
    """Give the animation the data's time steps, and take it, the view and `source` to one of them."""
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = time
    source.UpdatePipeline(time)


def tornado_lines(count: int) -> Any:
    """Streamlines all through Analytic Flow's tornado."""
    flow = simple.AnalyticFlow(Field="Tornado")
    flow.UpdatePipeline()
    low, high = flow.GetDataInformation().GetBounds()[:2]
    tracer = simple.StreamTracer(Input=flow, SeedType="Point Cloud", ComputeVorticity=0)
    tracer.SeedType.Radius, tracer.SeedType.NumberOfPoints = 0.7 * (high - low), count
    tracer.MaximumStreamlineLength, tracer.MaximumStepLength = 1.2 * (high - low), 0.3
    tracer.UpdatePipeline()
    return tracer


def save_sample(build: Callable[[Any], Any], script: str) -> None:
    """Build a scene and save its state beside its script."""
    with raise_errors():
        build(new_view()).UpdatePipeline()
    simple.SaveState(str(Path(script).with_suffix(".pvsm")))

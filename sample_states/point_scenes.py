"""The generated data and the colouring that the samples of the point filters share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paraview import simple

COOL_TO_WARM = [(0.16, 0.3, 0.7), (0.25, 0.75, 0.75), (1.0, 0.85, 0.35), (0.9, 0.3, 0.25)]


def bumpy_ring(resolution: int = 128) -> Any:
    """A closed surface with no symmetry, about 3 across."""
    ring = simple.Superquadric(Size=1.4, Thickness=0.4, ThetaResolution=2 * resolution, PhiResolution=resolution)
    x, y, z = "coordsX", "coordsZ", "(-coordsY)"  # lay it flat
    bumps = f"({x}*(1+0.12*sin(4*{y}+1)))*iHat+({y}*(1+0.1*cos(3*{x})))*jHat+({z}+0.22*sin(2.5*{x}+{y}))*kHat"
    bent = simple.Calculator(Input=simple.Clean(Input=ring, Tolerance=1e-5), CoordinateResults=1, Function=bumps)
    bare = simple.PassArrays(Input=bent, PointDataArrays=[])
    bare.UpdatePipeline()
    return bare


def floor(side: float, resolution: int) -> Any:
    """A square of points in the plane z = 0."""
    half = side / 2
    plane = simple.Plane(Origin=[-half, -half, 0], Point1=[half, -half, 0], Point2=[-half, half, 0])
    plane.XResolution = plane.YResolution = resolution
    return plane


def show_plain(source: Any, view: Any, colour: Sequence[float], **looks: Any) -> Any:
    display = simple.Show(source, view, DiffuseColor=colour, AmbientColor=colour, Ambient=0.15, **looks)
    display.ColorArrayName = ["POINTS", ""]
    return display


def show_coloured(source: Any, view: Any, array: str, values: Sequence[float], **looks: Any) -> Any:
    """Colour by a point array, with four `values` from cool to warm."""
    display = simple.Show(source, view, Ambient=0.15, **looks)
    display.ColorArrayName = ["POINTS", array]
    display.LookupTable = colours = simple.GetColorTransferFunction(array, display, separate=True)
    display.UseSeparateColorMap = 1
    colours.AutomaticRescaleRangeMode, colours.ColorSpace = "Never", "Lab"
    colours.RGBPoints = [part for value, colour in zip(values, COOL_TO_WARM, strict=True) for part in (value, *colour)]
    return display


def beads(source: Any, radius: float) -> Any:
    """A ball at every point."""
    balls = simple.Glyph(Input=source, GlyphType="Sphere", GlyphMode="All Points", ScaleFactor=2 * radius)
    balls.ScaleArray = balls.OrientationArray = ["POINTS", ""]
    return balls

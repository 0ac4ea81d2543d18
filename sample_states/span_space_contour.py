"""Three nested isosurfaces of a field on a tetrahedral grid, cut open to show the inner ones."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def tetrahedral_grid() -> Any:
    """Half of a wavy ball, on about 300,000 tetrahedra."""
    wavelet = simple.Wavelet(WholeExtent=[-24, 24, 0, 24, -24, 24], StandardDeviation=0.36, XMag=6, YMag=5, ZMag=6)
    wavelet.XFreq, wavelet.YFreq, wavelet.ZFreq = 22, 11, 26
    grid = simple.Tetrahedralize(Input=wavelet)
    grid.UpdatePipeline()
    return grid


def show_surfaces(grid: Any, view: Any, isovalues: list[float]) -> Any:
    contour = simple.SpanSpaceContour(Input=grid, ContourBy=["POINTS", "RTData"], Isosurfaces=isovalues)
    display = simple.Show(contour, view, Specular=0.4, Ambient=0.15)
    display.ColorArrayName = ["POINTS", "RTData"]
    display.LookupTable = simple.GetColorTransferFunction("RTData", display, separate=True)
    display.UseSeparateColorMap = 1
    display.LookupTable.AutomaticRescaleRangeMode = "Never"
    display.LookupTable.ColorSpace = "Lab"
    display.LookupTable.RGBPoints = [100, 0.16, 0.45, 0.75, 160, 0.35, 0.8, 0.7, 220, 1.0, 0.75, 0.25]
    look_at(view, contour, (0.5, -1, 0.4), zoom=1.05)
    return contour


def build(view: Any) -> Any:
    return show_surfaces(tetrahedral_grid(), view, [110, 160, 210])


if __name__ == "__main__":
    save_sample(build, __file__)

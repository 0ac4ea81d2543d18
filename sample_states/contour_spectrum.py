"""The spectrum of a field as a chart, beside the largest isosurface that it points to."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.filters.arrays import view as values_of
from strandline.sample_states.scene import save_sample
from strandline.sample_states.span_space_contour import show_surfaces, tetrahedral_grid


def build(view: Any) -> Any:
    grid = tetrahedral_grid()
    spectrum = simple.ContourSpectrum(Input=grid, ContourBy=["POINTS", "RTData"])
    chart = simple.CreateView("XYChartView", BottomAxisTitle="Isovalue", LeftAxisTitle="Area", RightAxisTitle="Volume")
    if layout := simple.GetLayout(view):
        layout.AssignView(layout.SplitViewHorizontal(view, 0.5) + 1, chart)
    curves = simple.Show(spectrum, chart)
    curves.SeriesVisibility = ["Area", "VolumeAbove"]
    curves.SeriesColor = ["Area", "0.16", "0.45", "0.75", "VolumeAbove", "0.9", "0.55", "0.1"]
    curves.SeriesPlotCorner = ["Area", "0", "VolumeAbove", "1"]

    table = simple.servermanager.Fetch(spectrum)
    isovalues, areas = (values_of(table.GetColumnByName(name)) for name in ("Isovalue", "Area"))
    show_surfaces(grid, view, [float(isovalues[areas.argmax()])])
    return spectrum


if __name__ == "__main__":
    save_sample(build, __file__)

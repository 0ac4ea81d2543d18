import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

from support.contour_grids import triangles
from support.contour_meshes import area
from support.data import real
from support.pipeline import output, point_array, points


def test_the_spectrum_of_a_real_grid_equals_a_count_and_contours_area(pv):
    pipe = pv.OpenDataFile(real("grids/pipe_flow.vtu"))
    grid = output(pipe)
    table = output(pv.ContourSpectrum(Input=pipe, ContourBy=["POINTS", "Pressure"], NumberOfSamples=9))
    isovalues, cut, below, areas = (
        vtk_to_numpy(table.GetColumnByName(name)) for name in ("Isovalue", "CutCells", "CellsBelow", "Area")
    )
    values = point_array(grid, "Pressure")[vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)]
    lowest, highest = values.min(axis=1)[:, None], values.max(axis=1)[:, None]
    assert np.array_equal(cut, ((lowest < isovalues) & (isovalues <= highest)).sum(axis=0))
    assert np.array_equal(below, (highest < isovalues).sum(axis=0))
    surface = output(pv.Contour(Input=pipe, ContourBy=["POINTS", "Pressure"], Isosurfaces=[isovalues[4]]))
    assert areas[4] == pytest.approx(area(points(surface), triangles(surface)), rel=1e-5)


@pytest.mark.usefixtures("view")
def test_the_chart_starts_with_cut_cells_against_the_isovalue(pv):
    curves = pv.Show(pv.ContourSpectrum(Input=pv.Wavelet()), pv.CreateView("XYChartView"))
    assert (curves.UseIndexForXAxis, curves.XArrayName) == (0, "Isovalue")
    assert list(curves.SeriesVisibility) == ["CutCells"]

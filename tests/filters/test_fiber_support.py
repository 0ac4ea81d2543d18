"""Fiber Contraction's support: its values, the fading of weak fibres, and dropping them."""

import numpy as np
import pytest
from scipy.stats import rankdata
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from strandline.core import Contraction, fibre_phantom
from strandline.filters.fiber_contraction import FiberContraction
from support.lines import split, straight, unpacked
from support.pipeline import (
    attach,
    cell_array,
    curves_of,
    multiblock,
    point_array,
    points,
    polylines,
    run,
    vtk_cells,
)

QUICK = {"MaximumScale": 5, "Scale": 4, "NumberOfScales": 2, "Iterations": 3}


def fibres():
    """Six lone fibres, and then two crossing bundles."""
    bundles = fibre_phantom("Crossing", 40, 3.0)[0]
    lone = [straight([-40, 30 + 8 * i, 0], [40, 30 + 8 * i, 5], 20) for i in range(6)]
    return lone + np.split(bundles.points.astype(float), bundles.offsets[1:-1])


def opacity_of(data):
    return unpacked(point_array(data, "LineShading"))[1]


def test_support_is_the_percentile_of_the_mean_count():
    result = run(FiberContraction, polylines(fibres()), **QUICK)
    means = [counts.mean() for counts in split(point_array(result, "NeighborCount"), fibres())]
    np.testing.assert_allclose(cell_array(result, "Support"), rankdata(means, "max") / len(means))
    assert len(set(means)) > 40


def test_lone_fibres_fade_and_bundles_stay_until_that_is_turned_off():
    contraction = FiberContraction()
    result = run(contraction, polylines(fibres()), **QUICK)
    assert opacity_of(result)[:120].min() > 0 and opacity_of(result)[:120].max() < 0.2
    assert (opacity_of(result)[120:] == 1).all() and (point_array(result, "RGBA")[:, 3] == 255).all()
    np.testing.assert_allclose(point_array(result, "Opacity"), opacity_of(result), atol=1e-3)
    assert (opacity_of(run(contraction, FadeWeakFibers=0)) == 1).all()


def test_a_scale_of_zero_fades_and_drops_nothing():
    source = polylines(fibres())
    result = run(FiberContraction, source, **QUICK | {"Scale": 0, "MinimumSupport": 0.9})
    assert np.array_equal(points(result), points(source)) and (opacity_of(result) == 1).all()


def test_the_inputs_own_opacity_array_is_kept():
    source = polylines(fibres())
    attach(source.GetPointData(), Opacity=np.full(source.GetNumberOfPoints(), 7.0))
    assert set(point_array(run(FiberContraction, source, **QUICK), "Opacity")) == {7}


@pytest.mark.parametrize("minimum", [0.1, 0.6, 1.0])
def test_weak_fibres_are_dropped_and_nothing_is_recomputed(minimum, monkeypatch):
    contraction = FiberContraction()
    whole = run(contraction, polylines(fibres()), **QUICK)
    support, moved = cell_array(whole, "Support").copy(), curves_of(whole)
    counts = split(point_array(whole, "NeighborCount").copy(), moved)
    kept = np.flatnonzero(support >= minimum)
    monkeypatch.delattr(Contraction, "at")
    result = run(contraction, MinimumSupport=minimum)
    assert 0 < len(kept) < len(moved) and np.array_equal(cell_array(result, "Support"), support[kept])
    assert np.array_equal(points(result), np.concatenate([moved[i] for i in kept]))
    assert np.array_equal(np.concatenate(curves_of(result)), points(result))
    assert np.array_equal(point_array(result, "NeighborCount"), np.concatenate([counts[i] for i in kept]))


def test_pieces_in_blocks_and_grids_share_their_curves_fate():
    curves = fibres()
    expected = run(FiberContraction, polylines(curves), MinimumSupport=0.5, **QUICK)
    halves = polylines([half for curve in curves[:50] for half in (curve[8::-1], curve[8:])])
    attach(halves.GetCellData(), SeedIds=np.repeat(np.arange(50), 2))
    append = vtkAppendFilter()
    append.SetInputData(polylines(curves[50:]))
    append.Update()
    result = run(FiberContraction, multiblock(halves, append.GetOutput()), MinimumSupport=0.5, **QUICK)
    first, second = result.GetBlock(0), result.GetBlock(1)
    assert second.IsA("vtkUnstructuredGrid") and not second.GetCellData().HasArray("vtkOriginalCellIds")
    for name in ("Support", "CurveLength"):
        assert np.array_equal(cell_array(first, name)[::2], cell_array(first, name)[1::2])
        found = np.concatenate([cell_array(first, name)[::2], cell_array(second, name)])
        np.testing.assert_allclose(found, cell_array(expected, name))
    np.testing.assert_allclose(points(second), points(expected)[-second.GetNumberOfPoints() :], atol=1e-4)
    for block in (first, second):
        assert block.GetPointData().GetTangents().GetName() == "LineShading" and (opacity_of(block) == 1).all()


def test_a_block_whose_fibres_are_all_dropped_is_empty():
    lone, bundles = polylines(fibres()[:6]), polylines(fibres()[6:])
    append = vtkAppendFilter()
    append.SetInputData(lone)
    append.Update()
    for block in (lone, append.GetOutput()):
        result = run(FiberContraction, multiblock(block, bundles), MinimumSupport=0.5, **QUICK)
        assert result.GetBlock(0).GetNumberOfPoints() == 0 and result.GetBlock(1).GetNumberOfCells() > 30


def test_cells_that_are_not_lines_stay(log):
    source = polylines(fibres())
    source.SetVerts(vtk_cells([[3]]))
    source.SetPolys(vtk_cells([[0, 20, 41]]))
    result = run(FiberContraction, source, MinimumSupport=0.5, **QUICK)
    assert "skipped 2 cells" in log.warning()
    assert (result.GetNumberOfVerts(), result.GetNumberOfPolys()) == (1, 1) and result.GetNumberOfLines() < 50
    corners = result.GetCell(result.GetNumberOfCells() - 1).GetPoints()
    assert np.array_equal([corners.GetPoint(i) for i in range(3)], points(source)[[0, 20, 41]])

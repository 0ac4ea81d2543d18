"""Curves from any data set, as the line filters see them."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkPartitionedDataSet, vtkPolyData

from strandline.filters.fiber_contraction import FiberContraction
from strandline.filters.nearest_curves import NearestCurves
from support.lines import straight, walks
from support.pipeline import attach, cell_array, curves_of, multiblock, point_array, points, polylines, run, vtk_cells


def all_curves(data, **properties):
    return run(NearestCurves, data, Keep="All Curves", **properties)


def traced(pieces, seeds):
    data = polylines(pieces)
    attach(data.GetCellData(), SeedIds=np.array(seeds))
    return data


def same_line(one, other):
    return np.array_equal(one, other) or np.array_equal(one, other[::-1])


@given(st.integers(0, 10**6))
def test_pieces_in_any_order_and_direction_are_joined(seed):
    rng, whole = np.random.default_rng(seed), [curve for curve in walks(seed, 8) if len(curve) > 1]
    pieces = []
    for number, curve in enumerate(whole):
        cuts = np.unique([0, *rng.integers(len(curve), size=3), len(curve) - 1])
        pieces += [(curve[a : b + 1][:: rng.choice([1, -1])], number) for a, b in pairwise(cuts)]
        pieces += [(curve[[cuts[1]] * 2], number)] * (rng.random() < 0.3)  # a stub, as ranks leave them
    pieces, seeds = zip(*(pieces[i] for i in rng.permutation(len(pieces))), strict=True)
    result = all_curves(traced(pieces, seeds))
    assert cell_array(result, "CurveId").tolist() == sorted(seeds.index(number) for number in range(len(whole)))
    for curve, number in zip(curves_of(result), cell_array(result, "SeedIds"), strict=True):
        assert same_line(curve[np.diff(curve, axis=0, prepend=np.nan).any(axis=1)], whole[number])


def test_fibres_that_merely_touch_stay_apart():
    data = polylines([straight([0, 0, 0], [1, 0, 0], 3), straight([1, 0, 0], [2, 0, 0], 3)])
    assert all_curves(data).GetNumberOfCells() == 2
    data.SetLines(vtk_cells([[0, 1, 2], [2, 4, 5]]))  # as Clean leaves them
    assert all_curves(data).GetNumberOfCells() == 2


def test_two_point_cells_are_followed_through_a_crossing_and_round_a_ring():
    data = polylines([[[-1, 0, 0], [0, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [5, 0, 0], [6, 0, 0], [5, 1, 0]]])
    data.SetLines(vtk_cells([[0, 1], [1, 2], [3, 1], [1, 4], [5, 6], [7, 6], [5, 7]]))
    expected = [points(data)[ids].tolist() for ids in ([0, 1, 2], [3, 1, 4], [5, 6, 7, 5])]
    assert [curve.tolist() for curve in curves_of(all_curves(data))] == expected
    assert all_curves(data, JoinPieces=0).GetNumberOfCells() == 7


def test_partitions_are_joined_but_blocks_are_not():
    halves = [traced([straight([0, 0, 0], [side, 0, 0])], [7]) for side in (1, -1)]
    partitioned = vtkPartitionedDataSet()
    for i, half in enumerate(halves):
        partitioned.SetPartition(i, half)
    assert cell_array(all_curves(partitioned), "CurveId").tolist() == [0]
    assert cell_array(all_curves(multiblock(halves[0], None, vtkPolyData(), halves[1])), "CurveId").tolist() == [0, 1]


def test_every_array_reaches_the_output_and_the_input_is_untouched():
    first, second = polylines(walks(0, 3)), polylines(walks(1, 2))
    attach(first.GetPointData(), x=points(first)[:, 0], only=np.ones((first.GetNumberOfPoints(), 9), np.float32))
    attach(second.GetPointData(), x=points(second)[:, 0])
    names = vtkStringArray()
    names.SetName("name")
    for name in "abc":
        names.InsertNextValue(name)
    first.GetCellData().AddArray(names)
    attach(second.GetFieldData(), note=np.array([4.0]))
    before = first.GetMTime()
    result = run(NearestCurves, multiblock(first, second), NumberOfCurves=1, QueryPoint=points(first)[0], Invert=1)
    assert np.array_equal(point_array(result, "x"), points(result)[:, 0])
    assert np.isnan(point_array(result, "only")[:, 0]).sum() == second.GetNumberOfPoints()
    assert [result.GetCellData().GetAbstractArray("name").GetValue(i) for i in range(4)] == ["b", "c", "", ""]
    assert result.GetFieldData().GetArray("note").GetValue(0) == 4
    assert first.GetMTime() == before


def test_contraction_moves_both_copies_of_a_joint_and_keeps_the_point_order():
    pieces = [straight([0, y, 0], [side, y, 0]) for side in (30, -30) for y in (0, 2)]
    data = traced(pieces, [0, 1, 0, 1])
    result = run(FiberContraction, data, MaximumScale=5, Scale=5)
    np.testing.assert_allclose(points(result), points(data) * [1, 0, 0] + [0, 1, 0], atol=1e-4)
    assert result.GetNumberOfCells() == 4 and (point_array(result, "NeighborCount") >= 1).all()


def test_what_is_skipped_is_counted(log):
    data = polylines([[[0, 0, 0], [np.nan, 0, 0], [2, 0, 0]], [[np.inf, 0, 0]]])
    data.SetVerts(vtk_cells([[0]]))
    result = run(NearestCurves, data, QueryPoint=(1, 1, 0))
    assert cell_array(result, "Distance").tolist() == [1] and cell_array(result, "CurveId").tolist() == [1]
    assert log.warnings() == [
        "Nearest Curves: skipped 1 cells that are not lines.",
        "Nearest Curves: skipped 2 points that are not finite.",
    ]


@pytest.mark.parametrize("wrong", [3, -1, 2**40])
def test_a_point_id_out_of_range(wrong, log):
    data = polylines([np.eye(3)])
    data.SetLines(vtk_cells([[0, 1, wrong]]))
    assert run(NearestCurves, data).GetNumberOfPoints() == 0
    assert f"point id {wrong}, which is out of range" in log.error()

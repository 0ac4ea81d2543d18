"""Regions, labels, similar shapes and the parts of curves, as filters."""

import numpy as np
import pytest
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersCore import vtkAppendPolyData
from vtkmodules.vtkFiltersSources import vtkSphereSource

from strandline.core import Volume
from strandline.filters import curves_in_region
from strandline.filters.curves_in_region import CurvesInLabels, CurvesInRegion
from strandline.filters.data.voxels import voxel_grid
from strandline.filters.nearest_curves import NearestCurves, NearestCurvesWithCustomQuery
from support.lines import mdf_distances, straight, walks
from support.pipeline import attach, cell_array, cloud, curves_of, point_array, points, polylines, run

NAMES = {3: "Start", 7: "Goal"}


def ids(result):
    return cell_array(result, "CurveId").tolist()


def rails():
    """Lines along x: 0 passes x = 3 and 7, 1 only x = 3, 2 is 0 backwards, and 3 is far away."""
    lines = [straight([0, 0, 0], [10, 0, 0], 4), straight([0, 0, 0], [5, 0, 0], 3), straight([10, 0, 0], [0, 0, 0], 9)]
    data = polylines([*lines, straight([0, 5, 0], [10, 5, 0], 2)])
    attach(data.GetPointData(), x=points(data)[:, 0].copy(), place=points(data).copy(), whole=np.arange(18))
    attach(data.GetCellData(), weight=np.array([0.5, 1.5, 2.5, 3.5]))
    return data


def atlas(as_cells=True, shear=0.0):
    values = np.zeros((11, 3, 3), np.int16)
    values[3], values[7] = 3, 7
    affine = np.array([[-1, shear, 0, 10 - shear], [0, 1, 0, -1], [0, 0, 1, -1], [0, 0, 0, 1.0]])
    return voxel_grid(Volume(values[::-1], affine, NAMES, is_labels=True), as_cells)


@pytest.mark.parametrize("volume", [atlas(), atlas(as_cells=False), atlas(shear=0.3)])
def test_labels_are_voxels_whether_points_or_cells(volume):
    for labels, rule, match, expected in (
        ([7], "Enters", "Any", [0, 2]),
        ([], "Enters", "Any", [0, 1, 2]),
        ([3, 7], "Enters", "All", [0, 2]),
        ([3, 7], "Avoids", "All", [3]),
    ):
        assert ids(run(CurvesInLabels, rails(), volume, Labels=labels, Rule=rule, MatchLabels=match)) == expected
    parts = run(CurvesInLabels, rails(), volume, NamedLabels=["Goal"], Keep="Near Parts")
    np.testing.assert_allclose([part[[0, -1], 0] for part in curves_of(parts)], [[6.5, 7.5], [7.5, 6.5]], atol=1e-6)
    between = run(CurvesInLabels, rails(), volume, Keep="Between Parts")
    np.testing.assert_allclose([part[[0, -1], 0] for part in curves_of(between)], [[3.5, 6.5], [6.5, 3.5]], atol=1e-6)


def test_the_output_is_that_of_nearest_curves():
    data = polylines(walks(0))
    picking = CurvesInRegion()
    found = run(picking, data, Center=(0.5, 0.5, 0.5), Radius=0.2, Margin=0.1, Keep="All Curves")
    expected = run(NearestCurves, data, QueryPoint=(0.5,) * 3, Search="Within Radius", Radius=0.3, Keep="All Curves")
    for name in ("Selected", "CurveId", "ClosestPoint", "ClosestArcLength"):
        np.testing.assert_array_equal(cell_array(found, name), cell_array(expected, name))
    np.testing.assert_allclose(cell_array(found, "Distance"), np.maximum(cell_array(expected, "Distance") - 0.2, 0))
    np.testing.assert_array_equal(point_array(found, "LineShading"), point_array(expected, "LineShading"))
    count = cell_array(found, "Selected").sum()
    assert 0 < count < 60 and picking.summary == f"{count} of 60 curves"
    assert picking.GetOutputDataObject(1).GetNode(0).GetSelectionList().GetNumberOfTuples() == count
    np.testing.assert_allclose(np.linalg.norm(points(picking.GetOutputDataObject(2)) - 0.5, axis=1), 0.2)


def test_the_box_lies_where_paraviews_transform_puts_it():
    picking = CurvesInRegion()
    run(picking, rails(), Region="Box", Position=(1, 2, 3), Rotation=(20, 50, -70), Length=(2, 3, 4))
    transform = vtkTransform()
    transform.Translate(1, 2, 3)
    transform.RotateZ(-70)
    transform.RotateX(20)
    transform.RotateY(50)
    transform.Scale(2, 3, 4)
    corners = [transform.TransformPoint(*map(float, corner)) for corner in np.ndindex(2, 2, 2)]
    found = np.unique(points(picking.GetOutputDataObject(2)).round(9), axis=0)
    np.testing.assert_allclose(found, np.unique(np.round(corners, 9), axis=0))
    assert picking.summary == "0 of 4 curves: none enters the box"


@pytest.mark.parametrize("keep", ["Selected Curves", "All Curves"])
def test_chained_regions_share_one_index(keep, monkeypatch):
    built, build = [], curves_in_region.curve_boxes
    monkeypatch.setattr(curves_in_region, "curve_boxes", lambda curves: built.append(1) or build(curves))
    first, second, third = CurvesInRegion(), CurvesInLabels(), CurvesInRegion()
    second.SetInputConnection(first.GetOutputPort())
    second.SetInputDataObject(1, atlas())
    third.SetInputConnection(second.GetOutputPort())
    combine = "Intersection" if keep == "All Curves" else "Replace"
    data = rails()
    for x, expected in ((1, [1]), (6, [])):
        run(first, data, Center=(x, 0, 0), Radius=0.5, Keep=keep)
        run(second, Labels=[3], Keep=keep, Combine=combine)
        assert ids(run(third, Center=(9, 0, 0), Radius=1, Rule="Avoids", Combine=combine)) == expected
    assert len(built) == 1


def test_parts_carry_their_arrays():
    picking = NearestCurves()
    parts = run(picking, rails(), QueryPoint=(5, 0.6, 0), Search="Within Radius", Radius=1, Keep="Near Parts")
    np.testing.assert_allclose([part[[0, -1], 0] for part in curves_of(parts)], [[4.2, 5.8], [4.2, 5], [5.8, 4.2]])
    np.testing.assert_allclose(point_array(parts, "x"), points(parts)[:, 0])
    np.testing.assert_allclose(point_array(parts, "place"), points(parts))
    assert point_array(parts, "whole").tolist() == [1, 2, 6, 6, 10, 11, 12]
    assert cell_array(parts, "weight").tolist() == [0.5, 1.5, 2.5] and picking.summary == "3 of 4 curves"
    np.testing.assert_allclose(cell_array(parts, "CurveLength"), [1.6, 0.8, 1.6])
    np.testing.assert_allclose(cell_array(parts, "Distance"), 0.6)
    assert ids(run(picking, Search="K Nearest", Radius=0.1)) == [] and "none has a part" in picking.summary


def test_parts_of_streamlines_keep_their_speed():
    data = polylines([straight([0, 0, 0], [10, 0, 0], 4)])
    attach(data.GetPointData(), IntegrationTime=points(data)[:, 0] / 2)
    parts = run(NearestCurves, data, QueryPoint=(5, 0.6, 0), Search="Within Radius", Radius=1, Keep="Near Parts")
    np.testing.assert_allclose(point_array(parts, "Speed"), 2, rtol=1e-6)


def test_the_stretch_between_two_solids():
    both = vtkAppendPolyData()
    for x in (3, 7):
        ball = vtkSphereSource()
        ball.SetCenter(x, 0, 0)
        ball.SetPhiResolution(9)
        both.AddInputConnection(ball.GetOutputPort())
    both.Update()
    options = {"Search": "Within Radius", "Radius": 0}
    near = run(NearestCurvesWithCustomQuery, rails(), both.GetOutput(), Keep="Near Parts", **options)
    assert ids(near) == [0, 0, 1, 2, 2] and cell_array(near, "Rank").tolist() == [0, 0, 1, 2, 2]
    np.testing.assert_allclose(cell_array(near, "CurveLength"), 1, atol=1e-6)
    between = run(NearestCurvesWithCustomQuery, rails(), both.GetOutput(), Keep="Between Parts", **options)
    assert ids(between) == [0, 2]
    np.testing.assert_allclose(cell_array(between, "CurveLength"), 3, atol=1e-6)


@pytest.mark.parametrize("match", ["Any", "All"])
def test_similar_shapes_are_those_of_brute_force(match):
    lines, models = walks(0, 150, 30), [line + 0.3 * (0.5 - line) for line in walks(1, 3, 30)]
    table = np.array([mdf_distances(model, lines, 12) for model in models])
    distances = table.min(axis=0) if match == "Any" else table.max(axis=0)
    in_each = np.argsort(np.argsort(table, axis=1), axis=1) < 60
    search = NearestCurvesWithCustomQuery()
    inputs = polylines(lines), polylines(models)
    found = run(search, *inputs, QueryAlong="Similar Shape", MatchQuery=match, NumberOfCurves=60, Keep="All Curves")
    np.testing.assert_allclose(cell_array(found, "Distance"), distances, atol=1e-6)
    expected = in_each.any(axis=0) if match == "Any" else in_each.all(axis=0)
    assert cell_array(found, "Selected").tolist() == expected.tolist() and expected.any()
    found = run(search, Keep="Selected Curves", CountCurves="In Total", NumberOfCurves=9)
    assert ids(found) == sorted(np.argsort(distances)[:9])
    assert ids(run(search, Search="Within Radius", Radius=0.5)) == np.flatnonzero(distances <= 0.5).tolist()


def test_a_point_stands_for_the_curve_nearest_to_it():
    lines = walks(0, 80, 30)
    expected = sorted(np.argsort(mdf_distances(lines[7], lines, 20))[:5])
    options = {"QueryAlong": "Similar Shape", "NumberOfCurves": 5, "NumberOfPoints": 20}
    assert ids(run(NearestCurves, polylines(lines), QueryPoint=lines[7][-1], **options)) == expected
    assert ids(run(NearestCurvesWithCustomQuery, polylines(lines), cloud(lines[7][:1]), **options)) == expected


def test_a_whole_volume_as_a_query_is_warned_of(log):
    run(NearestCurvesWithCustomQuery, rails(), atlas())
    assert "use Curves In Labels" in log.warning()


def test_what_cannot_pick_anything_says_why(log):
    assert ids(run(CurvesInLabels, rails(), atlas(), Labels=[7, 5])) == [0, 2]
    assert "no voxel has the label 5." in log.warning()
    run(CurvesInLabels, rails(), atlas(), NamedLabels=["goal"])
    assert "no label named 'goal'" in log.error()
    run(CurvesInLabels, polylines([straight([0, 99, 0], [5, 99, 0])]), atlas())
    assert "different spaces" in log.warning()
    run(CurvesInLabels, rails(), voxel_grid(Volume(np.zeros((11, 3, 3)), np.eye(4)), True))
    assert "every voxel of the volume is 0" in log.warning()
    picking = CurvesInRegion()
    run(picking, rails(), Center=(5, 0, 0), Rule="Avoids", Keep="Near Parts")
    assert "Change Rule or Keep" in log.error()
    assert ids(run(picking, Keep="Selected Curves")) == [3]
    assert ids(run(picking, Rule="Enters", Keep="Near Parts")) == [0, 1, 2]

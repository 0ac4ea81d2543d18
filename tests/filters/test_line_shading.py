"""Line Shading, and the arrays that give every line output its look."""

import numpy as np
import pytest
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkTransformFilter

from strandline.core import ambient_occlusion
from strandline.filters.fiber_contraction import FiberContraction
from strandline.filters.fiber_phantom import FiberPhantom
from strandline.filters.line_saliency_opacity import LineSaliencyOpacity
from strandline.filters.line_shading import LineShading
from strandline.filters.nearest_curves import NearestCurves
from support.lines import curve_set, straight, unpacked
from support.pipeline import attach, cell_array, curves_of, multiblock, point_array, points, polylines, run

LINE_FILTERS = [LineShading, NearestCurves, FiberContraction, LineSaliencyOpacity]


def phantom(fibres=100):
    return run(FiberPhantom, FibersPerBundle=fibres, StepLength=3)


def look_of(data):
    return unpacked(point_array(data, "LineShading"))


def lengths_of(data):
    return [np.linalg.norm(np.diff(curve, axis=0), axis=1).sum() for curve in curves_of(data)]


def names(attributes):
    return {attributes.GetArrayName(i) for i in range(attributes.GetNumberOfArrays())}


def as_grid(data):
    append = vtkAppendFilter()
    append.SetInputData(data)
    append.Update()
    return append.GetOutput()


def streamlines():
    """Three lines along x, in halves as Stream Tracer gives them. The speed is 1 + y, and `p` the active scalars."""
    data = polylines([straight([0, y, 0], [end, y, 0], 5) for y in range(3) for end in (4, -2)])
    x, y, _ = points(data).T
    attach(data.GetPointData(), v=np.outer(1 + y, [1, 0, 0]), IntegrationTime=x / (1 + y), p=x)
    attach(data.GetCellData(), SeedIds=np.repeat(np.arange(3), 2))
    data.GetPointData().SetActiveScalars("p")
    return data


@pytest.mark.parametrize("kind", [None, *LINE_FILTERS])
def test_fibres_have_their_own_tangents_and_no_active_scalars(kind):
    result = phantom(20)
    if kind is not None:
        points(result)[:] = points(result)[:, ::-1].copy()  # so that the tangents upstream are stale
        result.GetCellData().SetActiveScalars("Bundle")
        result = run(kind, result)
    expected = np.concatenate([np.gradient(curve, axis=0) for curve in curves_of(result)])
    np.testing.assert_allclose(look_of(result)[0], expected / np.linalg.norm(expected, axis=1)[:, None], atol=1e-4)
    tolerance = 0.06 if kind is FiberContraction else 1e-6  # which gives the length before contraction
    np.testing.assert_allclose(cell_array(result, "CurveLength"), lengths_of(result), rtol=tolerance)
    attributes = result.GetPointData()
    assert attributes.GetTangents().GetName() == "LineShading" and attributes.HasArray("RGBA")
    assert attributes.GetScalars() is None and result.GetCellData().GetScalars() is None


@pytest.mark.parametrize("kind", LINE_FILTERS)
def test_streamlines_start_with_their_speed_and_whole_length(kind):
    source = streamlines()
    result = run(kind, source)
    assert result.GetPointData().GetScalars().GetName() == "Speed"
    np.testing.assert_allclose(point_array(result, "Speed"), 1 + points(result)[:, 1], rtol=1e-6)
    np.testing.assert_allclose(cell_array(result, "CurveLength"), 6)
    np.testing.assert_allclose(np.abs(look_of(result)[0][:, 0]), 1, atol=1e-6)
    assert source.GetPointData().GetScalars().GetName() == "p" and not source.GetPointData().HasArray("Speed")


@pytest.mark.parametrize("kind", LINE_FILTERS)
def test_a_users_speed_and_length_pass_through_two_filters(kind):
    source = streamlines()
    attach(source.GetPointData(), Speed=np.full(30, 77.0))
    attach(source.GetCellData(), CurveLength=np.full(6, 88.0))
    result = run(LineShading, run(kind, source))
    assert set(point_array(result, "Speed")) == {77} and set(cell_array(result, "CurveLength")) == {88}
    assert source.GetFieldData().GetNumberOfArrays() == 0


def test_occlusion_is_the_same_from_polydata_a_grid_and_blocks():
    fibres = curves_of(phantom())
    expected = ambient_occlusion(curve_set(fibres))
    assert expected.max() > 0.3
    whole, blocks = polylines(fibres), multiblock(polylines(fibres[:170]), as_grid(polylines(fibres[170:])))
    for source in (whole, as_grid(whole), blocks):
        result = run(LineShading, source)
        np.testing.assert_allclose(point_array(result, "Occlusion"), expected, atol=1e-6)
        np.testing.assert_allclose(look_of(result)[2], expected, atol=2e-3)


def test_the_strength_is_a_power_of_the_light_and_recomputes_nothing(monkeypatch):
    shading = LineShading()
    light = 1 - point_array(run(shading, phantom()), "Occlusion")
    monkeypatch.delattr("strandline.filters.line_shading.ambient_occlusion")
    np.testing.assert_allclose(look_of(run(shading, OcclusionStrength=2))[2], 1 - light**2, atol=2e-3)
    assert not point_array(run(shading, OcclusionStrength=0), "Occlusion").any()


@pytest.mark.parametrize("factor", [1, 0.6, 1000])
def test_fading_upstream_is_kept_even_after_a_transform(factor):
    picked = run(NearestCurves, phantom(20), Keep="All Curves", FadedOpacity=0.2)
    scaling, transform = vtkTransform(), vtkTransformFilter()
    scaling.Scale(factor, factor, factor)
    transform.SetTransform(scaling)
    transform.TransformAllInputVectorsOn()
    transform.SetInputData(picked)
    transform.Update()
    expected = np.repeat(np.where(cell_array(picked, "Selected"), 1, 0.2), [len(each) for each in curves_of(picked)])
    for kind in (LineShading, FiberContraction):
        np.testing.assert_allclose(look_of(run(kind, transform.GetOutput()))[1], expected, atol=2e-3)


@pytest.mark.parametrize("keep", ["Selected Curves", "All Curves"])
def test_a_pick_is_opaque_whatever_faded_it(keep):
    faded = run(LineSaliencyOpacity, phantom(20))
    result = run(NearestCurves, faded, Keep=keep)
    assert np.median(point_array(faded, "RGBA")[:, 3]) < 200
    is_picked = np.repeat(cell_array(result, "Selected") == 1, [len(curve) for curve in curves_of(result)])
    for opacity in (look_of(result)[1], point_array(result, "RGBA")[:, 3] / 255):
        assert (opacity[is_picked] == 1).all() and is_picked.any()
        assert ((opacity[~is_picked] > 0) & (opacity[~is_picked] < 0.2)).all()


@pytest.mark.parametrize("keep", ["Selected Curves", "All Curves"])
def test_only_a_large_pick_is_occluded_and_only_by_itself(keep):
    nearest = NearestCurves()
    assert look_of(run(nearest, phantom(), Keep=keep))[2].max() < 2e-3
    result = run(nearest, NumberOfCurves=350)
    picked = [curve for curve, mark in zip(curves_of(result), cell_array(result, "Selected"), strict=True) if mark]
    _, opacity, occlusion = look_of(result)
    np.testing.assert_allclose(occlusion[opacity == 1], ambient_occlusion(curve_set(picked)), atol=2e-3)
    assert occlusion.max() > 0.2


@pytest.mark.parametrize("make", [streamlines, phantom])
def test_an_empty_pick_has_the_arrays_and_roles_of_a_full_one(make):
    def described(result):
        scalars = result.GetPointData().GetScalars()
        roles = None if scalars is None else scalars.GetName(), result.GetPointData().GetTangents().GetName()
        return names(result.GetPointData()), names(result.GetCellData()), roles

    empty = run(NearestCurves, make(), Search="Within Radius", Radius=1e-9, QueryPoint=(500, 0, 0))
    assert empty.GetNumberOfPoints() == 0
    assert described(empty) == described(run(NearestCurves, make()))

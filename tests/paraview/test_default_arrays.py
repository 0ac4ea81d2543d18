"""A new filter starts on the array that a user would choose, in ParaView and without it."""

import numpy as np
import pytest

from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import resolve_choice
from support import bad_data
from support.data import real
from support.pipeline import attach, output, producer

pytestmark = pytest.mark.slow

RAMP = np.arange(64.0)
SPREAD = np.column_stack([RAMP, RAMP + 1, RAMP * 0])


def grid(active=None, at_cells=(), **at_points):
    data = bad_data.image()
    data.GetPointData().Initialize()
    attach(data.GetPointData(), **at_points)
    attach(data.GetCellData(), **dict.fromkeys(at_cells, np.arange(27.0)))
    if active:
        data.GetPointData().SetActiveAttribute(active, at_points[active].ndim - 1)  # as scalars or vectors
    return data


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (lambda: grid("vtkGhostType", vtkGhostType=np.uint8(RAMP > 62), z=RAMP), "z"),
        (lambda: grid("GlobalNodeId", GlobalNodeId=np.arange(64), ids=np.arange(64), node_id=RAMP, z=RAMP), "z"),
        (lambda: grid("a", a=RAMP * 0, b=RAMP * np.nan, vtkValidPointMask=np.int8(RAMP > 3), z=RAMP), "z"),
        (lambda: grid(a=RAMP * 0, PointIds=RAMP, at_cells=["ObjectId", "pressure"]), "pressure"),
        (lambda: grid("z", a=RAMP, z=RAMP), "z"),
        (lambda: grid(Humid=RAMP, z=RAMP), "Humid"),
        (lambda: grid(RegionId=RAMP), "RegionId"),
    ],
)
def test_scalars_are_no_flags_ids_or_constants_while_there_are_others(pv, data, expected):
    assert resolve_choice([data()], ArrayChoice(0, ""), 1, "").name == expected
    source = producer(data())
    contour = pv.SpanSpaceContour(Input=source)
    assert contour.ContourBy[1] == pv.ContourSpectrum(Input=source).ContourBy[1] == expected
    assert contour.Isovalue == contour.Isosurfaces[0] == (13 if expected == "pressure" else 31.5)
    assert output(contour).GetNumberOfCells()
    assert pv.NearestPoints(Input=source, Target=source).OrderArray[1] == ("a" if expected == "pressure" else expected)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (lambda: grid("Displacement", Displacement=SPREAD, Normals=SPREAD, Velocity=SPREAD), "Velocity"),
        (lambda: grid("B", B=SPREAD, Momentum=SPREAD, U=SPREAD * 0 + 1, UMean=SPREAD), "U"),
        (lambda: grid(AngularVelocity=SPREAD, Gradient=SPREAD, w=SPREAD), "w"),
        (lambda: grid("b", a=SPREAD, b=SPREAD), "b"),
    ],
)
def test_a_velocity_is_preferred_as_vectors(pv, data, expected):
    assert resolve_choice([data()], ArrayChoice(0, ""), 3, "").name == expected
    for kind in (pv.FlowOrthogonalStreamSurface, pv.FlowOrthogonalPathSurface, pv.StreakSurface):
        assert kind(Input=producer(data())).Vectors[1] == expected


def test_what_a_script_sets_stays(pv):
    source = producer(grid(GlobalNodeId=RAMP * 2, z=RAMP))
    chosen = pv.SpanSpaceContour(Input=source, ContourBy=["POINTS", "GlobalNodeId"])
    assert (chosen.ContourBy[1], chosen.Isosurfaces[0]) == ("GlobalNodeId", 63)
    chosen = pv.SpanSpaceContour(Input=source, Isosurfaces=[5, 6], Isovalue=7)
    assert (chosen.ContourBy[1], list(chosen.Isosurfaces), chosen.Isovalue) == ("z", [5, 6], 7)


def test_the_arrays_of_the_active_source_do_not_count(pv):
    source = producer(grid(z=RAMP, w=SPREAD))
    other = producer(grid(a=RAMP + 100, Velocity=SPREAD))
    for kind, drop_down, expected in (
        (pv.SpanSpaceContour, "ContourBy", "z"),
        (pv.ContourSpectrum, "ContourBy", "z"),
        (pv.FlowOrthogonalStreamSurface, "Vectors", "w"),
        (pv.LineSaliencyOpacity, "ImportanceArray", "w"),
    ):
        pv.SetActiveSource(other)
        assert getattr(kind(Input=source), drop_down)[1] == expected


def test_fibres_do_not_start_on_their_colours(pv):
    fibres = pv.FiberPhantom(FibersPerBundle=3)
    fibres.UpdatePipeline()
    assert pv.LineSaliencyOpacity(Input=fibres).ImportanceArray[1] in ("Bundle", "CurveLength")


def test_an_exodus_file_starts_on_a_field(pv):
    mug = pv.OpenDataFile(real("grids/mug.e"))
    mug.UpdatePipeline(1.0)
    contour = pv.SpanSpaceContour(Input=mug)
    assert contour.ContourBy[1] == "convected"
    assert output(contour, time=1.0).GetNumberOfCells()


def test_the_volumes_arrays_come_before_a_patchs(pv, log):
    case = pv.OpenDataFile(real("grids/ensight_polyhedra/TEST.case"))
    case.UpdatePipeline()
    assert pv.SpanSpaceContour(Input=case).ContourBy[1] == "Pressure"
    assert pv.FlowOrthogonalStreamSurface(Input=case).Vectors[1] == "Velocity"
    pv.FlowOrthogonalStreamSurface(Input=case, Vectors=["CELLS", "Face_Velocity"]).UpdatePipeline()
    assert "'Face_Velocity' lies only on surfaces" in log.error()
    blocks = [grid(z=RAMP), grid(z=RAMP), grid(a=RAMP)]
    assert resolve_choice(blocks[::-1], ArrayChoice(0, ""), 1, "").name == "z"
    group = pv.GroupDatasets(Input=list(map(producer, blocks)))
    group.UpdatePipeline()
    assert pv.ContourSpectrum(Input=group).ContourBy[1] == "z"


def test_without_a_fitting_array_none_is_made_up(pv, log):
    surface = pv.FlowOrthogonalStreamSurface(Input=producer(grid(z=RAMP)))
    surface.UpdatePipeline()
    assert "has no vector array" in log.error()


def with_vectors(pv):
    source = pv.Calculator(Input=pv.Wavelet(), ResultArrayName="V", Function="coords + 20 * iHat")
    source.UpdatePipeline()
    return source


@pytest.mark.parametrize("name", ["SpanSpaceContour", "ContourSpectrum"])
def test_parts_of_vectors_are_listed_and_serve_if_there_is_no_scalar(pv, name):
    source = pv.PassArrays(Input=with_vectors(pv), PointDataArrays=["V"])
    source.UpdatePipeline()
    proxy = getattr(pv, name)(Input=source)
    listed = proxy.SMProxy.GetProperty("ContourBy").FindDomain("vtkSMArrayListDomain")
    assert set(map(listed.GetString, range(listed.GetNumberOfStrings()))) == {"V_Magnitude", "V_X", "V_Y", "V_Z"}
    assert proxy.ContourBy[1] == "V_Magnitude"
    assert output(proxy).GetNumberOfElements(1 if name == "SpanSpaceContour" else 6)  # cells or rows
    source.PointDataArrays = ["V", "RTData"]
    source.UpdatePipeline()
    assert listed.GetNumberOfStrings() == 5


@pytest.mark.parametrize("slider", [0, 1])
def test_a_new_array_gets_an_isovalue_in_its_range(pv, slider):
    contour = pv.SpanSpaceContour(Input=with_vectors(pv), ContourBy=["POINTS", "RTData"], UseSlider=slider)
    contour.Isovalue = 200
    output(contour)
    for name, middle in (("V_X", 20), ("V_Y", 0), ("V_Z", 0)):
        contour.ContourBy = ["POINTS", name]
        assert output(contour).GetScalarRange() == (middle, middle)


def test_isovalues_that_a_script_sets_before_their_array_are_kept(pv):
    contour = pv.SpanSpaceContour(Input=with_vectors(pv), ContourBy=["POINTS", "RTData"])
    output(contour)
    contour.Isovalue, contour.Isosurfaces = 45, [44, 46]  # as for a later time step
    contour.ContourBy = ["POINTS", "V_X"]
    assert (contour.Isovalue, list(contour.Isosurfaces)) == (45, [44, 46])


def test_the_colours_and_the_legend_go_with_a_new_array_if_the_last_is_gone(pv, view):
    contour = pv.SpanSpaceContour(Input=with_vectors(pv), ContourBy=["POINTS", "V_X"])
    display = pv.Show(contour, view)
    display.SetScalarBarVisibility(view, True)
    for name, colours in (("V_Y", "V_Y"), ("RTData", "RTData"), ("V_Z", "RTData")):
        contour.ContourBy = ["POINTS", name]
        view.Update()
        legends = [each for each in view.Representations if each.GetXMLName() == "ScalarBarWidgetRepresentation"]
        assert [display.ColorArrayName[1]] == [each.Title for each in legends if each.Visibility] == [colours]


def test_field_arrays_are_not_offered(pv):
    room = pv.OpenDataFile(real("fields/hot_room/case.foam"))
    room.UpdatePipeline()
    assert "CasePath" in room.FieldData.keys()  # noqa: SIM118
    contour = pv.SpanSpaceContour(Input=room)
    listed = contour.SMProxy.GetProperty("ContourBy").FindDomain("vtkSMArrayListDomain")
    entries = [(listed.GetString(i), listed.GetFieldAssociation(i)) for i in range(listed.GetNumberOfStrings())]
    assert "U_X" in dict(entries) and "CasePath" not in dict(entries)
    assert len(set(entries)) == len(entries)

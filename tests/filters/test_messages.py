"""Nothing is dropped in silence, a slip gets a plain message, and Abort stops one run."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkTable
from vtkmodules.vtkFiltersCore import vtkElevationFilter
from vtkmodules.vtkFiltersSources import vtkRandomHyperTreeGridSource

from strandline.filters.arrays import to_vtk
from strandline.filters.fiber_phantom import FiberPhantom
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from strandline.filters.line_saliency_opacity import LineSaliencyOpacity
from strandline.filters.nearest_curves import NearestCurves
from strandline.filters.span_space_contour import SpanSpaceContour
from support import bad_data
from support.catalogue import DESCRIPTORS, FILTERS, FLOW_FILTERS, LINE_FILTERS, SOURCES, VOLUME_FILTERS, class_of
from support.pipeline import attach, cloud, multiblock, polylines, run


def named(**blocks):
    group = multiblock(*blocks.values())
    for number, name in enumerate(blocks):
        group.GetMetaData(number).Set(group.NAME(), name)
    return group


def good_inputs(name):
    first = bad_data.lines() if name in LINE_FILTERS else bad_data.tetrahedra()
    seed = bad_data.with_arrays(polylines([[[0.2, 0.2, 0.2], [0.3, 0.7, 0.3]]]))
    if name in VOLUME_FILTERS:
        return [first, bad_data.image()]
    return [first, seed if name.endswith("Seed") else bad_data.triangles()][: class_of(name).input_count]


def update(algorithm, inputs):
    """The size of the output."""
    sources = [bad_data.Series(data) for data in inputs]
    for port, source in enumerate(sources):
        algorithm.SetInputConnection(port, source.GetOutputPort())
    if "EdgeLength" in algorithm.descriptor.properties:
        algorithm.SetEdgeLength(0.1)
    algorithm.UpdateTimeStep(0.75)
    output = algorithm.GetOutputDataObject(0)
    return output.GetNumberOfElements(output.POINT) + output.GetNumberOfElements(output.ROW)


@pytest.mark.parametrize("name", FILTERS)
def test_blocks_that_are_no_data_sets_are_named_in_every_input(name, log):
    trees, table = vtkRandomHyperTreeGridSource(), vtkTable()
    trees.Update()
    attach(table.GetRowData(), x=np.arange(3.0))
    for port in range(class_of(name).input_count):
        inputs = good_inputs(name)
        inputs[port] = named(good=inputs[port], trees=trees.GetOutputDataObject(0), probes=table, none=vtkTable())
        assert update(class_of(name)(), inputs)
        skipped = [line.split(": ")[1].split(",")[0] for line in log.warnings() if "no data set" in line]
        assert skipped == ["skipped the block 'trees'", "skipped the block 'probes'"]


def test_blocks_that_a_filter_cannot_use_are_named(log):
    bare, far = bad_data.image(), bad_data.triangles()
    bare.GetPointData().Initialize()
    group = named(flow=bad_data.tetrahedra(), solid=bare, probes=cloud(np.eye(3) * 9), fibres=bad_data.lines())
    run(SpanSpaceContour, group, ContourBy=("POINTS", "s"), Isosurfaces=[1.0])
    assert [line.split(",")[0][-8:].strip() for line in log.warnings()] == ["'solid'", "'probes'"]
    run(NearestCurves, group)
    assert "not lines, and with them the blocks 'flow', 'solid', 'probes'." in log.warning()
    run(NearestCurves, named(fibres=bad_data.lines(), probes=cloud(np.eye(3))))
    assert "skipped the block 'probes', with points but no lines" in log.warning()
    lines = named(with_array=bad_data.lines(), without=polylines([np.eye(3)]))
    run(LineSaliencyOpacity, lines, Importance="Array", ImportanceArray=("POINTS", "s"))
    assert "no array 's' in the block 'without'" in log.warning()
    patch = bad_data.image(4, 4, 1)
    run(FlowOrthogonalStreamSurface, named(flow=bad_data.tetrahedra(), solid=bare, wall=patch, far=far), EdgeLength=0.1)
    assert [line.split(",")[0].split()[-1] for line in log.warnings()] == ["'solid'", "'far'"]


@pytest.mark.parametrize(
    ("properties", "reason"),
    [
        ({"Search": "Within Radius", "Radius": 0.5, "QueryPoint": (99, 0, 0)}, "none is within 0.5 of the query"),
        ({"MinimumLength": 1e6}, "none of an allowed length"),
        ({"NumberOfCurves": 99, "Invert": 1}, "Invert is on"),
        ({"Combine": "Intersection"}, "the intersection leaves none"),
    ],
)
def test_an_empty_selection_says_why_in_the_panel(properties, reason):
    data, nearest = bad_data.lines(), NearestCurves()
    attach(data.GetCellData(), Selected=np.zeros(data.GetNumberOfCells()))
    assert not run(nearest, data, **properties).GetNumberOfCells()
    assert reason in nearest.GetSummary()
    run(nearest, multiblock())
    assert nearest.GetSummary() == "The input is empty"


def test_an_empty_contour_says_why(log):
    run(SpanSpaceContour, bad_data.with_arrays(cloud(np.eye(3))))
    assert "skipped the input, with points but no cells" in log.warning()
    data = bad_data.tetrahedra()
    run(SpanSpaceContour, data, Isosurfaces=[data.GetPointData().GetArray("s").GetRange()[1]])
    assert "the greatest value" in log.warning()


@pytest.mark.parametrize("odd", [b"Temp\xe9rature", "温度 [°C]", "a\nb", "%s {0} 'x' _X", " "], ids=repr)
@pytest.mark.parametrize("name", FILTERS)
def test_an_odd_array_name_is_a_name_like_any_other(name, odd, log):
    algorithm, inputs = class_of(name)(), good_inputs(name)
    for data in inputs:
        data.GetPointData().RemoveArray("s" if name in FLOW_FILTERS else "v")
        data.GetPointData().GetArray(0).SetName(odd)
        data.GetPointData().AddArray(to_vtk(np.zeros(data.GetNumberOfPoints())))  # with no name at all
    for mode, elements in {"Importance": (5,), "Order": (1,), "FirstPoints": (3,)}.items():
        if mode in algorithm.descriptor.properties:
            algorithm.store(mode, elements)
    assert update(algorithm, inputs)
    log.warnings()
    if any(each.is_array for each in algorithm.descriptor.properties.values()):
        algorithm.SetInputArrayToProcess(0, 0, 0, 0, odd)
        assert update(algorithm, inputs)
        log.warnings()
        algorithm.SetInputArrayToProcess(0, 0, 0, 0, b"\xe9_X")
        assert not update(algorithm, inputs)
        assert "no array named 'é_X'" in log.error()


@pytest.mark.parametrize("name", FILTERS + SOURCES)
def test_a_mistyped_property_gets_a_message_that_names_it(name, log):
    inputs = good_inputs(name)
    for each in DESCRIPTORS[name].properties.values():
        if each.is_array or each.is_list or each.kind is str:
            continue
        slips = [("crossing",) * len(each.default), (None,) * len(each.default), (1,) * 7]
        for slip in [*slips, (1.5,) * len(each.default)] if each.kind is int else slips:
            algorithm = class_of(name)()
            getattr(algorithm, each.command)(*slip)
            run(algorithm, *inputs)
            assert each.label in log.error()


@pytest.mark.parametrize("association", ["vtkDataObject::FIELD_ASSOCIATION_CELLS", "CELLS", "1", 1])
def test_vtks_other_ways_to_choose_an_array_work(association):
    data = bad_data.image()
    attach(data.GetCellData(), s=np.arange(27.0) + 100)
    for arguments in ((0, 0, 0, association, "s"), ("s", association)):
        contour = SpanSpaceContour()
        contour.SetInputArrayToProcess(*arguments)
        assert run(contour, data, Isosurfaces=[110.5]).GetNumberOfCells()


@pytest.mark.parametrize("make", [bad_data.tetrahedra, lambda: bad_data.image(90, 90, 90, spacing=0.01)])
def test_many_isovalues_show_progress_and_can_be_aborted(make, log):
    contour, seen = SpanSpaceContour(), []

    def abort_halfway(algorithm, _):
        seen.append(algorithm.GetProgress())
        if 0.45 < seen[-1] < 1:
            algorithm.SetAbortExecute(1)

    contour.AddObserver("ProgressEvent", abort_halfway)
    assert not run(contour, make(), Isosurfaces=np.linspace(0.2, 2.4, 40).tolist()).GetNumberOfCells()
    assert "aborted" in log.warning()
    assert len(set(seen)) > 8 and max(each for each in seen if each < 1) < 0.5


@pytest.mark.parametrize("moment", [0.0, 1.0])
def test_an_abort_reaches_neither_the_next_run_nor_the_filters_downstream(moment, log):
    phantom, downstream = FiberPhantom(), vtkElevationFilter()
    downstream.SetInputConnection(phantom.GetOutputPort())
    observer = phantom.AddObserver(
        "ProgressEvent", lambda own, _: own.GetProgress() == moment and own.SetAbortExecute(1)
    )
    run(phantom, FibersPerBundle=2)
    phantom.RemoveObserver(observer)
    log.warnings()
    assert not phantom.GetAbortExecute()
    phantom.SetFibersPerBundle(3)
    downstream.Update()
    assert downstream.GetOutput().GetNumberOfCells() == 15

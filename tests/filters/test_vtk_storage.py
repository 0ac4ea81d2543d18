"""However a VTK stores a data set, the result is the same. CI runs this on the newest VTK too."""

import numpy as np
import pytest
from vtkmodules import vtkCommonCore
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersAMR import vtkAMRGaussianPulseSource
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkContourFilter
from vtkmodules.vtkIOIOSS import vtkIOSSReader

from strandline.filters.data.blocks import leaves
from strandline.filters.data.copies import shallow_copy
from strandline.filters.nearest_points import NearestPoints
from strandline.filters.span_space_contour import SpanSpaceContour
from support import bad_data
from support.catalogue import FILTERS, LINE_FILTERS, VOLUME_FILTERS, class_of
from support.data import real
from support.pipeline import attach, cloud, point_array, points, polylines, run


def with_separate_components(data):
    """A copy whose points and point arrays keep each component apart, as those of Catalyst and Exodus do."""
    copy = data.NewInstance()
    copy.DeepCopy(data)
    for plain in (copy.GetPoints().GetData(), copy.GetPointData().GetArray("s"), copy.GetPointData().GetArray("v")):
        separate = vtkCommonCore.vtkSOADataArrayTemplate["float64"]()
        separate.SetName(plain.GetName())
        separate.SetNumberOfComponents(plain.GetNumberOfComponents())
        separate.SetNumberOfTuples(plain.GetNumberOfTuples())
        for component in range(plain.GetNumberOfComponents()):
            separate.CopyComponent(component, plain, component)
        assert not separate.HasStandardMemoryLayout()
        if plain is copy.GetPoints().GetData():
            copy.GetPoints().SetData(separate)
        else:
            copy.GetPointData().AddArray(separate)
    return copy


def with_implicit_arrays(data):
    """A copy in which `label`, the cell types and the offsets are computed, where this VTK can."""
    copy = data.NewInstance()
    copy.DeepCopy(data)
    if hasattr(vtkCommonCore, "vtkConstantArray"):
        label = vtkCommonCore.vtkConstantArray["float64"]()
        label.ConstructBackend(3.0)
        label.SetName("label")
        label.SetNumberOfTuples(data.GetNumberOfPoints())
        copy.GetPointData().AddArray(label)
    if isinstance(copy, vtkUnstructuredGrid):
        cells = copy.GetCells()
        cells.SetData(4, cells.GetConnectivityArray())
        copy.SetCells(10, cells)
    return copy


def updated(name, inputs):
    algorithm = class_of(name)()
    sources = [bad_data.Series(data) for data in inputs[: algorithm.input_count]]
    for port, source in enumerate(sources):
        algorithm.SetInputConnection(port, source.GetOutputPort())
    if "EdgeLength" in algorithm.descriptor.properties:
        algorithm.SetEdgeLength(0.1)
    algorithm.UpdateTimeStep(0.75)
    return shallow_copy(algorithm.GetOutputDataObject(0))


def columns(output):
    arrays = output.GetRowData() if output.IsA("vtkTable") else output.GetPointData()
    found = map(arrays.GetArray, range(arrays.GetNumberOfArrays()))
    return {each.GetName(): [each.GetTuple(i) for i in range(each.GetNumberOfTuples())] for each in found}


@pytest.mark.parametrize("store", [with_separate_components, with_implicit_arrays])
@pytest.mark.parametrize("name", FILTERS)
def test_arrays_of_any_layout_give_the_plain_result(name, store, log):
    inputs = [bad_data.lines() if name in LINE_FILTERS else bad_data.tetrahedra(), bad_data.tetrahedra()]
    if name.endswith("Seed"):
        inputs[1] = bad_data.with_arrays(polylines([[[0.2, 0.2, 0.2], [0.3, 0.7, 0.3]]]))
    if name in VOLUME_FILTERS:
        inputs[1] = bad_data.lattice()
    for data in inputs:
        attach(data.GetPointData(), label=np.full(data.GetNumberOfPoints(), 3.0))
    expected = columns(updated(name, inputs))
    warnings = log.warnings()
    assert all(expected.values()) and expected
    np.testing.assert_equal(columns(updated(name, [store(data) for data in inputs])), expected)
    assert log.warnings() == warnings


def amr():
    source = vtkAMRGaussianPulseSource()
    source.Update()
    return source.GetOutputDataObject(0)


@pytest.mark.parametrize("name", FILTERS)
def test_amr_gets_a_result_or_one_line(name, log):
    algorithm = class_of(name)()
    output = run(algorithm, *[amr(), amr()][: algorithm.input_count])
    if name in ("NearestPoints", "DistanceToGeometry", "DensityPeakClustering", "FarthestPointSampling"):
        assert sum(leaf.data.GetNumberOfPoints() for leaf in leaves(output)) > 500
    elif name in ("FlowOrthogonalStreamSurface", "EvenStreamlines", "SpanSpaceContour", "SpanSpaceSlice"):
        assert output.GetNumberOfCells()  # the centroids serve as vectors
    elif name == "ContourSpectrum":
        assert output.GetNumberOfRows()
    else:
        log.error()


def test_every_level_of_amr_gets_its_distances():
    blocks = leaves(run(NearestPoints, amr(), cloud([[0, 0, 0]])))
    assert len(blocks) == 3
    for block in (leaf.data for leaf in blocks):
        places = [block.GetPoint(i) for i in range(block.GetNumberOfPoints())]
        np.testing.assert_allclose(point_array(block, "Distance"), np.linalg.norm(places, axis=1))


def test_an_exodus_file_gives_the_surface_of_contour():
    reader = vtkIOSSReader()
    reader.SetFileName(real("grids/mug.e"))
    reader.UpdateTimeStep(1.0)
    mug = reader.GetOutputDataObject(0)
    found = leaves(run(SpanSpaceContour, mug, ContourBy=("POINTS", "diffused"), Isosurfaces=[0.5]))
    append, contour = vtkAppendFilter(), vtkContourFilter()
    for leaf in leaves(mug):
        append.AddInputData(leaf.data)
    contour.SetInputConnection(append.GetOutputPort())
    contour.SetInputArrayToProcess(0, 0, 0, 0, "diffused")
    contour.SetValue(0, 0.5)
    contour.Update()
    assert sum(leaf.data.GetNumberOfCells() for leaf in found) == contour.GetOutput().GetNumberOfCells() > 0
    heights = np.concatenate([points(leaf.data) for leaf in found])[:, 2]
    assert heights.mean() == pytest.approx(points(contour.GetOutput())[:, 2].mean(), abs=1e-5)

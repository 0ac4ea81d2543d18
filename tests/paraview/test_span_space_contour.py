import numpy as np
import pytest
from scipy.spatial import cKDTree

from strandline.filters.data import keys
from strandline.filters.data.blocks import leaves
from support.contour_grids import assert_same_surface
from support.data import real
from support.pipeline import output, point_array, points


def opened(pv, name):
    reader = pv.OpenDataFile(real(name))
    reader.UpdatePipeline()
    return reader


def assert_same_blocks(ours, theirs, **options):
    pairs = list(zip(leaves(ours), leaves(theirs), strict=True))
    assert pairs
    for one, other in pairs:
        assert one.flat_index == other.flat_index
        assert one.data.GetNumberOfLines() == other.data.GetNumberOfLines()
        if other.data.GetNumberOfPolys():
            assert_same_surface(one.data, other.data, **options)


@pytest.mark.parametrize(
    ("name", "array"),
    [
        ("grids/pipe_flow.vtu", "Pressure"),
        ("grids/beam_tet4.vtu", "VonMises_stress"),
        ("grids/post.vtk", "Pressure"),
        ("grids/tetraMesh.vtk", "scalars"),
        ("grids/CylinderQuadratic.vtk", "pressure"),
        ("grids/AngularSector.vtk", "PointId"),
        ("grids/PentaHexa.vtk", "scalar2"),
        ("grids/ensight_elements/elements.case", "pointScalars"),
        ("fields/disk_out_ref.ex2", "Temp"),
        ("fields/bluntfin.vts", "Density"),
        ("fields/carotid.vtk", "scalars"),
    ],
)
def test_real_grids_give_contours_surface_with_and_without_the_index(pv, name, array):
    reader = opened(pv, name)
    ours, theirs = (make(Input=reader, ContourBy=["POINTS", array]) for make in (pv.SpanSpaceContour, pv.Contour))
    low, high = reader.PointData[array].GetRange()
    for shares in ([0.47], [0.23, 0.61]):
        ours.Isosurfaces = theirs.Isosurfaces = [float(np.float32(low + share * (high - low))) for share in shares]
        assert_same_blocks(output(ours), output(theirs), same_diagonals="Penta" not in name)


@pytest.mark.parametrize(
    ("name", "array"), [("grids/ensight_polyhedra/TEST.case", "Pressure"), ("grids/beam_tet4.vtu", "E_VonMises")]
)
def test_real_cell_arrays(pv, log, name, array):
    reader = opened(pv, name)
    ours = pv.SpanSpaceContour(Input=reader, ContourBy=["CELLS", array])
    averaged = pv.CellDatatoPointData(Input=reader)
    averaged.UpdatePipeline()
    theirs = pv.Contour(Input=averaged, ContourBy=["POINTS", array])
    ours.Isosurfaces = theirs.Isosurfaces = [np.mean(averaged.PointData[array].GetRange())]
    assert_same_blocks(output(ours), output(theirs), same_diagonals="polyhedra" not in name)
    assert all("seams" in line or "skipped the block 'Surface'" in line for line in log.warnings())


def test_each_time_step_gives_contours_surface(pv):
    mug = opened(pv, "grids/mug.e")
    ours, theirs = (
        make(Input=mug, ContourBy=["POINTS", "diffused"], Isosurfaces=[0.75])
        for make in (pv.SpanSpaceContour, pv.Contour)
    )
    for time in mug.TimestepValues[1::5]:
        assert_same_blocks(output(ours, time=time), output(theirs, time=time))


def test_cells_that_list_too_many_points_are_refused(pv, log):
    assert output(pv.SpanSpaceContour(Input=opened(pv, "grids/notch_stress.vtk"))).GetNumberOfPoints() == 0
    assert log.error().startswith("Span-Space Contour: cell 0 lists 20 points, but a cell of type 12 has 8.")


@pytest.mark.parametrize("name", ["grids/pipe_flow.vtu", "grids/beam_tet4.vtu"])
def test_defaults_are_contours(pv, name):
    reader = opened(pv, name)
    ours, theirs = pv.SpanSpaceContour(Input=reader), pv.Contour(Input=reader)
    assert list(ours.ContourBy) == list(theirs.ContourBy)
    assert list(ours.Isosurfaces) == list(theirs.Isosurfaces) == [ours.Isovalue]
    assert_same_surface(output(ours), output(theirs))


def test_a_script_changes_by_one_word(pv):
    grid = pv.Tetrahedralize(Input=pv.Wavelet())
    ours, theirs = (
        output(make(Input=grid, ContourBy=["POINTS", "RTData"], Isosurfaces=[150], ComputeNormals=1, ComputeScalars=1))
        for make in (pv.SpanSpaceContour, pv.Contour)
    )
    same = cKDTree(points(theirs)).query(points(ours))[1]
    agreement = np.einsum("ij,ij->i", point_array(ours, "Normals"), point_array(theirs, "Normals")[same])
    assert np.quantile(agreement, 0.01) > 0.999
    assert ours.GetPointData().GetScalars().GetRange() == (150, 150)


def test_pieces_ask_for_ghost_cells_and_their_normals_match(pv):
    voxels = pv.Threshold(Input=pv.Wavelet(), Scalars=["POINTS", "RTData"], LowerThreshold=0, UpperThreshold=1000)
    contour = pv.SpanSpaceContour(Input=voxels, Isosurfaces=[150])
    whole = output(contour).NewInstance()
    whole.DeepCopy(output(contour))
    count = 0
    for number in range(3):
        contour.GetClientSideObject().UpdatePiece(number, 3, 0)
        piece = contour.GetClientSideObject().GetOutputDataObject(0)
        count += piece.GetNumberOfCells()
        distances, same = cKDTree(points(whole)).query(points(piece))
        assert distances.max() == 0
        assert np.allclose(point_array(piece, "Normals"), point_array(whole, "Normals")[same], atol=1e-5)
    assert count == whole.GetNumberOfCells()


@pytest.mark.parametrize("array", ["V_X", "V_Z", "V_Magnitude"])
def test_a_component_of_a_vector_is_contoured_as_in_contour_with_one_index(pv, array):
    ours, theirs = (
        make(Input=opened(pv, "fields/disk_out_ref.ex2"), ContourBy=["POINTS", array])
        for make in (pv.SpanSpaceContour, pv.Contour)
    )
    for isovalue in (0.5, 1.0, 1.5):
        ours.Isosurfaces = theirs.Isosurfaces = [isovalue]
        assert_same_blocks(output(ours), output(theirs))
    assert ours.GetClientSideObject().index_builds == 1


@pytest.mark.parametrize("precision", ["Single", "Double", "Same as input"])
def test_a_recorded_trace_of_contour_runs(pv, precision):
    traced = {"PointMergeMethod": "Uniform Binning", "GenerateTriangles": 1, "ComputeGradients": 0}
    ours, theirs = (
        output(make(Input=opened(pv, "grids/post.vtk"), OutputPointsPrecision=precision, **traced))
        for make in (pv.SpanSpaceContour, pv.Contour)
    )
    assert ours.GetPoints().GetData().GetDataTypeAsString() == ("double" if precision == "Double" else "float")
    assert_same_surface(ours, theirs)


@pytest.mark.parametrize(
    "wish", [{"PointMergeMethod": "Don't Merge Points"}, {"GenerateTriangles": 0}, {"ComputeGradients": 1}]
)
def test_what_only_contour_can_do_gets_a_warning(pv, log, wish):
    assert output(pv.SpanSpaceContour(Input=pv.Wavelet(), **wish)).GetNumberOfCells()
    assert len(log.warnings()) == 1


def test_the_slider_starts_in_the_middle_of_an_input_that_was_never_updated(pv):
    grid = pv.Tetrahedralize(Input=pv.Wavelet())
    levels = point_array(output(pv.SpanSpaceContour(Input=grid, UseSlider=1)), "RTData")
    assert len(levels) and levels == pytest.approx(np.mean(grid.PointData["RTData"].GetRange()))


def test_a_new_isovalue_reads_no_input_again_beside_a_stock_contour(pv, monkeypatch):
    reader = opened(pv, "grids/pipe_flow.vtu")
    ours, theirs = (make(Input=reader, ContourBy=["POINTS", "Pressure"]) for make in (pv.SpanSpaceContour, pv.Contour))
    readings, checksum = [], keys.checksum
    monkeypatch.setattr(keys, "checksum", lambda values: readings.append(values.shape) or checksum(values))
    for isovalue in (1300, 1310, 1320):
        readings.clear()
        for contour in (theirs, ours):
            contour.Isosurfaces = [isovalue]
            assert output(contour).GetNumberOfCells()
        assert bool(readings) == (isovalue == 1300)


def q_criterion(pv):
    fin = pv.Calculator(Input=opened(pv, "fields/bluntfin.vts"), ResultArrayName="U", Function="Momentum / Density")
    return pv.Gradient(Input=fin, ScalarArray=["POINTS", "U"], ComputeQCriterion=1)


def test_every_percentile_of_q_on_the_blunt_fin_gives_a_surface_where_values_give_specks(pv):
    source = q_criterion(pv)
    values = point_array(output(source), "Q Criterion").astype(float)
    contour = pv.SpanSpaceContour(Input=source, ContourBy=["POINTS", "Q Criterion"], SliderScale="Percentile")
    assert np.histogram(values, 100)[0].max() > 0.9 * len(values)
    for percentile in (5, 30, 70, 90, 97):
        contour.Percentile = percentile
        surface = output(contour)
        assert surface.GetNumberOfCells() > 2000
        assert surface.GetScalarRange()[0] == pytest.approx(np.percentile(values, percentile), rel=1e-6)


@pytest.mark.parametrize("of_cells", [True, False])
def test_amr_gives_the_surface_of_contour(pv, of_cells):
    amr = pv.AMRGaussianPulseSource(RootSpacing=0.25)
    averaged = pv.CellDatatoPointData(Input=amr)
    averaged.UpdatePipeline()
    chosen = {"Isosurfaces": [0.02 * averaged.PointData["Gaussian-Pulse"].GetRange()[1]]}
    theirs = pv.Contour(Input=averaged, ContourBy=["POINTS", "Gaussian-Pulse"], **chosen)
    ours = pv.SpanSpaceContour(Input=amr if of_cells else averaged, ContourBy=["CELLS", "Gaussian-Pulse"], **chosen)
    assert len(leaves(output(ours))) > 1
    assert_same_surface(*(output(pv.ExtractSurface(Input=pv.MergeBlocks(Input=each))) for each in (ours, theirs)))

"""Lines that 3D Slicer declares to be in LPS are saved in RAS."""

from pathlib import Path

import nibabel
import numpy as np
import pytest
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from strandline.core import read_tracts
from strandline.filters.arrays import make_polylines, to_vtk
from support.data import real
from support.pipeline import output, points

POINTS = np.concatenate([np.linspace([10, 12 + k, 8], [30, 20 + k, 28], 6) for k in range(4)])
TURN = np.array([-1, -1, 1])


def slicer_file(pv, path, space, change=lambda data: None):
    data = make_polylines(POINTS, np.arange(0, 25, 6))
    tag = vtkStringArray()
    tag.SetName("SPACE")
    tag.InsertNextValue(space)
    data.GetFieldData().AddArray(tag)
    change(data)
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    writer.Write()
    return pv.OpenDataFile(str(path))


def saved_points(pv, folder, source, **options):
    pv.SaveData(str(folder / "out.trk"), source, **options)
    return nibabel.streamlines.load(folder / "out.trk").streamlines.get_data()


def without_field_arrays(pv, lines):
    bare = pv.PassArrays(Input=lines)
    bare.FieldDataArrays = []
    return bare


FILTERS = {
    "none": lambda pv, lines: lines,
    "nearest": lambda pv, lines: pv.NearestCurves(Input=lines, NumberOfCurves=4),
    "opacity": lambda pv, lines: pv.LineSaliencyOpacity(Input=lines, Importance="Length"),
    "contraction": lambda pv, lines: pv.FiberContraction(Input=lines, Scale=0),
    "shading": lambda pv, lines: pv.LineShading(Input=lines),
    "grouped": lambda pv, lines: pv.GroupDatasets(Input=[lines]),
    "without field arrays": without_field_arrays,
}


@pytest.mark.parametrize("name", FILTERS)
def test_lps_is_honoured_after_any_filter(pv, name, tmp_path, log):
    source = FILTERS[name](pv, slicer_file(pv, tmp_path / "a.vtp", "LPS"))
    np.testing.assert_allclose(saved_points(pv, tmp_path, source), POINTS * TURN, atol=1e-4)
    assert any("declared to be in LPS" in text for text in log.warnings())


@pytest.mark.parametrize(
    ("declared", "chosen", "signs"), [("RAS", "Automatic", 1), ("LPS", "RAS", 1), ("", "LPS", TURN)]
)
def test_a_chosen_space_wins(pv, declared, chosen, signs, tmp_path):
    source = slicer_file(pv, tmp_path / "a.vtp", declared)
    np.testing.assert_allclose(saved_points(pv, tmp_path, source, InputSpace=chosen), POINTS * signs, atol=1e-4)
    assert np.array_equal(points(output(source)), POINTS)


@pytest.mark.parametrize(("space", "signs"), [(b"RAS", 1), (b"LPS", TURN)])
def test_the_title_of_a_legacy_file(pv, space, signs, tmp_path, log):
    content = Path(real("tracts/example.vtk")).read_bytes()
    (tmp_path / "a.vtk").write_bytes(content.replace(b"SPACE=RAS", b"SPACE=" + space))
    source = pv.Transform(Input=pv.OpenDataFile(str(tmp_path / "a.vtk")))
    np.testing.assert_allclose(saved_points(pv, tmp_path, source), points(output(source)) * signs, atol=1e-4)
    assert any("LPS" in text for text in log.warnings()) == (space == b"LPS")


def test_each_block_has_its_own_space_and_a_mixture_is_named(pv, tmp_path, log):
    both = pv.GroupDatasets(Input=[slicer_file(pv, tmp_path / f"{space}.vtp", space) for space in ("RAS", "LPS")])
    np.testing.assert_allclose(saved_points(pv, tmp_path, both), [*POINTS, *POINTS * TURN], atol=1e-4)
    assert "declared to be in LPS" in log.warning()
    saved_points(pv, tmp_path, pv.MergeBlocks(Input=both, MergePoints=0))
    assert "partly in LPS and partly in RAS" in log.warning()


def test_vectors_and_tensors_turn_with_the_points(pv, tmp_path, log):
    def add(data):
        data.GetPointData().SetVectors(to_vtk(POINTS, "vector"))
        data.GetPointData().SetTensors(to_vtk((POINTS[:, :, None] * POINTS[:, None]).reshape(-1, 9), "tensor"))

    pv.SaveData(str(tmp_path / "a.trx"), slicer_file(pv, tmp_path / "a.vtp", "LPS", add))
    tracts = read_tracts(tmp_path / "a.trx")
    assert "LPS" in log.warning() and np.array_equal(tracts.point_arrays["vector"], tracts.points)
    assert np.array_equal(tracts.point_arrays["tensor"], [np.outer(point, point).ravel() for point in tracts.points])

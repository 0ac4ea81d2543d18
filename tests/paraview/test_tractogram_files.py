import gzip
import os
import shutil
import zipfile
from pathlib import Path

import nibabel
import numpy as np
import pytest
from trx import trx_file_memmap

from strandline.core import Tractogram, read_tracts, write_tracts
from support.data import real
from support.lines import unpacked
from support.pictures import aim, pixels
from support.pipeline import cell_array, output, point_array, points
from support.tracts import bundle, saved, tck_by_hand, tsf_by_hand, tt_by_hand

FORMATS = ["a.trk", "a.tck", "a.trx"]


@pytest.mark.parametrize("name", ["sujet é 1.trk", "A.TRK", "a.trk.gz", "A.TRK.GZ", "a.b.tck", "A.TCK", "a.tck.gz"])
def test_open_data_file(pv, name, tmp_path):
    original = real("tracts/example.tck" if "tck" in name.lower() else "tracts/example.trk")
    content = Path(original).read_bytes()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.lower().endswith(".gz") else content)
    fibres = output(pv.OpenDataFile(str(tmp_path / name)))
    np.testing.assert_allclose(points(fibres), nibabel.streamlines.load(original).streamlines.get_data(), atol=2e-5)
    assert fibres.GetFieldData().GetAbstractArray("Space").GetValue(0) == "RAS+ mm"


def test_fibres_show_coloured_by_direction(pv, view, tmp_path):
    fibres = [np.array([[-1, 0, 0.5], [1, 0, 0.5]]), np.array([[0, 0, -1.0], [0, 0, 0]])]
    nibabel.streamlines.save(nibabel.streamlines.Tractogram(fibres, affine_to_rasmm=np.eye(4)), str(tmp_path / "a.tck"))
    pv.Show(pv.OpenDataFile(str(tmp_path / "a.tck")), view).LineWidth = 5
    aim(view, (0, -5, 0))
    red, green, blue = pixels(view)[:, 200].T
    assert (red - np.maximum(green, blue))[150:].max() > 120 and (blue - np.maximum(red, green))[:150].max() > 120


def test_open_select_contract_and_save_keeps_groups_and_header(pv, tmp_path, log):
    path = shutil.copyfile(real("tracts/afq_arcuate.trx"), str(tmp_path / "in.TRX"))
    chosen = pv.NearestCurves(Input=pv.OpenDataFile(path), NumberOfCurves=490, QueryPoint=[30, 0, 0])
    contracted = pv.FiberContraction(Input=chosen)
    pv.SaveData(str(tmp_path / "out.trx"), contracted, SaveWorkingArrays=1)
    assert "no longer anatomy" in log.warning()
    before, after = trx_file_memmap.load(path), trx_file_memmap.load(str(tmp_path / "out.trx"))
    assert np.array_equal(after.streamlines.get_data(), points(output(contracted)))
    assert np.array_equal(after.header["VOXEL_TO_RASMM"], before.header["VOXEL_TO_RASMM"])
    assert after.data_per_streamline["CurveId"][after.groups["ARC_R"], 0].tolist() == sorted(before.groups["ARC_R"])
    assert set(after.data_per_vertex) == {"Displacement", "NeighborCount", "Opacity"}


def test_a_trk_is_saved_as_it_was_read(pv, tmp_path, log):
    pv.SaveData(str(tmp_path / "a.trk"), pv.OpenDataFile(real("tracts/stroke.trk")))
    assert "31 of the 237,468 points" in log.warning()  # which lie outside the original's grid too
    before, after = (nibabel.streamlines.load(path) for path in (real("tracts/stroke.trk"), str(tmp_path / "a.trk")))
    np.testing.assert_allclose(after.streamlines.get_data(), before.streamlines.get_data(), atol=1e-4)
    for field in (
        "voxel_to_rasmm",
        "dimensions",
        "voxel_sizes",
        "voxel_order",
        "nb_streamlines",
        "nb_scalars_per_point",
    ):
        assert np.array_equal(after.header[field], before.header[field])


def test_streamlines_are_saved_whole_and_lost_arrays_are_named(pv, tmp_path, log):
    office = pv.OpenDataFile(real("fields/office.binary.vtk"))
    office.UpdatePipeline()
    tracer = pv.StreamTracer(Input=office, SeedType="Point Cloud")
    pv.SaveData(str(tmp_path / "flow.tck"), tracer)
    assert "IntegrationTime" in log.warning()
    assert len(nibabel.streamlines.load(str(tmp_path / "flow.tck")).streamlines) == len(
        set(cell_array(output(tracer), "SeedIds"))
    )


def test_a_stride_keeps_each_fibres_index(pv):
    reader = pv.OpenDataFile(real("tracts/fornix.trk"))
    reader.Stride, reader.MaximumNumberOfFibers = 50, 4
    assert cell_array(output(reader), "CurveId").tolist() == [0, 50, 100, 150]


def test_a_bad_file_or_a_bad_save_is_one_line(pv, tmp_path, log):
    assert output(pv.OpenDataFile(real("tracts/formats/no_header_end.tck"))).GetNumberOfPoints() == 0
    assert "no_header_end.tck: its header has no END line" in log.error()
    (tmp_path / "old.trk").write_text("old")
    pv.SaveData(str(tmp_path / "old.trk"), pv.Sphere())
    assert "no lines" in log.error() and (tmp_path / "old.trk").read_text() == "old"


def test_an_error_upstream_does_not_empty_an_existing_file(pv, tmp_path, log):
    path = shutil.copyfile(real("tracts/fornix.trk"), str(tmp_path / "keep.trk"))
    pv.SaveData(path, pv.FiberContraction(Input=pv.OpenDataFile(path), MaximumScale=1e-6))
    assert "left as it was" in log.errors()[-1] and len(nibabel.streamlines.load(path).streamlines) == 300


def test_numbered_files_open_together(pv):
    fibres = output(pv.OpenDataFile([real("tracts/fornix.trk"), real("tracts/formats/complex.trk")]))
    assert np.bincount(cell_array(fibres, "FileIndex")).tolist() == [300, 3]


def test_the_reader_shades_unless_told_not_to(pv):
    reader = pv.OpenDataFile(real("tracts/stroke.trk"))
    fibres = nibabel.streamlines.load(real("tracts/stroke.trk")).streamlines
    lengths = [np.linalg.norm(np.diff(fibre, axis=0), axis=1).sum() for fibre in fibres[::50]]
    np.testing.assert_allclose(cell_array(output(reader), "CurveLength")[::50], lengths, rtol=1e-4)
    assert output(reader).GetPointData().GetScalars() is None
    assert unpacked(point_array(output(reader), "LineShading"))[2].mean() > 0.3
    reader.AmbientOcclusion = 0
    assert unpacked(point_array(output(reader), "LineShading"))[2].max() < 2e-3


@pytest.mark.parametrize("name", ["a.tck", "a.trx", "a.trk.gz", "a.tck.gz"])
def test_the_arrays_for_drawing_are_neither_saved_nor_missed(pv, name, tmp_path):
    pv.SaveData(str(tmp_path / name), pv.OpenDataFile(real("tracts/formats/standard.trk")))
    again = read_tracts(tmp_path / name)
    assert again.point_arrays == {} == again.fibre_arrays and len(again.offsets) == 121


@pytest.mark.parametrize("filtered", [False, True])
def test_a_files_own_arrays_with_the_suites_names_survive(pv, filtered, tmp_path):
    at_points = {name: np.full((4, 1), 5, np.float32) for name in ("Speed", "Occlusion", "LineShading")}
    at_fibres = {name: np.full((2, 1), 7, np.float32) for name in ("CurveLength", "Support")}
    write_tracts(tmp_path / "in.trx", Tractogram(np.eye(4, 3), np.array([0, 2, 4]), at_points, at_fibres))
    source = pv.OpenDataFile(str(tmp_path / "in.trx"))
    pv.SaveData(str(tmp_path / "out.trx"), pv.NearestCurves(Input=source) if filtered else source)
    again = read_tracts(tmp_path / "out.trx")
    assert [again.point_arrays[name].ravel().tolist() for name in ("Speed", "Occlusion", "LineShading_")] == [
        [5] * 4
    ] * 3
    assert [again.fibre_arrays[name].ravel().tolist() for name in at_fibres] == [[7] * 2] * 2


def test_a_trx_folder_opens(pv, tmp_path):
    with zipfile.ZipFile(saved(tmp_path, "a.trx")) as archive:
        archive.extractall(tmp_path / "folder.trx")
    assert np.array_equal(points(output(pv.OpenDataFile(str(tmp_path / "folder.trx")))), bundle().points)


@pytest.mark.parametrize(("stride", "most", "ids"), [(1, 0, [0, 2, 3, 4, 5, 6]), (2, 0, [0, 2, 3, 5]), (1, 1, [0, 3])])
def test_ids_count_on_over_files_and_empty_fibres(pv, stride, most, ids, tmp_path, log):
    first = tck_by_hand(tmp_path / "a.tck", [np.eye(3), [], np.eye(3)], count=0)
    reader = pv.TractogramReader(FileName=[str(first), str(saved(tmp_path, "b.trk", bundle(4)))])
    reader.Stride, reader.MaximumNumberOfFibers = stride, most
    assert cell_array(output(reader), "CurveId").tolist() == ids
    assert ["skipped 1 fibres without points" in text for text in log.warnings()] == [True] * (len(ids) == 6)


@pytest.mark.parametrize(("second", "ids"), [([5, 6], [9, 7, 5, 6]), ([7, 8], [0, 1, 2, 3]), (None, [0, 1, 2, 3])])
def test_the_files_own_ids_stay_only_if_they_are_unique(pv, second, ids, tmp_path, log):
    paths = [str(tmp_path / name) for name in ("a.trx", "b.trk")]
    for path, own in zip(paths, ([9, 7], second), strict=True):
        write_tracts(path, Tractogram(np.eye(4, 3), [0, 2, 4], fibre_arrays={"CurveId": own} if own else {}))
    fibres = output(pv.TractogramReader(FileName=paths))
    assert cell_array(fibres, "CurveId").tolist() == ids
    if ids[0] == 0:
        assert "CurveId_" in log.warning() and cell_array(fibres, "CurveId_")[:2].tolist() == [9, 7]


@pytest.mark.parametrize("name", ["moved.trk", "moved.trx"])
def test_points_outside_the_grid_are_named_and_both_cures_work(pv, name, tmp_path, log):
    moved = pv.Transform(Input=pv.OpenDataFile(real("tracts/formats/standard.trk")))
    moved.Transform.Translate = [-50, 0, 0]
    pv.SaveData(str(tmp_path / name), moved)
    assert "360 of the 360 points" in log.warning()
    pv.SaveData(str(tmp_path / "moved.tck"), moved)
    bare = pv.PassArrays(Input=moved)
    bare.FieldDataArrays = []
    pv.SaveData(str(tmp_path / name), bare)
    again = read_tracts(tmp_path / name)
    voxels = nibabel.affines.apply_affine(np.linalg.inv(again.header.voxel_to_rasmm), again.points) + 0.5
    assert ((voxels > 0) & (voxels < again.header.dimensions)).all()
    np.testing.assert_allclose(again.points, points(output(moved)), atol=1e-5)


def test_a_grid_that_is_made_up_for_a_subjects_fibres_is_named(pv, tmp_path, log):
    pv.SaveData(str(tmp_path / "a.trk"), pv.OpenDataFile(real("tracts/example.tck")))
    assert "is made up" in (message := log.warning()) and "Set Reference Image" in message


def test_side_files_keep_to_their_points_and_fibres(pv, tmp_path, log):
    path = tck_by_hand(tmp_path / "a.tck", [np.eye(3), [], [[0, 0, 0], [1, np.nan, 1], [2, 2, 2]]])
    tsf_by_hand(tmp_path / "a.tsf", [[1, 2, 3], [], [4, 5, 6]])
    (tmp_path / "weights.txt").write_text("# SIFT2\n0.5 1.5 2.5\n")
    reader = pv.OpenDataFile(str(path))
    reader.SideFiles = [str(tmp_path / "weights.txt")]
    assert point_array(output(reader), "scalars").tolist() == [1, 2, 3, 4, 6]
    assert cell_array(output(reader), "weights").tolist() == [0.5, 2.5] and len(log.warnings()) == 2
    reader.FileName = [str(saved(tmp_path, "b.trk"))]
    assert output(reader).GetNumberOfCells() == 0 and "3 values for 30 fibres" in log.error()
    reader.SideFiles = []
    assert output(reader).GetNumberOfCells() == 30


def test_a_dsi_studio_file_has_its_clusters_and_their_names(pv, tmp_path, log):
    paths = [
        str(tt_by_hand(tmp_path / f"{stem}.tt.gz", [np.eye(3, dtype=int)] * 2, cluster=np.uint16([1, 0])))
        for stem in "ab"
    ]
    (tmp_path / "a.tt.gz.txt").write_text("Fornix\nCingulum\n")
    fibres = output(pv.OpenDataFile(paths[0]))
    names = fibres.GetFieldData().GetAbstractArray("ClusterNames")
    assert [names.GetValue(cluster) for cluster in cell_array(fibres, "cluster").tolist()] == ["Cingulum", "Fornix"]
    assert not output(pv.OpenDataFile(paths)).GetFieldData().HasArray("ClusterNames")
    assert "name their clusters differently" in log.warning()


@pytest.mark.parametrize("name", FORMATS)
def test_an_array_named_in_latin_1_is_saved(pv, name, tmp_path, log):
    legacy = (
        b"# vtk DataFile Version 3.0\nold\nASCII\nDATASET POLYDATA\nPOINTS 2 float\n0 0 0 1 1 1\nLINES 1 3\n2 0 1\n"
    )
    (tmp_path / "a.vtk").write_bytes(legacy + b"POINT_DATA 2\nFIELD f 1\nTemp\xe9rature 1 2 float\n4 5\n")
    pv.SaveData(str(tmp_path / name), pv.OpenDataFile(str(tmp_path / "a.vtk")))
    if name == "a.tck":
        assert "Température" in log.warning()
    else:
        assert read_tracts(tmp_path / name).point_arrays["Température"].ravel().tolist() == [4, 5]


@pytest.mark.parametrize("name", FORMATS)
def test_abort_keeps_the_old_file_and_spares_the_next_save(pv, name, tmp_path, log):
    (tmp_path / name).write_text("old")
    writer = pv.CreateWriter(str(tmp_path / name), pv.OpenDataFile(real("tracts/formats/standard.trk")))
    algorithm = writer.GetClientSideObject()

    def abort_while_saving(*_):
        if algorithm.GetProgressText() == "Saving fibres":
            algorithm.RemoveObserver(observer)
            algorithm.SetAbortExecute(1)

    observer = algorithm.AddObserver("ProgressEvent", abort_while_saving)
    writer.UpdatePipeline()
    assert "aborted" in log.warning()
    assert (tmp_path / name).read_text() == "old" and os.listdir(tmp_path) == [name]
    writer.UpdatePipeline()
    assert len(read_tracts(tmp_path / name).points) == 360

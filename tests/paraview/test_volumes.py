"""ParaView's own filters find a volume where nibabel puts it, on one rank and on several."""

import importlib.util
import os
import socket
import subprocess

import nibabel
import numpy as np
import pytest

from strandline.filters.data import voxels
from support.pictures import pixels
from support.pipeline import cell_array, output, point_array, points
from support.programs import FOLDER, NOISE, OPEN_MPI, SCRIPTS, VERSION, environment, execute, need, pvpython
from support.volumes import AFFINES, SHAPE, SLOPES, blocks, centres, ramp, saved, show_both, small_atlas


@pytest.mark.parametrize("name", AFFINES)
def test_stock_filters_are_right_on_measures(pv, tmp_path, name):
    affine = AFFINES[name]
    places = centres(affine).reshape(-1, 3)
    middle = places.mean(axis=0) + 0.1
    reader = pv.OpenDataFile(saved(tmp_path / "a.nii.gz", ramp(affine), affine))
    assert output(reader).IsA("vtkImageData") == (name not in ("oblique", "sheared"))
    bounds = np.column_stack([places.min(axis=0), places.max(axis=0)]).ravel()
    np.testing.assert_allclose(reader.GetDataInformation().GetBounds(), bounds, atol=1e-5)
    cut, clip, probe = pv.Slice(Input=reader), pv.Clip(Input=reader), pv.ProbeLocation(Input=reader)
    cut.SliceType.Origin = clip.ClipType.Origin = probe.ProbeType.Center = middle.tolist()
    for proxy in (
        cut,
        clip,
        probe,
        pv.Contour(Input=reader, Isosurfaces=[middle @ SLOPES], ComputeScalars=1),
        pv.Threshold(Input=reader, LowerThreshold=middle @ SLOPES, UpperThreshold=1e3),
        pv.ResampleWithDataset(SourceDataArrays=reader, DestinationMesh=pv.Sphere(Center=middle.tolist(), Radius=2)),
    ):
        data = output(proxy)
        assert data.GetNumberOfPoints()
        np.testing.assert_allclose(point_array(data, "Values"), points(data) @ SLOPES + 0.125, atol=1e-3)


@pytest.mark.parametrize("name", AFFINES)
def test_a_label_is_its_voxels(pv, tmp_path, name):
    affine = AFFINES[name]
    reader = pv.OpenDataFile(small_atlas(tmp_path, affine))
    fields = output(reader).GetFieldData()
    assert [fields.GetArray("LabelValues").GetValue(i) for i in range(3)] == [3, 17, 1002]
    assert [fields.GetAbstractArray("LabelNames").GetValue(i) for i in range(3)] == ["Putamen", "Hippocampus", "Cortex"]
    assert fields.GetArray("LabelValues").GetNumberOfTuples() == 3
    region = pv.Threshold(Input=reader, LowerThreshold=17, UpperThreshold=17)
    indices = nibabel.affines.apply_affine(np.linalg.inv(affine), points(output(pv.CellCenters(Input=region))))
    np.testing.assert_allclose(sorted(indices.round(3).tolist()), np.argwhere(blocks() == 17), atol=1e-3)
    sizes = cell_array(output(pv.CellSize(Input=region)), "Volume")
    np.testing.assert_allclose(sizes, abs(np.linalg.det(affine)), rtol=1e-4)
    reader.Voxels = "Points"
    assert point_array(output(reader), "Values").size == np.prod(SHAPE)


@pytest.mark.parametrize("name", ["a.nii", "a.mgz", "a.mgh", "A.NII", "A.NII.GZ", "A.MGZ", "ä b.nii.gz"])
def test_every_ending_opens(pv, tmp_path, name):
    path = saved(tmp_path / name.lower(), blocks())
    os.rename(path, tmp_path / name)
    assert cell_array(output(pv.OpenDataFile(str(tmp_path / name))), "Values").sum() == blocks().sum()


def test_a_series_is_time_steps_that_sampling_follows_and_reloading_reads_anew(pv, tmp_path):
    series = ramp(np.eye(4))[..., None] + np.arange(4) * 100
    reader = pv.OpenDataFile(saved(tmp_path / "a.nii.gz", series, np.eye(4)))
    sampled = pv.SampleVolume(Input=pv.PointSource(Center=[1, 1, 1], Radius=0, NumberOfPoints=1), Volume=reader)
    assert list(reader.TimestepValues) == [0, 1, 2, 3]
    found = [point_array(output(sampled, time=time), "Values")[0] for time in (2, 0, 3, 1.5, 9)]
    assert found == [206.125, 6.125, 306.125, 106.125, 306.125]
    reader.FourthAxis = "Components"
    assert point_array(output(reader), "Values").shape[1] == 4
    saved(tmp_path / "a.nii.gz", blocks(), AFFINES["oblique"])
    pv.ReloadFiles(reader)
    assert cell_array(output(reader), "Values").sum() == blocks().sum()


def test_a_bad_file_or_setting_gets_one_line_and_its_cure_works(pv, tmp_path, log, monkeypatch):
    (tmp_path / "a.nii.gz").write_bytes(b"\x1f\x8bnothing of use")
    assert not output(pv.OpenDataFile(str(tmp_path / "a.nii.gz"))).GetNumberOfPoints()
    assert "damaged" in log.error()
    reader = pv.OpenDataFile(saved(tmp_path / "b.nii", ramp(np.eye(4)), AFFINES["oblique"]))
    reader.LabelTable = small_atlas(tmp_path).replace(".nii.gz", ".txt")
    assert not output(reader).GetNumberOfPoints() and "Set Contents to Measures" in log.error()
    reader.Contents = "Measures"
    assert output(reader).GetNumberOfPoints()

    mesh = pv.Tetrahedralize(Input=reader)
    output(pv.SampleVolume(Input=reader, Volume=mesh, ResultArrayName="a"))
    assert "Resample To Image" in log.error()
    image = pv.ResampleToImage(Input=mesh, SamplingDimensions=[9] * 3)
    assert np.isfinite(point_array(output(pv.SampleVolume(Input=reader, Volume=image, ResultArrayName="a")), "a")).any()

    monkeypatch.setattr(voxels, "_MOST_TURNED_VOXELS", 900)
    reader.Voxels = "Cells"
    assert not output(reader).GetNumberOfPoints() and "oblique" in log.error()
    assert output(pv.OpenDataFile(saved(tmp_path / "c.nii", ramp(np.eye(4))))).GetNumberOfPoints()


@pytest.mark.slow
@pytest.mark.not_applicable(importlib.util.find_spec("vtkmodules.vtkParallelMPI") is None, "this ParaView has no MPI")
@pytest.mark.parametrize("name", ["flipped", "oblique"])
def test_three_ranks_give_what_one_gives(view, tmp_path, name):
    affine = AFFINES[name]
    small_atlas(tmp_path, affine)
    saved(tmp_path / "image.nii", ramp(affine), affine)
    results = []
    for count in (1, 3):
        command = need("mpirun"), "-np", count, FOLDER / "pvbatch", "--dr", SCRIPTS / "volumes_on_ranks.py"
        execute(*command, tmp_path, timeout=300, **OPEN_MPI)
        results.append(dict(np.load(tmp_path / "results.npz")))
    one, many = results
    assert many["cells"].tolist() == one["cells"].tolist() == [blocks().size, np.count_nonzero(blocks() == 17)]
    assert set(one["labels"]) == set(many["labels"]) == {0, 3, 17, 1002}
    np.testing.assert_allclose(many["measures"], many["places"] @ SLOPES + 0.125, atol=1e-4)
    assert (np.abs(one["picture"] - many["picture"]).max(axis=2) > 30).mean() < 0.01 < one["picture"].std()


@pytest.mark.slow
@pytest.mark.not_applicable(VERSION < (5, 13), "this pvserver cannot be kept to the loopback address")
def test_a_remote_client_draws_what_a_local_one_draws(view, tmp_path):
    small_atlas(tmp_path)
    saved(tmp_path / "image.nii", ramp(AFFINES["oblique"]), AFFINES["oblique"])
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [FOLDER / "pvserver", "--dr", "--bind-address=127.0.0.1", f"--server-port={port}"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment(), **streams) as server:
        try:
            assert any("Accepting connection" in line for line in server.stdout)
            pvpython(SCRIPTS / "volume_client.py", port, tmp_path, timeout=180)
            assert not NOISE.search(server.communicate(timeout=60)[0])
        finally:
            server.kill()
    local = pixels(show_both(tmp_path))
    assert (np.abs(local - np.load(tmp_path / "picture.npy")).max(axis=2) > 30).mean() < 0.002 < local.std()

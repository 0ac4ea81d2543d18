"""A save is right or says what it lost, and one that fails leaves the old file and nothing else."""

import os
import signal
import tempfile
from dataclasses import replace

import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import InputError, Tractogram, read_tracts, write_tracts
from strandline.core.errors import Aborted
from strandline.core.progress import Progress
from strandline.core.tracts import streaming
from strandline.core.tracts.reference import count_outside_grid
from strandline.core.tracts.tractogram import Header
from support.tracts import FORMATS, OBLIQUE, bundle, saved, tck_by_hand


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(streaming, "_BATCH", 20)
    monkeypatch.setattr(streaming, "BLOCK_BYTES", 400)


@pytest.mark.parametrize("name", FORMATS)
def test_a_full_disk_leaves_the_old_file_whole_and_is_named(name, tmp_path):
    resource = pytest.importorskip("resource")
    path = saved(tmp_path, name)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        with pytest.raises(InputError, match=r"cannot write .*: file too large\. Choose another place"):
            write_tracts(path, bundle(2000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before and os.listdir(tmp_path) == [name]


def test_a_place_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "_get_candidate_names", None)  # it would try for ever on Windows
    with pytest.raises(InputError, match=r"no such file or directory\. Choose another place"):
        write_tracts(tmp_path / "missing" / "a.trx", bundle())
    (tmp_path / "a.trk").mkdir()
    with pytest.raises(InputError, match="not a file"):
        write_tracts(tmp_path / "a.trk", bundle())


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("when", [0, 0.5, 1])
def test_a_save_reports_progress_and_can_be_aborted(name, when, tmp_path, small_batches):
    path = saved(tmp_path, name, bundle(3))
    before, fractions = path.read_bytes(), [0]

    def listener(fraction, _):
        fractions.append(fraction)
        if fraction >= when:
            raise Aborted

    with pytest.raises(Aborted):
        write_tracts(path, bundle(), Progress(listener))
    assert np.diff(fractions).min() >= 0 and np.diff(fractions).max() < 0.25
    assert path.read_bytes() == before and os.listdir(tmp_path) == [name]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.not_applicable(not hasattr(os, "fork"), "it kills a fork of itself")
def test_the_next_save_clears_up_after_a_killed_one(tmp_path):
    path = saved(tmp_path, "a.tck")
    before = path.read_bytes()
    if not (child := os.fork()):
        try:
            write_tracts(path, bundle(3), Progress(lambda *_: os.kill(os.getpid(), signal.SIGKILL)))
        finally:
            os._exit(0)
    assert os.WIFSIGNALED(os.waitpid(child, 0)[1]) and path.read_bytes() == before
    saved(tmp_path, "a.tck")
    assert os.listdir(tmp_path) == ["a.tck"]


WRONG = [
    {"point_arrays": {"short": np.ones((5, 1))}},
    {"fibre_arrays": {"long": np.ones((31, 1))}},
    {"fibre_arrays": {"text": np.full((30, 1), "a")}},
    {"fibre_arrays": {"complex": np.ones((30, 1), complex)}},
    {"fibre_arrays": {"cube": np.ones((30, 3, 3))}},
    {"fibre_arrays": {"narrow": np.ones((30, 0))}},
    {"fibre_arrays": {"ragged": [[1]] * 29 + [[1, 2]]}},
    {"fibre_arrays": {b"bytes": np.ones((30, 1))}},
    {"fibre_arrays": {"": np.ones((30, 1))}},
    {"point_arrays": None},
    {"offsets": [0, 5]},
    {"points": np.full((2, 3), np.nan), "offsets": [0, 2], "point_arrays": {}, "fibre_arrays": {}},
    {"header": None},
    {"header": Header(np.zeros((4, 4)).tolist(), [1, 1, 1])},
    {"header": Header(OBLIQUE)},
    {"header": Header(OBLIQUE, [1, 1, 1], [1, 0, 1])},
    {"header": Header(OBLIQUE, [1, 1, 1], voxel_order="RLS")},
    {"header": Header(groups=["left"], group_data={"left": {"colour": ("no type", [1])}})},
    {"header": Header(tck_fields={"step": 1})},
]


@pytest.mark.parametrize("change", WRONG)
def test_wrong_arguments_replace_no_file(change, tmp_path):
    for name in FORMATS:
        (tmp_path / name).write_text("old")
        with pytest.raises(InputError, match=r"^cannot write [^\n]*$") as caught:
            write_tracts(tmp_path / name, replace(bundle(), **change))
        assert "damaged" not in str(caught.value) and (tmp_path / name).read_text() == "old"
    assert len(os.listdir(tmp_path)) == len(FORMATS)


@given(
    sizes=st.lists(st.integers(1, 30), min_size=1, max_size=9),
    widths=st.lists(st.integers(0, 4), max_size=3),
    order=st.sampled_from(["RAS", "LPI", "ALS", "SPR", "PIL"]),
)
def test_nibabel_reads_any_trk_as_we_do(sizes, widths, order, tmp_path, small_batches):
    rng = np.random.default_rng(0)
    point_arrays, fibre_arrays = (
        {f"é{slot}": rng.random((count, width) if width else count, np.float32) for slot, width in enumerate(widths)}
        for count in (sum(sizes), len(sizes))
    )
    header = Header(OBLIQUE, [9, 8, 7], voxel_order=order)
    tracts = Tractogram(rng.random((sum(sizes), 3)) * 50, np.cumsum([0, *sizes]), point_arrays, fibre_arrays, header)
    assert write_tracts(tmp_path / "a.trk", tracts) == []
    ours, theirs = read_tracts(tmp_path / "a.trk"), nibabel.streamlines.load(tmp_path / "a.trk").tractogram
    assert list(map(len, theirs.streamlines)) == np.diff(ours.offsets).tolist() == sizes
    for points in (ours.points, theirs.streamlines.get_data()):
        np.testing.assert_allclose(points, tracts.points, atol=1e-4)
    for name, values in point_arrays.items():
        assert np.array_equal(theirs.data_per_point[name].get_data().ravel(), values.ravel())
        assert np.array_equal(ours.point_arrays[name].ravel(), values.ravel())
        assert np.array_equal(theirs.data_per_streamline[name].ravel(), fibre_arrays[name].ravel())
        assert np.array_equal(ours.fibre_arrays[name].ravel(), fibre_arrays[name].ravel())
    is_wide = [values.shape[1] > 1 for values in ours.point_arrays.values()]
    assert is_wide == sorted(is_wide)  # so that TrackVis gives the scalars their own names


def test_a_saved_tck_keeps_its_history_and_no_stale_field(tmp_path):
    lines = "roi: seed a.mif\nroi: mask C:/b.mif\nstep_size: 1\ntimestamp: 5.1\ntotal_count: 9\nmax_dist: 200\n"
    path = saved(tmp_path, "b.tck", read_tracts(tck_by_hand(tmp_path / "a.tck", [np.eye(3)], lines=lines)))
    head = path.read_bytes().partition(b"\nfile:")[0].decode().splitlines()
    assert head[1:] == ["count: 0000000001", "datatype: Float32LE", "roi: seed a.mif", "roi: mask C:/b.mif"]
    assert np.array_equal(nibabel.streamlines.load(path).streamlines[0], np.eye(3))


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("unit", [1e-6, 1, 1e4])
@pytest.mark.parametrize("distance", [0, 5e6])
def test_lost_precision_is_named(name, unit, distance, tmp_path):
    points = (bundle().points.astype(np.float64) / 3 + distance) * unit
    lost = write_tracts(tmp_path / name, Tractogram(points, bundle().offsets))
    back = read_tracts(tmp_path / name)
    moved = np.abs(back.points - points).max()
    assert count_outside_grid(back) == 0
    if distance and name != "a.trx":
        assert lost == [f"the points' precision (float32 moves them by up to {moved:.2g}; .trx does not)"]
    else:
        assert lost == [] and moved < 1e-4 * unit


def test_arrays_that_float32_spoils_are_named(tmp_path):
    tracts = bundle()
    share = np.linspace(0, 1, 30)
    tracts.fibre_arrays = {"time": 1.6e9 + share, "huge": 1e300 * share, "fine": share, "flat": np.full(30, 0.1)}
    assert [text.split()[3] for text in write_tracts(tmp_path / "a.trk", tracts)] == ["time", "huge"]


def test_a_group_whose_values_have_changed_is_saved_as_an_array(tmp_path):
    tracts = bundle()
    tracts.fibre_arrays["left"] = np.arange(30.0)[:, None]
    assert read_tracts(saved(tmp_path, "a.trx", tracts)).fibre_arrays["left"].ravel().tolist() == list(range(30))


def test_points_outside_the_grid_are_counted():
    voxels = np.random.default_rng(0).integers(-3, 12, (500, 3)) + 0.4
    points = nibabel.affines.apply_affine(np.array(OBLIQUE), voxels)
    outside = ((voxels < -0.5) | (voxels > [8.5, 7.5, 6.5])).any(axis=1)
    assert count_outside_grid(Tractogram(points, [0, 500], header=Header(OBLIQUE, [9, 8, 7]))) == outside.sum()

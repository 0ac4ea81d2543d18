import gzip
import json
import os
import shutil
import struct
import tracemalloc
import zipfile
from pathlib import Path

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from trx import trx_file_memmap

from strandline.core import InputError, Subset, Tractogram, read_tracts, write_tracts
from strandline.core.tracts.tractogram import Header
from support.brute_force import flatten
from support.data import real
from support.lines import walks

pytestmark = pytest.mark.filterwarnings("ignore::nibabel.streamlines.tractogram_file.HeaderWarning")

GOOD = ["stroke.trk", "example.trk", "example.tck", "fornix.trk", "sift_phantom.tck"] + [
    f"formats/{name}"
    for name in (
        *("simple.trk", "simple.tck", "simple_big_endian.tck", "complex.trk", "complex_big_endian.trk", "standard.trk"),
        *("standard.LPS.trk", "standard.tck", "empty.trk", "empty.tck", "matlab_nan.tck", "multiline_header_field.tck"),
        "colby.trk",
    )
]
OBLIQUE = [[-0.9, 0.5, 0.3, 40], [0.3, 1.9, -0.2, -70], [0.1, 0.2, 2.9, 5], [0, 0, 0, 1]]


def bundle(count=30):
    points, offsets = flatten([curve * 40 for curve in walks(0, count, 9)])
    rng = np.random.default_rng(0)
    return Tractogram(
        points.astype(np.float32),
        offsets,
        {"fa": rng.random((len(points), 1), np.float32), "tensor": rng.random((len(points), 9), np.float32)},
        {
            "cluster": np.arange(count, dtype=np.int32)[:, None],
            "left": (np.arange(count) % 3 == 0).astype(np.uint8)[:, None],
        },
        Header(OBLIQUE, [90, 80, 70], groups=["left"]),
    )


def saved(folder, name, tracts=None):
    write_tracts(folder / name, tracts or bundle())
    return folder / name


def repacked(path, change=lambda name, data: data, **options):
    with zipfile.ZipFile(path) as old:
        members = {name: change(name, old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in members.items():
            info = zipfile.ZipInfo(name)
            info.extra, info.compress_type = options.get("extra", b""), options.get("method", zipfile.ZIP_STORED)
            new.writestr(info, data)
    return path


@pytest.mark.parametrize("name", GOOD)
def test_every_good_file_has_nibabels_points_and_arrays(name, tmp_path):
    theirs = nibabel.streamlines.load(real(f"tracts/{name}")).tractogram
    ours = read_tracts(shutil.copy(real(f"tracts/{name}"), tmp_path / f"sujet é 1{Path(name).suffix.upper()}"))
    assert np.diff(ours.offsets).tolist() == [len(fibre) for fibre in theirs.streamlines]
    np.testing.assert_allclose(ours.points, theirs.streamlines.get_data().reshape(-1, 3), atol=2e-5)
    for key, values in theirs.data_per_point.items():
        assert np.array_equal(ours.point_arrays[key.strip()], values.get_data())
    for key, values in theirs.data_per_streamline.items():
        assert np.array_equal(ours.fibre_arrays[key.strip()], values)


def test_real_trx_files(tmp_path):
    ours = read_tracts(real("tracts/afq_arcuate.trx"))
    theirs = trx_file_memmap.load(shutil.copyfile(real("tracts/afq_arcuate.trx"), str(tmp_path / "a.trx")))
    assert np.array_equal(ours.points, theirs.streamlines.get_data())
    for group in ("ARC_L", "ARC_R"):
        assert np.flatnonzero(ours.fibre_arrays[group]).tolist() == sorted(theirs.groups[group])
    old, twin = read_tracts(real("tracts/formats/colby.trx")), read_tracts(real("tracts/formats/colby.trk"))
    assert np.array_equal(old.offsets, twin.offsets) and old.points.dtype == np.float32
    np.testing.assert_allclose(old.points, twin.points, rtol=1e-3)
    assert np.array_equal(old.point_arrays["effect"], twin.point_arrays["effect"])


@pytest.mark.parametrize("order", [None, "RAS", "LPS", "LAS"])
@pytest.mark.parametrize("name", ["a.trk", "a.trk.gz", "a.tck"])
def test_nibabel_reads_what_we_write(name, order, tmp_path):
    tracts = bundle()
    tracts.header.voxel_order = order
    lost = write_tracts(tmp_path / name, tracts)
    theirs = nibabel.streamlines.load(str(tmp_path / name))
    np.testing.assert_allclose(theirs.streamlines.get_data(), tracts.points, atol=1e-4)
    np.testing.assert_allclose(read_tracts(tmp_path / name).points, tracts.points, atol=1e-4)
    assert lost == (["fa", "tensor", "cluster", "left"] if name == "a.tck" else [])
    if name != "a.tck":
        assert np.array_equal(theirs.tractogram.data_per_point["tensor"].get_data(), tracts.point_arrays["tensor"])
        np.testing.assert_allclose(theirs.header["voxel_to_rasmm"], OBLIQUE, rtol=1e-6)


def test_trx_python_reads_what_we_write(tmp_path):
    tracts = bundle()
    tracts.header.group_data = {"left": {"colour": ("uint8", [255, 0, 9])}}
    theirs = trx_file_memmap.load(str(saved(tmp_path, "b.trx", read_tracts(saved(tmp_path, "a.trx", tracts)))))
    assert np.array_equal(theirs.streamlines.get_data(), tracts.points)
    assert np.array_equal(theirs.data_per_vertex["tensor"].get_data(), tracts.point_arrays["tensor"])
    assert theirs.data_per_streamline["cluster"].dtype == np.int32
    assert theirs.groups["left"].tolist() == list(range(0, 30, 3))
    assert theirs.data_per_group["left"]["colour"].tolist() == [[255, 0, 9]]
    assert theirs.header["DIMENSIONS"].tolist() == [90, 80, 70]


@pytest.mark.parametrize("name", ["a.trk", "a.tck", "a.trx"])
@pytest.mark.parametrize("size", [0, 1e-6, 1e4])
def test_lines_without_a_header_keep_their_precision(name, size, tmp_path):
    points, offsets = flatten(walks(0)) if size else (np.empty((0, 3)), [0])
    back = read_tracts(saved(tmp_path, name, Tractogram(points * size, offsets)))
    np.testing.assert_allclose(back.points, points * size, atol=3e-6 * size)


def test_arrays_that_a_format_cannot_hold_are_named(tmp_path):
    tracts = bundle()
    tracts.fibre_arrays |= {"n" * 21: np.ones((30, 1)), "big": np.full((30, 1), 2**40 + 1), "../a.b": np.ones((30, 1))}
    assert [text.split()[0] for text in write_tracts(tmp_path / "a.trk", tracts)] == ["n" * 21, "big"]
    assert [text.split()[0] for text in write_tracts(tmp_path / "a.trx", tracts)] == ["../a.b"]


@pytest.mark.parametrize("name", ["a.trk", "a.trk.gz", "a.tck", "a.trx"])
def test_subsets(name, tmp_path, monkeypatch):
    monkeypatch.setattr("strandline.core.tracts.streaming._BATCH", 4)
    path = saved(tmp_path, name)
    fibres = np.split(read_tracts(path).points, bundle().offsets[1:-1])
    for subset, ids in ((Subset(7), [0, 7, 14, 21, 28]), (Subset(2, 3), [0, 2, 4]), (Subset(5, 0, 1, 3), [5, 20])):
        part = read_tracts(path, subset)
        assert part.fibre_ids.tolist() == ids
        np.testing.assert_allclose(part.points, np.concatenate([fibres[i] for i in ids]), atol=1e-5)
        assert name == "a.tck" or part.fibre_arrays["cluster"].ravel().tolist() == ids


def test_a_stride_does_not_hold_the_whole_file(tmp_path):
    path = saved(tmp_path, "a.trx", Tractogram(np.ones((3_000_000, 3), np.float32), np.arange(0, 3_000_001, 100)))
    tracemalloc.start()
    part = read_tracts(path, Subset(100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(part.points) == 30_000 and peak < os.path.getsize(path) / 10


@pytest.mark.parametrize(
    "options", [{"method": zipfile.ZIP_DEFLATED}, {"extra": struct.pack("<HH3s", 0x7777, 3, b"abc")}]
)
def test_archives_read_the_same_however_they_were_packed(options, tmp_path):
    assert np.array_equal(read_tracts(repacked(saved(tmp_path, "a.trx"), **options)).points, bundle().points)


def patched(path, at, data):
    content = path.read_bytes()
    path.write_bytes(content[:at] + data + content[at + len(data) :])
    return path


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])
    return path


def with_header(path, **fields):
    return repacked(path, lambda name, data: json.dumps(json.loads(data) | fields) if name == "header.json" else data)


def test_a_count_of_zero_reads_to_the_end(tmp_path):
    assert len(read_tracts(patched(saved(tmp_path, "a.trk"), 988, bytes(4))).offsets) == 31


def test_a_wrong_tck_count_is_a_warning(tmp_path):
    tracts = read_tracts(patched(saved(tmp_path, "a.tck"), 21, b"9"))
    assert tracts.warnings == ["its header says 9,000,000,030 fibres and it holds 30, which were read"]


DAMAGE = [
    ("a.trk", lambda path: cut(path, 500), "header is cut short"),
    ("a.trk", lambda path: cut(path, -7), "truncated"),
    ("a.trk", lambda path: cut(path, 0), "empty"),
    ("a.trk", lambda path: patched(path, 988, struct.pack("<i", 31)), "says 31 fibres and it holds 30"),
    ("a.trk", lambda path: patched(path, 988, struct.pack("<i", 2**31 - 1)), "claims 2,147,483,647 fibres"),
    ("a.trk", lambda path: patched(path, 1000, struct.pack("<i", 2**31 - 1)), "a fibre claims"),
    ("a.trk", lambda path: patched(path, 1000, struct.pack("<i", -5)), "a fibre claims"),
    ("a.trk", lambda path: patched(path, 12, bytes(12)), "voxel sizes"),
    ("a.trk", lambda path: path.rename(path.with_suffix(".tck")), "a .trk file with the wrong extension"),
    ("a.trk", lambda path: path.with_name("b.trk"), "no such file"),
    ("a.trk.gz", lambda path: cut(path, -50), "truncated"),
    ("a.tck", lambda path: cut(path, -20), "truncated"),
    ("a.trx", lambda path: cut(path, -30), "truncated"),
    ("a.trx", lambda path: with_header(path, NB_VERTICES=10**15), "1,000,000,000,000,000 points"),
    ("a.trx", lambda path: with_header(path, NB_STREAMLINES="many"), "NB_STREAMLINES"),
    ("a.trx", lambda path: repacked(path, lambda name, data: data[::-1] if "offsets" in name else data), "offsets"),
    ("a.trx", lambda path: repacked(path, lambda name, data: b"\xff" * 4 if "groups" in name else data), "group left"),
]


@pytest.mark.parametrize(("name", "damage", "cause"), DAMAGE)
def test_damage_is_one_line_with_the_file_and_the_cause(name, damage, cause, tmp_path):
    path = damage(saved(tmp_path, name))
    with pytest.raises(InputError) as caught:
        read_tracts(path)
    assert str(path) in str(caught.value) and cause in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize("private_name", ["_read", "_read_header"])
@pytest.mark.parametrize(("name", "reader"), [("a.trk", "TrkFile"), ("a.tck", "TckFile")])
def test_a_sound_file_is_not_blamed_for_a_change_in_nibabel(name, reader, private_name, tmp_path, monkeypatch):
    path = saved(tmp_path, name)
    monkeypatch.delattr(getattr(nibabel.streamlines, reader), private_name)
    with pytest.raises(AttributeError, match=private_name):
        read_tracts(path)


@pytest.mark.parametrize("name", ["no_header_end.tck", "no_header_end_eof.tck", "no_magic_number.tck"])
def test_real_bad_files_are_refused(name):
    with pytest.raises(InputError, match=f"{name}: .*(END|mrtrix tracks)"):
        read_tracts(real(f"tracts/formats/{name}"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.trk", "a.trk.gz", "a.tck", "a.trx"])
@settings(max_examples=120)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=4)), min_size=1, max_size=4))
def test_fuzzed_files_are_read_whole_or_refused(name, edits, tmp_path):
    path = tmp_path / name
    content = bytearray(saved(tmp_path, name.removesuffix(".gz"), bundle(3)).read_bytes())
    for place, data in edits:
        at = int(place * (len(content) - 4))
        content[at : at + len(data)] = data
    path.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    try:
        tracts = read_tracts(path)
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)
    else:
        assert tracts.offsets[-1] == len(tracts.points) and (np.diff(tracts.offsets) > 0).all()
        assert all(len(values) == len(tracts.points) for values in tracts.point_arrays.values())
        assert all(len(values) == len(tracts.offsets) - 1 for values in tracts.fibre_arrays.values())


@pytest.mark.parametrize("name", ["a.trk", "a.tck", "a.trx"])
def test_a_failed_save_leaves_the_old_file_whole(name, tmp_path):
    resource = pytest.importorskip("resource")
    path = saved(tmp_path, name)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))  # as a full disk would
    try:
        with pytest.raises(InputError, match="cannot write"):
            write_tracts(path, bundle(2000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before and os.listdir(tmp_path) == [name]

import gzip
import itertools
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
from strandline.core.progress import SILENT
from strandline.core.tracts import files, streaming
from strandline.core.tracts.tractogram import header_fault
from support.brute_force import flatten
from support.data import real
from support.lines import walks
from support.tracts import (
    FORMATS,
    OBLIQUE,
    bundle,
    cut,
    patched,
    repacked,
    saved,
    tck_by_hand,
    trk_without_matrix,
    with_header,
)

pytestmark = pytest.mark.filterwarnings("ignore::nibabel.streamlines.tractogram_file.HeaderWarning")

GOOD = ["stroke.trk", "example.trk", "example.tck", "fornix.trk", "sift_phantom.tck"] + [
    f"formats/{name}"
    for name in (
        *("simple.trk", "simple.tck", "simple_big_endian.tck", "complex.trk", "complex_big_endian.trk", "standard.trk"),
        *("standard.LPS.trk", "standard.tck", "empty.trk", "empty.tck", "matlab_nan.tck", "multiline_header_field.tck"),
    )
]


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
    # That conversion took the TRK's voxels for millimetres.
    np.testing.assert_allclose(old.points * [1.25, 1.25, 2.5], twin.points, rtol=1e-3)
    assert np.array_equal(old.point_arrays["effect"], twin.point_arrays["effect"])


@pytest.mark.parametrize("order", [None, "RAS", "LPS", "LAS"])
@pytest.mark.parametrize("name", ["a.trk", "a.trk.gz", "a.tck", "a.tck.gz"])
def test_nibabel_reads_what_we_write(name, order, tmp_path):
    tracts = bundle()
    tracts.header.voxel_order = order
    lost = write_tracts(tmp_path / name, tracts)
    theirs = nibabel.streamlines.load(str(tmp_path / name))
    np.testing.assert_allclose(theirs.streamlines.get_data(), tracts.points, atol=1e-4)
    np.testing.assert_allclose(read_tracts(tmp_path / name).points, tracts.points, atol=1e-4)
    assert lost == (["fa", "tensor", "cluster", "left"] if ".tck" in name else [])
    if ".trk" in name:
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


@pytest.mark.parametrize("name", FORMATS)
def test_subsets(name, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", 250)
    path = saved(tmp_path, name)
    fibres = np.split(read_tracts(path).points, bundle().offsets[1:-1])
    for subset, ids in ((Subset(7), [0, 7, 14, 21, 28]), (Subset(2, 3), [0, 2, 4]), (Subset(5, 0, 1, 3), [5, 20])):
        part = read_tracts(path, subset)
        assert part.fibre_ids.tolist() == ids
        np.testing.assert_allclose(part.points, np.concatenate([fibres[i] for i in ids]), atol=1e-5)
        assert ".tck" in name or part.fibre_arrays["cluster"].ravel().tolist() == ids


@pytest.mark.parametrize("name", ["a.trk", "a.tck", "a.trx"])
def test_a_stride_does_not_hold_the_whole_file(name, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", 1 << 17)
    read_tracts(saved(tmp_path, name))  # which loads what reading needs
    path = saved(tmp_path, name, Tractogram(np.ones((3_000_000, 3), np.float32), np.arange(0, 3_000_001, 100)))
    tracemalloc.start()
    part = read_tracts(path, Subset(100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(part.points) == 30_000 and peak < os.path.getsize(path) / 8


@pytest.mark.parametrize(
    "options", [{"method": zipfile.ZIP_DEFLATED}, {"extra": struct.pack("<HH3s", 0x7777, 3, b"abc")}]
)
def test_archives_read_the_same_however_they_were_packed(options, tmp_path):
    path = repacked(saved(tmp_path, "a.trx"), **options)
    fibres = np.split(bundle().points, bundle().offsets[1:-1])
    for stride in (1, 4):
        assert np.array_equal(read_tracts(path, Subset(stride)).points, np.concatenate(fibres[::stride]))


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
    ("a.tck.gz", lambda path: cut(path, -3), "truncated"),
    ("a.tck.gz", lambda path: patched(path, path.stat().st_size - 8, b"sum?"), "CRC"),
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


@pytest.mark.parametrize("name", ["no_header_end.tck", "no_header_end_eof.tck", "no_magic_number.tck"])
def test_real_bad_files_are_refused(name):
    with pytest.raises(InputError, match=f"{name}: .*(END|mrtrix tracks)"):
        read_tracts(real(f"tracts/formats/{name}"))


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=120)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=4)), min_size=1, max_size=4),
    stride=st.integers(1, 2),
)
def test_fuzzed_files_are_read_whole_or_refused(name, edits, stride, tmp_path):
    path = tmp_path / name
    content = bytearray(saved(tmp_path, name.removesuffix(".gz"), bundle(3)).read_bytes())
    for place, data in edits:
        at = int(place * (len(content) - 4))
        content[at : at + len(data)] = data
    path.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    try:
        tracts = read_tracts(path, Subset(stride))
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)
    else:
        assert tracts.offsets[-1] == len(tracts.points) and (np.diff(tracts.offsets) > 0).all()
        assert all(len(values) == len(tracts.points) for values in tracts.point_arrays.values())
        assert all(len(values) == len(tracts.offsets) - 1 for values in tracts.fibre_arrays.values())
        assert header_fault(tracts.header) is None


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("error", [AttributeError, IndexError, ValueError, MemoryError])
def test_a_sound_file_is_not_blamed_for_a_fault_of_ours(name, error, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    path = saved(tmp_path, name)
    monkeypatch.setattr(streaming, "ids_in", fail)
    with pytest.raises(error) as caught:
        read_tracts(path)
    assert not isinstance(caught.value, InputError)


@pytest.mark.parametrize("member", ["positions", "offsets", "dpv/fa", "dps/cluster", "groups/left", "header"])
@pytest.mark.parametrize("subset", [Subset(), Subset(most=99), Subset(pieces=3)])
def test_one_wrong_bit_in_a_trx_is_refused(member, subset, tmp_path):
    path = saved(tmp_path, "a.trx")
    with zipfile.ZipFile(path) as archive:
        content = archive.read(next(name for name in archive.namelist() if name.startswith(member)))
    last = path.read_bytes().index(content) + len(content) - 4
    with pytest.raises(InputError, match=f"damaged.*CRC.*{member}"):
        read_tracts(patched(path, last, bytes([content[-4] ^ 1])), subset)


def test_a_trx_folder_and_a_zip64_archive(tmp_path):
    with zipfile.ZipFile(saved(tmp_path, "a.trx")) as old, zipfile.ZipFile(tmp_path / "wide.trx", "w") as new:
        old.extractall(tmp_path / "folder")
        for name in old.namelist():
            with new.open(name, "w", force_zip64=True) as member:
                member.write(old.read(name))
    fibres = np.split(bundle().points, bundle().offsets[1:-1])
    for name, stride in itertools.product(("folder", "wide.trx"), (1, 3)):
        tracts = read_tracts(tmp_path / name, Subset(stride))
        assert np.array_equal(tracts.points, np.concatenate(fibres[::stride]))
        assert np.array_equal(tracts.fibre_arrays["left"], bundle().fibre_arrays["left"][::stride])


@given(
    sizes=st.lists(st.integers(0, 6), max_size=12),
    kind=st.sampled_from([("Float32LE", "<f4"), ("float32be", ">f4"), ("Float64LE", "<f8"), ("FLOAT64BE", ">f8")]),
    end=st.booleans(),
    subset=st.builds(Subset, st.integers(1, 3), st.integers(0, 5), st.integers(0, 1), st.just(2)),
    block=st.integers(1, 200),
)
def test_a_tck_is_counted_as_mrtrix_counts_it(sizes, kind, end, subset, block, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", block)
    fibres = [np.random.default_rng(number).random((size, 3)).astype(kind[1]) for number, size in enumerate(sizes)]
    path = tck_by_hand(tmp_path / "a.tck", fibres, *kind, end=end)
    if end:
        path.write_bytes(path.read_bytes() + b"rubbish after the end marker")
    tracts = read_tracts(path, subset)
    ids = [number for number in subset.ids(len(sizes)) if sizes[number]]
    assert tracts.fibre_ids.tolist() == ids and np.diff(tracts.offsets).tolist() == [sizes[i] for i in ids]
    assert tracts.points.tolist() == [point for i in ids for point in fibres[i].tolist()]
    assert files.read_together([str(path)] * 2, subset, [], SILENT)[0].total == len(sizes)


def test_a_tck_that_is_cut_between_fibres_is_refused_or_doubted(tmp_path):
    with pytest.raises(InputError, match="stops after 2 of its 3 fibres"):
        read_tracts(tck_by_hand(tmp_path / "a.tck", [np.eye(3)] * 2, count=3, end=False))
    (warning,) = read_tracts(tck_by_hand(tmp_path / "a.tck", [np.eye(3)] * 2, count=0, end=False)).warnings
    assert "may be truncated" in warning


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(("order", "start"), [(b"RAS", [9.375, 9.375, 8.75]), (b"", [69.375, 69.375, 8.75])])
def test_a_trk_without_a_matrix_is_in_millimetres(order, start, version, tmp_path):
    path = trk_without_matrix(tmp_path / "a.trk", [[10, 10, 10], [10, 10, 50]], (1.25, 1.25, 2.5), order, version)
    tracts = read_tracts(path)
    np.testing.assert_allclose(tracts.points, np.add(start, [[0, 0, 0], [0, 0, 40]]))
    assert "place in the world is unknown" in tracts.warnings[0]
    for name in ("b.trk", "b.trx", "b.tck"):
        again = read_tracts(saved(tmp_path, "c.trk", read_tracts(saved(tmp_path, name, tracts))))
        np.testing.assert_allclose(again.points, tracts.points, atol=1e-5)
        for copy in (again, read_tracts(tmp_path / name)):
            assert not copy.header.is_placed and "place in the world is unknown" in copy.warnings[0]
    copy, original = (nibabel.streamlines.load(each) for each in (tmp_path / "b.trk", path))
    np.testing.assert_allclose(copy.streamlines.get_data(), original.streamlines.get_data())


def test_a_real_trk_without_a_matrix_has_the_steps_that_it_stores():
    path = real("tracts/formats/colby.trk")
    tracts = read_tracts(path)
    stored = np.fromfile(path, "<f4", 6 * tracts.offsets[1], offset=1004).reshape(-1, 6)[:, :3]
    steps = np.diff(tracts.points[: len(stored)], axis=0)
    np.testing.assert_allclose(np.abs(steps), np.abs(np.diff(stored, axis=0)), atol=1e-4)


def test_voxel_sizes_that_contradict_the_matrix_are_named(tmp_path):
    path = patched(saved(tmp_path, "a.trk"), 12, struct.pack("<3f", 5, 5, 5))
    assert "5 x 5 x 5 mm are not those" in read_tracts(path).warnings[0]


def test_a_sequence_holds_the_fibres():
    tracts = bundle()
    assert np.array_equal(tracts.sequence(tracts.points)[7], tracts.points[tracts.offsets[7] : tracts.offsets[8]])

"""DSI Studio's files lie where their matrix puts them, with their clusters."""

import gzip
import struct

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nibabel.affines import apply_affine

from strandline.core import InputError, Subset, read_tracts, write_tracts
from strandline.core.tracts import streaming
from strandline.core.tracts.reference import count_outside_grid
from strandline.core.tracts.tractogram import header_fault
from support.data import real
from support.tracts import OBLIQUE, bundle, cut, saved, tt_by_hand

FIBRES = [[[320, 320 + 32 * k, 64], [336, 320 + 32 * k, 64], [352, 328 + 32 * k, 0]] for k in range(3)]


@given(
    sizes=st.lists(st.integers(1, 20), max_size=9),
    per_matrix=st.integers(1, 9),
    subset=st.builds(Subset, st.integers(1, 3), st.integers(0, 3), st.integers(0, 1), st.just(2)),
    block=st.integers(1, 200),
)
def test_any_steps_in_any_number_of_matrices(sizes, per_matrix, subset, block, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", block)
    rng = np.random.default_rng(0)
    fibres = [rng.integers(-70_000, 70_000, 3) + rng.integers(-128, 128, (size, 3)).cumsum(axis=0) for size in sizes]
    clusters = np.arange(len(sizes), dtype=np.uint16) * 7000
    tracts = read_tracts(tt_by_hand(tmp_path / "a.tt.gz", fibres, per_matrix, cluster=clusters), subset)
    ids = list(subset.ids(len(sizes)))
    assert np.diff(tracts.offsets).tolist() == [sizes[i] for i in ids] and tracts.warnings == []
    if ids:
        expected = apply_affine(np.array(OBLIQUE), np.concatenate([fibres[i] for i in ids]) / 32)
        np.testing.assert_allclose(tracts.points, expected, atol=2e-3)
        assert tracts.fibre_arrays["cluster"].ravel().tolist() == clusters[ids].tolist()


def test_a_real_thalamic_radiation_runs_through_the_right_thalamus():
    tracts = read_tracts(real("tracts/formats/TR_S_R.tt.gz"))
    atlas = nibabel.load(real("volumes/aal.nii.gz"))
    voxels = np.rint(apply_affine(np.linalg.inv(atlas.affine), tracts.points)).astype(int)
    labels = np.asarray(atlas.dataobj)[tuple(voxels.T)]
    right, left = (np.logical_or.reduceat(labels == label, tracts.offsets[:-1]).mean() for label in (78, 77))
    assert right > 0.9 and left == 0 and tracts.warnings == [] and count_outside_grid(tracts) == 0


def test_names_come_from_beside_the_file_and_stay_in_a_trx(tmp_path):
    path = tt_by_hand(tmp_path / "a.tt.gz", FIBRES, cluster=np.uint16([1, 0, 1]))
    (tmp_path / "a.tt.gz.txt").write_bytes(b"Fornix_L\r\nFornix R\r\n")
    tracts = read_tracts(path)
    assert read_tracts(saved(tmp_path, "a.trx", tracts)).header.cluster_names == ["Fornix_L", "Fornix R"]
    assert write_tracts(tmp_path / "a.trk", tracts) == ["the clusters' names"]
    (tmp_path / "a.tt.gz.txt").write_text("Fornix_L")
    assert "names 1 of its 2 clusters" in read_tracts(path).warnings[0]
    assert "for 2 of 3 fibres" in read_tracts(tt_by_hand(path, FIBRES, cluster=np.uint16([1, 0]))).warnings[0]


def test_without_a_matrix_it_is_in_millimetres_and_not_mirrored(tmp_path):
    tracts = read_tracts(tt_by_hand(tmp_path / "a.tt.gz", FIBRES, trans_to_mni=None))
    assert "no trans_to_mni" in tracts.warnings[0] and count_outside_grid(tracts) == 0
    assert np.diff(tracts.points[:3], axis=0).tolist() == [[-0.5, 0, 0], [-0.5, -0.5, -6]]
    again = read_tracts(saved(tmp_path, "a.trk", tracts))
    assert np.array_equal(again.points, tracts.points) and "unknown" in again.warnings[0]


@pytest.mark.parametrize(
    ("matrices", "cause"),
    [
        ({"trans_to_mni": np.ones(16, np.float32)}, "cannot be placed"),
        ({"trans_to_mni": np.ones(9, np.float32)}, "9 numbers instead of 16"),
        ({"track": np.ones(16)}, "float64"),
        ({"track": np.frombuffer(struct.pack("<4I", 4, 0, 0, 0), np.uint8)}, "threes"),
        ({"track": np.frombuffer(struct.pack("<4I", 2**32 - 1, 0, 0, 0), np.uint8)}, "middle of a fibre"),
        ({"track": None, "dimension": None}, "no matrix `track`"),
    ],
)
def test_damage_is_named(matrices, cause, tmp_path):
    with pytest.raises(InputError, match=f"a.tt.gz: .*{cause}"):
        read_tracts(tt_by_hand(tmp_path / "a.tt.gz", FIBRES, **matrices))


def test_a_cut_file_an_absurd_size_and_a_save_are_refused(tmp_path):
    path = tt_by_hand(tmp_path / "a.tt.gz", FIBRES)
    with pytest.raises(InputError, match="truncated"):
        read_tracts(cut(path, -5))
    path.write_bytes(gzip.compress(struct.pack("<5I8s", 0, 2**31, 2**31, 0, 8, b"cluster")))
    with pytest.raises(InputError, match="claims"):
        read_tracts(path)
    with pytest.raises(InputError, match=r"only read\. Save as \.trk\.gz"):
        write_tracts(path, bundle())


@pytest.mark.slow
@settings(max_examples=400)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=4)), min_size=1, max_size=3))
def test_fuzzed_files_are_read_whole_or_refused(edits, tmp_path):
    path = tt_by_hand(tmp_path / "a.tt.gz", FIBRES, 2, cluster=np.uint16([1, 0, 1]))
    content = bytearray(gzip.decompress(path.read_bytes()))
    for place, data in edits:
        at = int(place * (len(content) - 4))
        content[at : at + len(data)] = data
    path.write_bytes(gzip.compress(content))
    try:
        tracts = read_tracts(path)
    except InputError as error:
        assert "a.tt.gz" in str(error) and "\n" not in str(error)
    else:
        assert tracts.offsets[-1] == len(tracts.points) and header_fault(tracts.header) is None
        assert all(len(values) == len(tracts.offsets) - 1 for values in tracts.fibre_arrays.values())

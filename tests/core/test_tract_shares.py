"""Reading with one copy of the points, and by ranks that share a file."""

import tracemalloc

import nibabel
import numpy as np
import pytest

from strandline.core import InputError, Tractogram, read_tracts, write_tracts
from strandline.core.progress import SILENT
from strandline.core.tracts import streaming
from strandline.core.tracts.files import read_together
from strandline.core.tracts.tractogram import Subset
from support.brute_force import flatten
from support.lines import walks
from support.thread_team import on_ranks
from support.tracts import patched


def shares_of(path, ranks, subset):
    def read(_, team):
        try:
            return read_together([str(path)], subset, [], SILENT, team)[0].tracts
        except InputError as error:
            return error

    return on_ranks(read, range(ranks))


@pytest.mark.parametrize("name", ["a.tck", "a.trk", "a.trx", "a.tck.gz"])
@pytest.mark.parametrize("ranks", [2, 5])
@pytest.mark.parametrize(("count", "stride"), [(1, 1), (3, 1), (200, 1), (200, 3)])
def test_the_ranks_together_have_each_fibre_once(tmp_path, monkeypatch, name, ranks, count, stride):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", 1000)
    fibres = [fibre.astype(np.float32) for fibre in walks(0, count)]
    write_tracts(tmp_path / name, Tractogram(*flatten(fibres)))
    shares = shares_of(tmp_path / name, ranks, Subset(stride))
    assert sorted(np.concatenate([share.fibre_ids for share in shares])) == list(range(0, count, stride))
    for share in shares:
        assert count < 200 or 0.6 < len(share.fibre_ids) * ranks * stride / count < 1.4
        for number, start, stop in zip(share.fibre_ids, share.offsets, share.offsets[1:], strict=False):
            np.testing.assert_allclose(share.points[start:stop], fibres[number], atol=1e-5)


def test_ranks_that_each_read_a_run_of_a_trx_notice_a_damaged_byte(tmp_path):
    points, offsets = flatten([fibre.astype(np.float32) for fibre in walks(0, 200)])
    path = tmp_path / "a.trx"
    write_tracts(path, Tractogram(points, offsets))
    at = path.read_bytes().index(points[-50].tobytes())
    patched(path, at, bytes([path.read_bytes()[at] ^ 1]))
    assert all("Bad CRC-32" in str(result) for result in shares_of(path, 3, Subset()))


@pytest.mark.parametrize("name", ["a.tck", "a.trk", "a.trx"])
def test_reading_holds_one_copy_of_the_points(tmp_path, name):
    points = np.random.default_rng(0).random((2_000_000, 3), np.float32)
    write_tracts(tmp_path / name, Tractogram(points, np.arange(0, len(points) + 1, 100)))
    read_tracts(tmp_path / name)  # loads the kernels
    tracemalloc.start()
    try:
        tracts = read_tracts(tmp_path / name)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.25 * points.nbytes
    theirs = points if name == "a.trx" else nibabel.streamlines.load(tmp_path / name).streamlines.get_data()
    np.testing.assert_allclose(tracts.points, theirs, atol=1e-5)

"""Tractograms have the same ids, messages and saved order on any number of ranks."""

import importlib.util
import json

import numpy as np
import pytest

from strandline.core import Tractogram, read_tracts
from support.programs import FOLDER, OPEN_MPI, SCRIPTS, execute, need
from support.tracts import bundle, image_round, patched, saved, tck_by_hand, tsf_by_hand

pytestmark = [
    pytest.mark.slow,
    pytest.mark.not_applicable(
        importlib.util.find_spec("vtkmodules.vtkParallelMPI") is None, "this ParaView has no MPI"
    ),
]

FILES = ["a.tck", "b.trk", "c.trx"]
CASES = {  # the files, the stride and the maximum; then the ids
    "whole": ((FILES, 1, 0), [0, 3, *range(4, 16)]),
    "stride": ((FILES, 2, 0), [0, 4, 6, 8, 9, 11, 13, 15]),
    "few": ((FILES, 3, 2), [0, 3, 4, 7, 9, 12]),
    "own": ((["own.trx"], 1, 0), [8, 2, 6, 4]),
    "damaged": ((["damaged.trx"], 1, 0), []),
}


@pytest.mark.parametrize("count", [2, 3])
def test_ids_and_order(pv, count, tmp_path, log):
    tck_by_hand(tmp_path / "a.tck", [np.eye(3), [], [], 2 * np.eye(3)])
    for name, size in (("b.trk", 5), ("c.trx", 7), ("damaged.trx", 7)):
        saved(tmp_path, name, Tractogram(bundle(size).points, bundle(size).offsets))
    saved(tmp_path, "own.trx", Tractogram(bundle(4).points, bundle(4).offsets, {}, {"CurveId": [8, 2, 6, 4]}))
    patched(tmp_path / "damaged.trx", (tmp_path / "damaged.trx").read_bytes().index(bundle(7).points[-1].data), b"\1\2")
    (tmp_path / "cases.json").write_text(json.dumps({name: case for name, (case, _) in CASES.items()}))
    fibres = [
        np.eye(3),
        np.empty((0, 3)),
        np.empty((0, 3)),
        2 * np.eye(3),
        *np.split(bundle(5).points, bundle(5).offsets[1:-1]),
    ]
    tsf_by_hand(tmp_path / "fa.tsf", [fibre[:, 0] for fibre in fibres])
    for name in ("weights.txt", "Distance.txt"):
        np.savetxt(tmp_path / name, np.arange(9))
    image_round(tmp_path / "t1.nii", [[20, 0, 0, -500], [0, 20, 0, -500], [0, 0, 20, -500], [0, 0, 0, 1]])
    command = need("mpirun"), "-np", count, FOLDER / "pvbatch", "--dr", "--symmetric", SCRIPTS / "tracts_on_ranks.py"
    execute(*command, tmp_path, timeout=300, **OPEN_MPI)

    ranks = [json.loads((tmp_path / f"{rank} of {count}.json").read_text()) for rank in range(count)]
    selected = read_tracts(tmp_path / "selected.trx")
    assert [text for rank in ranks for text in rank["selected"] if "without points" not in text] == []
    assert set(selected.fibre_arrays) == {"weights", "Distance", "FileIndex"} and len(selected.offsets) == 5
    assert np.array_equal(selected.fibre_arrays["Distance"], selected.fibre_arrays["weights"])
    expected = np.concatenate([fibres[int(number)] for number in selected.fibre_arrays["weights"].ravel()])
    np.testing.assert_allclose(
        np.c_[selected.points, selected.point_arrays["fa"]], expected[:, [0, 1, 2, 0]], atol=1e-4
    )
    for name, ((files, stride, most), ids) in CASES.items():
        assert sorted(each for rank in ranks for each in rank[name][0]) == sorted(ids)
        reader = pv.TractogramReader(FileName=[str(tmp_path / file) for file in files], AmbientOcclusion=0)
        reader.Stride, reader.MaximumNumberOfFibers = stride, most
        reader.UpdatePipeline()
        if ids:
            pv.SaveData(str(tmp_path / f"one {count}.trx"), reader, SaveWorkingArrays=1)
            one, many = (read_tracts(tmp_path / f"{stem} {count}.trx") for stem in ("one", name))
            assert np.array_equal(many.points, one.points) and many.fibre_arrays.keys() == one.fibre_arrays.keys()
            assert many.fibre_arrays["CurveId"].ravel().tolist() == one.fibre_arrays["CurveId"].ravel().tolist() == ids
        messages = [text.replace(f"one {count}", f"{name} {count}") for text in log.errors() + log.warnings()]
        assert [text for rank in ranks for text in rank[name][1]] == messages

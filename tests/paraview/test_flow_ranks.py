"""On two and three ranks of ParaView's own MPI, a flow surface is that of one rank, and no rank holds the field."""

import importlib.util
import json
import pickle
import sys

import pytest

from support.programs import FOLDER, OPEN_MPI, SCRIPTS, execute, need
from support.spread_flows import CASES, assert_identical
from support.spread_series import SERIES

pytestmark = [
    pytest.mark.slow,
    pytest.mark.not_applicable(
        importlib.util.find_spec("vtkmodules.vtkParallelMPI") is None, "this ParaView has no MPI"
    ),
]
FAILURES = {"refusal": "the tile is lost", "memory": "not enough memory", "abort": "aborted"}


def run_on(count, script, folder):
    command = need("mpirun"), "-np", count, FOLDER / "pvbatch", "--dr", "--symmetric", SCRIPTS / script, folder
    execute(*command, timeout=600, **OPEN_MPI)


@pytest.fixture(scope="module", params=[2, 3])
def ranks(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiles")
    run_on(request.param, "flow_tiles_on_ranks.py", folder)
    return [pickle.loads((folder / f"{rank}.pickle").read_bytes()) for rank in range(request.param)]


@pytest.mark.parametrize("case", [*CASES, "afterwards"])
def test_the_surface_is_that_of_one_rank(ranks, case):
    variants = [name for name in ranks[0] if name.partition(" / ")[0] == case]
    assert variants
    for name in variants:
        (found, said), (expected, messages) = ranks[0][name]
        assert said == messages, name
        assert len(found["points"]) == len(expected["points"]), name
        assert_identical(found, expected, name)
        for other in ranks[1:]:
            (found, said), _ = other[name]
            assert (len(found["points"]), said) == (0, [])


@pytest.mark.parametrize("name", SERIES)
def test_every_frame_is_that_of_one_rank(ranks, name):
    for (found, said), (expected, messages) in zip(*ranks[0][name], strict=True):
        assert said == messages
        assert len(expected["points"]) or "nothing" in name
        assert_identical(found, expected)


@pytest.mark.parametrize("name", FAILURES)
def test_a_failure_is_one_line_and_hangs_nobody(ranks, name):
    (message,) = (message for rank in ranks for message in rank[name][1])
    assert FAILURES[name] in message
    assert not any(len(rank[name][0]["points"]) for rank in ranks)


def test_all_ranks_know_the_seed_that_one_has_found(ranks):
    ((point, is_unchanged),) = {rank["widgets"] for rank in ranks}
    assert any(point) and is_unchanged


@pytest.mark.not_applicable(sys.platform != "linux", "the peak is read from Linux")
@pytest.mark.parametrize("count", [2, 3])
def test_no_rank_grows_by_a_third_of_the_field(count, tmp_path):
    run_on(count, "flow_memory_on_ranks.py", tmp_path)
    ranks = [json.loads((tmp_path / f"{rank}.json").read_text()) for rank in range(count)]
    for kind in ranks[0]:
        assert ranks[0][kind]["share"] == pytest.approx(0.1, rel=0.02)
        assert max(rank[kind]["rise"] for rank in ranks) < sum(rank[kind]["piece"] for rank in ranks) / 3, kind

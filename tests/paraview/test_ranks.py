"""Every filter gives the one-rank result on two and three ranks of ParaView's own MPI."""

import importlib.util
import pickle

import nibabel
import numpy as np
import pytest
from scipy.spatial import cKDTree

from support.catalogue import FILTERS
from support.data import DATA, real
from support.lines import unpacked
from support.programs import FOLDER, OPEN_MPI, SCRIPTS, execute, need
from support.scenes import assert_alike

pytestmark = [
    pytest.mark.slow,
    pytest.mark.not_applicable(
        importlib.util.find_spec("vtkmodules.vtkParallelMPI") is None, "this ParaView has no MPI"
    ),
]


class Run:
    def __init__(self, count, folder):
        real("tracts/fornix.trk")
        command = need("mpirun"), "-np", count, FOLDER / "pvbatch", "--dr", "--symmetric", SCRIPTS / "on_ranks.py"
        execute(*command, DATA, folder, timeout=400, **OPEN_MPI)
        self.folder, self.ranks = folder, [pickle.loads((folder / f"{i}.pickle").read_bytes()) for i in range(count)]

    def table(self, name, kind):
        parts = [part[kind] for rank in self.ranks for part in rank[name]["parts"] if part[kind]]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def messages(self, name):
        return [line for rank in self.ranks for line in rank[name]["messages"]]


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    return Run(1, tmp_path_factory.mktemp("ranks"))


@pytest.fixture(scope="module", params=[2, 3])
def many(request, tmp_path_factory):
    return Run(request.param, tmp_path_factory.mktemp("ranks"))


def assert_same_points(one, many, name, tolerance=1e-5, repeats=False, ignore=()):
    """Each point has a twin with the same values. Curves can share a place, so the values help to find it."""
    expected, found = one.table(name, "points"), many.table(name, "points")
    assert many.messages(name) == one.messages(name) == []
    assert repeats or len(found["place"]) == len(expected["place"])
    keys = [key for key in expected if key not in (*ignore, "RGBA")]
    spans = [np.ptp(expected[key].astype(float)) or 1 for key in keys]
    first, second = (
        np.column_stack([each[key] / span for key, span in zip(keys, spans, strict=True)]) for each in (expected, found)
    )
    assert cKDTree(first).query(second)[0].max() <= tolerance
    assert cKDTree(second).query(first)[0].max() <= tolerance


@pytest.mark.parametrize("source", ["shared", "two", "phantom"])
@pytest.mark.parametrize("case", ["nearest", "union", "along", "region", "sphere", "similar", "clusters"])
def test_nearest_curves(one, many, source, case):
    expected, found = (run.table(f"{source} {case}", "cells") for run in (one, many))
    for key, values in expected.items():
        np.testing.assert_allclose(found[key][np.argsort(found["CurveId"])], values, err_msg=key)


@pytest.mark.parametrize("source", ["shared", "two", "phantom"])
@pytest.mark.parametrize("case", ["source", "saliency", "strongest", "entropy", "curvature", "array", "contraction"])
def test_saliency_and_contraction(one, many, source, case):
    assert_same_points(one, many, f"{source} {case}", 1e-4)


@pytest.mark.parametrize("name", ["shared source", "shared shading", "two shading", "phantom shading", "large pick"])
def test_occlusion(one, many, name):
    expected, found = (np.sort(unpacked(run.table(name, "points")["LineShading"])[2]) for run in (one, many))
    assert np.array_equal(found, expected) and (expected.max() > 0.05 or name.startswith(("two", "phantom")))


def test_support(one, many):
    expected, found = (run.table("supported", "cells") for run in (one, many))
    assert np.array_equal(found["Support"][np.argsort(found["CurveId"])], expected["Support"])
    assert len(expected["Support"]) == pytest.approx(180, abs=3)
    # The pieces of a streamline lie on several ranks, and all have the values of the whole.
    pieces, whole = many.table("joined support", "cells"), many.table("joined shading", "cells")
    assert 4 <= len(set(pieces["SeedIds"])) == len(set(zip(pieces["SeedIds"], pieces["Support"], strict=True))) <= 7
    lengths = whole["CurveLength"][np.argsort(whole["SeedIds"])]
    np.testing.assert_allclose(pieces["CurveLength"], lengths[pieces["SeedIds"]])
    at_points = many.table("joined support", "points")
    np.testing.assert_allclose(at_points["Speed"], np.linalg.norm(at_points["v"], axis=1), rtol=1e-2)


def test_no_rank_holds_all_the_lines_and_one_file_is_written(one, many):
    for name in ("shared source", "shared saliency", "shared contraction"):
        assert [len(rank[name]["parts"][0]["cells"]["CurveId"]) for rank in many.ranks] == [
            300 / len(many.ranks)
        ] * len(many.ranks)
    expected, found = (nibabel.streamlines.load(str(run.folder / "saved.trk")).streamlines for run in (one, many))
    assert np.array_equal(found.get_data(), expected.get_data())


def test_streamlines_that_ranks_cut_apart_are_joined(one, many):
    seeds = many.table("tracer", "cells")["SeedIds"]
    assert len(seeds) > len(one.table("tracer", "cells")["SeedIds"])
    expected, found = (run.table("joined", "cells") for run in (one, many))
    assert (
        found["SeedIds"][np.argsort(found["Rank"])].tolist()
        == expected["SeedIds"][np.argsort(expected["Rank"])].tolist()
    )
    assert sorted(many.table("extracted", "cells")["SeedIds"]) == sorted(seeds[np.isin(seeds, found["SeedIds"])])
    # The tracer itself steps differently on several ranks, so only the size of the contraction can agree.
    moves = [np.linalg.norm(run.table("joined contraction", "points")["Displacement"], axis=1) for run in (one, many)]
    assert moves[1].mean() == pytest.approx(moves[0].mean(), rel=0.2) and moves[0].mean() > 0.05


@pytest.mark.parametrize("name", ["contour", "contour of an image", "percentile", "percentile of an image"])
def test_contours_have_no_seams(one, many, name):
    found, expected = many.table(name, "points"), one.table(name, "points")
    gaps, twins = cKDTree(expected["place"]).query(found["place"])
    assert gaps.max() < 1e-5 and len(set(twins)) >= len(np.unique(expected["place"], axis=0))
    assert np.abs(found["Normals"] - expected["Normals"][twins]).max() < 1e-4
    assert set(found["RTData"]) == set(expected["RTData"])


@pytest.mark.parametrize("name", ["slice", "slice of an image"])
def test_slices(one, many, name):
    assert_same_points(one, many, name, repeats=True, ignore=["Normals"])


def test_nothing_upstream_of_a_contour_runs_twice(many):
    assert [rank["upstream runs"]["count"] for rank in many.ranks] == [1] * len(many.ranks)


def test_spectra_are_summed(one, many):
    for key, values in one.table("spectrum", "rows").items():
        np.testing.assert_allclose(many.table("spectrum", "rows")[key], values, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    "name", ["surface on an image", "surface on cells", "custom surface", "FlowOrthogonalPathSurface", "StreakSurface"]
)
def test_flow_surfaces(one, many, name):
    assert_same_points(one, many, name, 1e-4)


@pytest.mark.parametrize("name", ["nearest points", "distance", "icp", "peaks", "sampling"])
def test_point_filters(one, many, name):
    assert_same_points(one, many, name, 1e-4, repeats=name in ("distance", "peaks"), ignore=["Residual"])


@pytest.mark.parametrize(
    ("name", "figures"),
    [("deviation", ["Mean", "RMS", "ShareWithinTolerance"]), ("icp on faces", ["Transform", "Overlap", "Converged"])],
)
def test_every_rank_has_the_figures_of_the_whole(one, many, name, figures):
    assert many.messages(name) == one.messages(name) == []
    for rank in many.ranks:
        for key in figures:
            np.testing.assert_allclose(rank[name]["fields"][key], one.ranks[0][name]["fields"][key], atol=1e-5)


def test_an_error_on_one_rank_is_one_line_and_hangs_nobody(one, many):
    for name in (name for name in one.ranks[0] if name.startswith("error")):
        assert len(many.messages(name)) == 1 and many.messages(name)[0][:50] == one.messages(name)[0][:50]
        assert not any(rank[name]["parts"] for rank in many.ranks)
    assert "are gathered from the ranks" in many.messages("too large")[0]
    assert len(many.table("afterwards", "cells")["CurveId"]) == 25


def test_two_ranks_draw_what_one_does(view, tmp_path):
    real("tracts/fornix.trk")
    pictures = []
    for count in (1, 2):
        file = tmp_path / f"{count}.npz"
        execute(
            need("mpirun"), "-np", count, FOLDER / "pvbatch", "--dr", SCRIPTS / "draw_on_ranks.py", file, **OPEN_MPI
        )
        pictures.append(np.load(file))
    for name, expected in pictures[0].items():
        # Several ranks blend in true order, so faint lines veil the pick a little, and they trace in other steps.
        assert_alike(pictures[1][name], expected, 0.25 if name in ("pick", "streamlines") else 0.12, name)


@pytest.mark.parametrize("name", ["cell contour", "cell contour with ghosts", "cell contour of pieces"])
def test_cell_data_gives_the_one_rank_surface(one, many, name):
    assert_same_points(one, many, name, repeats=True, ignore=["Normals", "vtkGhostType"])


@pytest.mark.parametrize("name", ["wall", "wall, cell vectors", "peaks of pieces", "ids of blocks"])
def test_walls_and_coincident_points_are_as_on_one_rank(one, many, name):
    assert_same_points(one, many, name)
    if name == "ids of blocks":
        assert sorted(many.table(name, "cells")["CurveId"]) == sorted(one.table(name, "cells")["CurveId"])


def test_random_changes_of_the_rank_count_too_give_what_a_fresh_filter_gives():
    command = need("mpirun"), "-np", 3, FOLDER / "pvbatch", "--dr", "--symmetric", SCRIPTS / "change_on_ranks.py"
    assert execute(*command, timeout=400, **OPEN_MPI).count("AS FRESH") == len(FILTERS)

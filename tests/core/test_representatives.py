"""Contraction through representatives, against the method in which all fibres pull, and its guarantees."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strandline.core import Contraction, ContractionSettings, CurveSet, InputError, limit_threads
from strandline.core.curves.phantom import fibre_phantom
from strandline.core.curves.pulling import cell_graph
from support.data import real_cases
from support.lines import DEGENERATE, curve_set, real_curves, split, straight, walks
from support.thread_team import on_ranks

SETTINGS = ContractionSettings(5.0, method="Representatives")
ALL_FIBRES = ContractionSettings(5.0, method="All Fibers")


def phantom(arrangement, fibres, **options):
    curves, _ = fibre_phantom(arrangement, fibres, **options)
    return np.split(curves.points.astype(float), curves.offsets[1:-1])


def moves(curves, wanted=SETTINGS, scale=5.0, **options):
    return split(Contraction(curve_set(curves), wanted, **options).at(scale)[0], curves)


@pytest.mark.parametrize(
    "name", real_cases("tracts/stroke.trk", "tracts/fornix.trk", "tracts/afq_arcuate.trx", "tracts/sift_phantom.tck")
)
def test_real_fibres_end_near_where_all_fibres_take_them_and_keep_their_length(name):
    curves = CurveSet(*real_curves(name))
    curves = curves.take(np.arange(0, len(curves), 1 + len(curves.points) // 500_000))
    ours, exact = (Contraction(curves, wanted) for wanted in (SETTINGS, ALL_FIBRES))
    for scale in (2.0, 5.0):
        (move, counts), (true_move, true_counts) = ours.at(scale), exact.at(scale)
        assert np.median(np.linalg.norm(move - true_move, axis=1)) < 0.15 * scale
        assert np.corrcoef(move.ravel(), true_move.ravel())[0, 1] > 0.75
        assert np.corrcoef(counts, true_counts)[0, 1] > 0.8
    moved = CurveSet(curves.points + move, curves.offsets)
    assert np.percentile(np.abs(moved.lengths / curves.lengths - 1), 99) < 0.08


def test_two_parallel_fibres_meet_half_way_whatever_their_signs():
    first, second = moves([straight([0, 0, 0], [60, 0, 0]), straight([60, 2, 0], [0, 2, 0])])
    np.testing.assert_allclose(first, np.tile([0, 1, 0], (50, 1)), atol=0.05)
    np.testing.assert_allclose(second, -first, atol=0.05)


def test_a_heavy_bundle_draws_a_light_one_as_all_its_fibres_would():
    heavy, light = [straight([0, 0, 0], [60, 0, 0])] * 90, [straight([0, 3, 0], [60, 3, 0])] * 10
    ours, exact = (np.array(moves(heavy + light, wanted))[[0, -1], 25, 1] for wanted in (SETTINGS, ALL_FIBRES))
    np.testing.assert_allclose(exact, [0.3, -2.7], atol=0.05)
    np.testing.assert_allclose(ours, exact, atol=0.1)


def test_a_lone_fibre_stays_put_where_it_passes_itself_and_where_it_crosses_a_bundle():
    angles = np.linspace(0, 30, 900)
    assert not moves([np.c_[20 * np.cos(angles), 20 * np.sin(angles), angles / 5]])[0].any()
    bundle = [straight([-30, y, z], [30, y, z]) for y, z in np.random.default_rng(0).normal(size=(200, 2))]
    *others, lone = moves([*bundle, straight([0, -30, 0.5], [0, 30, 0.5])])
    assert np.abs(others).max() > 1 and not lone.any()


def test_crossing_bundles_do_not_attract():
    offsets = np.random.default_rng(0).normal(size=(300, 2))
    lower = [straight([-30, y, z], [30, y, z]) for y, z in offsets]
    upper = [straight([x, -30, 3 + z], [x, 30, 3 + z]) for x, z in offsets]
    heights = np.array([(fibre + move)[:, 2] for fibre, move in zip(lower + upper, moves(lower + upper), strict=True)])
    np.testing.assert_allclose(heights[:300].mean(axis=0), offsets[:, 1].mean(), atol=0.1)
    np.testing.assert_allclose(heights[300:].mean(axis=0), offsets[:, 1].mean() + 3, atol=0.1)
    assert heights[:300].std() < 0.25 * offsets[:, 1].std()


@settings(max_examples=5)
@given(st.integers(0, 999), st.integers(2, 4))
def test_order_direction_threads_and_ranks_do_not_matter(seed, ranks):
    curves, random = phantom("All", 60, seed=seed), np.random.default_rng(seed)
    with limit_threads(1):
        plain = moves(curves)
    assert np.abs(np.concatenate(plain)).max() > 1
    with limit_threads(3):
        assert np.array_equal(np.concatenate(moves(curves)), np.concatenate(plain))

    order, ways = random.permutation(len(curves)), random.choice([-1, 1], len(curves))
    mixed = [curves[i][::way] for i, way in zip(order, ways, strict=True)]
    expected = np.concatenate([plain[i][::way] for i, way in zip(order, ways, strict=True)])
    np.testing.assert_allclose(np.concatenate(moves(mixed)), expected, atol=0.02)

    parts = [[curves[i] for i in ids] for ids in np.array_split(order, ranks)]
    shared = on_ranks(lambda part, team: np.concatenate(moves(part, team=team)), parts)
    np.testing.assert_allclose(np.concatenate(shared), np.concatenate([plain[i] for i in order]), atol=0.02)


def test_automatic_takes_all_fibres_until_they_are_dense():
    sparse, dense = (curve_set(phantom("Fanning", fibres)) for fibres in (100, 4000))
    small = Contraction(sparse, ContractionSettings(5.0))
    assert small.method == "All Fibers"
    assert np.array_equal(small.at(5)[0], Contraction(sparse, ALL_FIBRES).at(5)[0])
    assert Contraction(dense, ContractionSettings(5.0, scales=1)).method == "Representatives"


@pytest.fixture
def edges(monkeypatch):
    """The number of edges in each graph that is built."""
    counts, build = [], cell_graph.build_lists

    def counting(*arguments):
        lists = build(*arguments)
        counts.append(sum(len(each.others) for each in lists))
        return lists

    monkeypatch.setattr(cell_graph, "build_lists", counting)
    return counts


def test_the_graph_grows_more_slowly_than_the_fibres(edges):
    for fibres in (500, 5000):
        Contraction(curve_set(phantom("Fanning", fibres)), ContractionSettings(5.0, 1, method="Representatives"))
    assert 0 < edges[0] < edges[1] < 5 * edges[0]


@pytest.mark.parametrize("far", [1e4, 1e30])
@pytest.mark.parametrize("wanted", [SETTINGS, ALL_FIBRES])
def test_a_stray_leaves_the_other_fibres_as_they_were(far, wanted):
    curves = phantom("Fanning", 200)
    with_stray = moves([*curves, np.array([[0, 0, 0], [0, 0, 1], [0, 0, far]], float)], wanted)
    gaps = np.linalg.norm(np.concatenate(with_stray[:-1]) - np.concatenate(moves(curves, wanted)), axis=1)
    assert np.median(gaps) < 0.3 and np.isfinite(with_stray[-1]).all()


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_fibres_stay_finite_and_near(name):
    result = moves(DEGENERATE[name], ContractionSettings(0.1, method="Representatives"), 0.1)
    assert np.abs(np.concatenate(result)).max() < 0.5


def test_too_much_memory_is_refused():
    tangle = [curve * 60 for curve in walks(0, 2000)]
    with pytest.raises(InputError, match=r"graph of the representatives needs about .* Raise the budget"):
        moves(tangle, ContractionSettings(20.0, 1, 90, method="Representatives"), budget=3e6)

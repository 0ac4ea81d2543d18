"""Lines that coincide, lines through one point and stray points: right answers, from no more work than others."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import CurveIndex, LineImportance
from strandline.core.curves.search.capsule_search import gather, new_candidates
from strandline.core.curves.search.capsule_tree import build_capsule_tree
from strandline.core.curves.search.copies import copy_numbers
from strandline.core.curves.search.tally import new_tally
from strandline.core.curves.sharing import extent_of
from strandline.core.kernels.jit import kernel
from support.brute_force import curve_distances, flatten
from support.lines import curve_set, straight, walks
from support.thread_team import on_ranks

seeds = st.integers(0, 10**6)


@kernel
def _count_candidates(tree, query, k, found, tally):
    return gather(tree, query, np.inf, k, len(tally.slot_of), -1, found, tally)[0]


def candidates(curves, query, enough=0.0):
    """How many pieces the search for the 16 nearest curves has to look at."""
    tree = build_capsule_tree(curve_set(curves), np.ones(len(curves), bool))
    scratch = new_candidates(tree, len(curves), enough), new_tally(len(curves))
    return _count_candidates(tree, tuple(map(float, query)), 16, *scratch)


def pencil(count):
    ends = np.random.default_rng(0).normal(size=(count, 1, 3))
    return list(ends * np.linspace(-1, 1, 6)[:, None])


def with_stray(curves, far, place=3):
    first = straight([0.5, 0.5, 0.5], [0.6, 0.5, 0.5], 7)
    first[place] = far
    return [first, *curves]


@given(seeds, st.integers(1, 9))
def test_ties_among_copies_go_to_the_lowest_ids(seed, k):
    random = np.random.default_rng(seed)
    kinds = walks(seed, 3, 12)
    which = random.integers(3, size=150)
    points, offsets = flatten([kinds[i] for i in which])
    queries, exclude = random.random((5, 3)), random.integers(8, size=5)
    ids, distances = CurveIndex(points, offsets).nearest(queries, k, exclude)
    for query, own, found, its_distances in zip(queries, exclude, ids, distances, strict=True):
        truth = curve_distances(points, offsets, query)
        truth[own] = np.inf
        assert found.tolist() == np.argsort(truth, kind="stable")[:k].tolist()
        np.testing.assert_allclose(its_distances, truth[found], rtol=1e-12)


def test_only_true_copies_are_numbered():
    line = straight([0, 0, 0], [1, 0, 0], 9)
    bent = line.copy()
    bent[2, 1] = 1e-9
    assert copy_numbers(curve_set([line, line, line[:0], line, bent, line[:-1]])).tolist() == [0, 1, 0, 2, 0, 0]


def test_a_search_in_a_crowd_stops_at_curves_that_are_near_enough():
    lines = pencil(40_000)
    assert candidates(lines, (0, 0, 0)) >= 40_000
    assert candidates(lines, (0, 0, 0), enough=0.1) < 5000
    assert candidates(lines[:1] * 40_000, lines[0][2], enough=0.1) < 200
    points, offsets = flatten(lines)
    ids, distances = CurveIndex(points, offsets, enough=0.1).nearest([[0.01, 0, 0]], 16)
    assert len(set(ids[0])) == 16 and distances.max() <= 0.1
    np.testing.assert_allclose(distances[0], curve_distances(points, offsets, [0.01, 0, 0])[ids[0]], atol=1e-12)


def test_identical_lines_are_not_salient():
    helix = np.c_[np.cos(np.linspace(0, 9, 80)), np.sin(np.linspace(0, 9, 80)), np.linspace(0, 3, 80)]
    assert LineImportance(curve_set([helix] * 3000)).measure("Saliency").max() < 0.01


@pytest.mark.parametrize("far", [1e5, 1e12, 1e30, -3e38])
def test_a_stray_adds_few_candidates(far):
    curves = walks(0, 1000)
    assert candidates(with_stray(curves, far), (0.5, 0.5, 0.5)) < 6 * candidates(curves, (0.5, 0.5, 0.5))


@given(seeds, st.sampled_from([1e25, -1e30, 1e100]), st.sampled_from([0, 3, 6]))
def test_a_stray_brings_its_curve_no_nearer_than_it_is(seed, far, place):
    """Seen from the bulk, the segments to a stray are rays along the diagonal, whether they end 1e4 or 1e30 away."""
    curves = walks(seed, 200, 20)
    queries = np.random.default_rng(seed).random((4, 3)) - np.sign(far) * 0.6  # behind those rays
    ids, distances = CurveIndex(*flatten(with_stray(curves, far, place))).nearest(queries, 30)
    points, offsets = flatten(with_stray(curves, np.sign(far) * 1e4, place))
    for query, found, its_distances in zip(queries, ids, distances, strict=True):
        truth = curve_distances(points, offsets, query)
        np.testing.assert_allclose(its_distances, np.sort(truth)[:30], atol=1e-6)
        np.testing.assert_allclose(its_distances, truth[found], atol=1e-6)


def test_curves_that_lie_wholly_among_the_strays_are_ranked_and_found():
    far = [np.array([[size, 0, 0]], float) for size in (3e30, 1e30, 2e30)]
    index = CurveIndex(*flatten([*far, *walks(0, 30)]))
    assert index.nearest([[0, 0, 0]], 32)[0][0, -2:].tolist() == [1, 2]
    assert index.nearest([[2.9e30, 0, 0]], 2)[0].tolist() == [[0, 2]]


@given(seeds, st.sampled_from([50, -1e6, 1e30]), st.integers(1, 3))
def test_strays_are_no_part_of_the_extent_on_any_number_of_ranks(seed, far, ranks):
    curves = walks(seed, 100, 20)
    spoilt = with_stray(curves, far)
    points = np.delete(np.concatenate(spoilt), 3, axis=0)
    parts = [spoilt[rank::ranks] for rank in range(ranks)]
    for extent in on_ranks(lambda part, team: extent_of(curve_set(part), team), parts):
        np.testing.assert_array_equal(extent.bounds, [points.min(axis=0), points.max(axis=0)])
        assert extent.length == pytest.approx(curve_set(curves).lengths.sum(), abs=0.1)


def test_a_line_that_runs_far_out_and_a_second_bundle_are_no_strays():
    curves = walks(0, 100, 20)
    for more in ([straight([0, 0, 0], [40, 0, 0], 400)], [curve + 100 for curve in curves[:20]]):
        whole = curve_set(curves + more)
        np.testing.assert_array_equal(extent_of(whole).bounds, whole.bounds)


@pytest.mark.parametrize("measure", ["Saliency", "Curvature", "Length"])
@pytest.mark.parametrize("far", [1e4, 1e30])
def test_a_stray_hardly_changes_the_importance_of_other_lines(measure, far):
    curves = walks(0, 300)
    plain = LineImportance(curve_set(curves)).measure(measure)
    spoilt = LineImportance(curve_set(with_stray(curves, far))).measure(measure)[7:]
    assert plain.std() > 0.1 and np.percentile(np.abs(spoilt - plain), 95) < 0.03

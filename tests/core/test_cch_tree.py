import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import CchSettings, CurveIndex, InputError
from strandline.core.curves.search.cch_tree import SplitRules, build_cch_tree
from strandline.core.progress import SILENT
from support.brute_force import curve_distances, flatten
from support.data import real_cases
from support.lines import curve_set, real_curves, straight, walks


def cch(points, offsets, **settings):
    return CurveIndex(points, offsets, "CCH KD-Tree", tuning=CchSettings(**settings))


@given(st.integers(0, 10**6), st.integers(1, 70), st.booleans())
def test_with_theta_zero_it_is_the_exact_segment_tree(seed, k, planar):
    points, offsets = flatten([curve * [1, 1, not planar] for curve in walks(seed)])
    query = np.random.default_rng(seed).random(3)
    truth, index = curve_distances(points, offsets, query), cch(points, offsets, theta=0, k=2)
    np.testing.assert_allclose(index.nearest([query], k)[1][0, :60], np.sort(truth)[:k], atol=1e-5)
    assert (
        set(np.flatnonzero(truth < 0.19999))
        <= set(index.within([query], 0.2)[1])
        <= set(np.flatnonzero(truth < 0.20001))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    real_cases(
        "tracts/clusters_brain_0001.vtp", "tracts/stroke.trk", "tracts/fornix.trk", "lines/flights_switzerland.vtp"
    ),
)
def test_the_default_theta_recalls_98_percent_on_real_lines(name):
    points, offsets = real_curves(name)
    samples = np.random.default_rng(0).integers(len(points), size=500)
    queries, own = points[samples], np.searchsorted(offsets, samples, side="right") - 1
    exact, approximate, radius = CurveIndex(points, offsets), cch(points, offsets), 0.02 * np.ptp(points, axis=0).max()
    true, found = exact.nearest(queries, 25, own)[0], approximate.nearest(queries, 25, own)[0]
    assert (true[:, :, None] == found[:, None]).any(axis=2).mean() >= 0.98
    true, found = (
        np.repeat(np.arange(500), np.diff(starts)) * len(offsets) + ids
        for starts, ids, _ in (exact.within(queries, radius, own), approximate.within(queries, radius, own))
    )
    assert np.isin(true, found).mean() >= 0.98


@pytest.mark.slow
def test_pieces_follow_the_curves_complexity():
    angles = np.linspace(0, 2 * np.pi, 400)
    corner = np.vstack([straight([0, 0, 1], [1, 0, 1]), straight([1, 0, 1], [1, 1, 1])])
    curves = curve_set([straight([0, 0, 0], [1, 1, 0]), corner, np.c_[np.cos(angles), np.sin(angles), 0 * angles]])
    tree = build_cch_tree(curves, SplitRules(tolerance=0.03, backtracking=1e9, k=0, radius=0), SILENT)
    assert np.bincount(tree.curves).tolist() == [1, 2, 16]


def test_a_piece_is_fitted_by_its_principal_axis():
    arc = np.c_[np.linspace(0, 1, 20), np.linspace(0, 1, 20) ** 2 * 0.1, np.zeros(20)]
    tree = build_cch_tree(curve_set([arc]), SplitRules(1.0, 3.0, 0, 0), SILENT)
    axis = np.linalg.svd(arc - arc.mean(axis=0))[2][0]
    expected = arc.mean(axis=0) + np.outer((arc[[0, -1]] - arc.mean(axis=0)) @ axis, axis)
    np.testing.assert_allclose(tree.lines[0] * tree.scale + np.array(tree.centre), expected, atol=1e-6)


def test_lambda_k_and_radius_each_end_the_splitting_earlier():
    curves, rules = curve_set(walks(0, count=400)), SplitRules(0.005, 1.0, 0.0, 0.0)
    nodes = len(build_cch_tree(curves, rules, SILENT).axes)
    for change in ({"backtracking": 8.0}, {"k": 50.0}, {"radius": 0.8}):
        assert 1 < len(build_cch_tree(curves, rules._replace(**change), SILENT).axes) < nodes / 2


def test_degenerate_curves_and_bad_settings():
    ids, distances = cch(*flatten([np.ones((5, 3)), np.empty((0, 3)), np.ones((1, 3))])).nearest([[1, 1, 3]], 3)
    assert ids.tolist() == [[0, 2, -1]] and distances.tolist() == [[2, 2, np.inf]]
    with pytest.raises(InputError, match="not negative"):
        CchSettings(theta=-1)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import Camera, CurveSet, InputError, LineImportance, Weights, limit_threads
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.opacity import clearing
from strandline.core.curves.strongest import GOALS, StrongestLines
from strandline.core.team import ALONE
from support.lines import DEGENERATE, curve_set, hidden_vortex, length_of, opaque_stretches, split, straight, walks
from support.thread_team import on_ranks


def ranked(lines, goal, team=ALONE, unit=1.0):
    """Importance and speed are waves in space, and the speed stalls in places."""
    curves = curve_set(lines) if lines else CurveSet(np.empty((0, 3)), [0])
    x, y, _ = curves.points.T / unit
    speeds = None if goal == "Pathways" else np.sin(2 * y) ** 2 * unit
    return StrongestLines(curves, np.sin(3 * x) ** 2, speeds, goal, team=team)


def rods(feet):
    return [straight([x, y, 0], [x, y, 1]) for x, y in feet]


def per_line(values, lines):
    return np.repeat(np.asarray(values, float), [len(line) for line in lines])


def shown(strongest, lines, share):
    """Which lines are opaque in their middle."""
    return np.array([values[len(values) // 2] == 1 for values in split(strongest.opacity(share), lines)])


@given(st.integers(0, 10**6), st.floats(0, 1), st.floats(0, 1), st.sampled_from(GOALS))
def test_the_share_is_opaque_and_growing_it_only_adds(seed, share, other, goal):
    lines = walks(seed, 150)
    strongest = ranked(lines, goal)
    opacity = strongest.opacity(share)
    steps = [np.linalg.norm(np.diff(line, axis=0), axis=1) for line in lines]
    opaque = sum(
        step @ ((on[1:] + on[:-1]) / 2) for step, on in zip(steps, split(1.0 * (opacity == 1), lines), strict=True)
    )
    assert opaque / sum(map(length_of, lines)) == pytest.approx(share, abs=0.02)
    assert (strongest.opacity(max(share, other)) >= opacity).all()
    assert strongest.opacity(0).max() < 0.07 and strongest.opacity(0).min() > 0.5 / 1023
    assert strongest.opacity(1).min() == 1


def test_specks_of_importance_give_long_stretches():
    rng = np.random.default_rng(0)
    lines = rods(rng.random((300, 2)))
    strongest = StrongestLines(curve_set(lines), 1.0 * (rng.random(300 * 50) < 0.03))
    for share in (0.01, 0.05, 0.3):
        assert min(map(length_of, opaque_stretches(lines, strongest.opacity(share)))) > 0.25


def test_equal_lines_are_spread_more_evenly_than_by_chance():
    feet = np.random.default_rng(0).random((2000, 2))
    feet[:1000] = 0.5 + 0.02 * feet[:1000]  # half of them in one clump
    lines = rods(feet)
    chosen = feet[shown(StrongestLines(curve_set(lines), np.ones(2000 * 50)), lines, 0.025)]
    gaps = np.sort(np.linalg.norm(chosen[:, None] - chosen, axis=2), axis=1)[:, 1]
    assert len(chosen) == pytest.approx(50, abs=1)
    assert gaps.mean() > 1.2 * 0.5 / np.sqrt(50)  # the mean gap between random points in a square
    assert (np.abs(chosen - 0.51).max(axis=1) < 0.011).sum() <= 2


def test_a_dense_feature_is_thinned_and_leaves_room_for_a_weaker_one():
    rng = np.random.default_rng(0)
    lines = rods([*0.03 * rng.random((200, 2)), *(0.7 + 0.2 * rng.random((50, 2))), *rng.random((750, 2))])
    importance = per_line([1] * 200 + [0.5] * 50 + [0] * 750, lines)
    dense, weaker, plain = np.split(shown(StrongestLines(curve_set(lines), importance), lines, 0.05), [200, 250])
    assert 5 <= dense.sum() <= 30 and weaker.sum() >= 20 and not plain.any()


def test_stalled_flow_comes_last_and_a_jet_first():
    lines = rods(np.random.default_rng(0).random((100, 2)))
    importance = per_line([1] * 20 + [0.1] * 80, lines)
    speeds = per_line([0.01] * 20 + [6] * 5 + [1] * 75, lines)
    strongest = StrongestLines(curve_set(lines), importance, speeds, "Jets")
    assert np.flatnonzero(shown(strongest, lines, 0.0499)).tolist() == [20, 21, 22, 23, 24]
    assert np.flatnonzero(~shown(strongest, lines, 0.799)).tolist() == list(range(20))
    assert shown(StrongestLines(curve_set(lines), importance, speeds), lines, 0.05)[20:25].sum() < 3


def test_pathways_are_the_long_lines_that_run_together():
    rng = np.random.default_rng(0)
    bundle = rods(0.5 + 0.05 * rng.random((100, 2)))
    stubs = [straight([x, y, 0], [x, y, 0.15]) for x, y in 0.1 * rng.random((300, 2))]
    strays = [straight([0, *rng.random(2)], [1, *rng.random(2)]) for _ in range(60)]
    lines = bundle + stubs + strays
    strongest = StrongestLines(curve_set(lines), np.zeros(460 * 50), goal="Pathways")
    in_bundle, in_stubs, in_strays = np.split(shown(strongest, lines, 0.03), [100, 400])
    assert in_bundle.sum() > in_strays.sum() and not in_stubs.any()


@pytest.mark.parametrize("goal", GOALS)
def test_a_vortex_is_among_the_strongest_whatever_the_goal(goal):
    lines = hidden_vortex()
    curves = curve_set(lines)
    opacity = StrongestLines(curves, LineImportance(curves).measure("Saliency"), goal=goal).opacity(0.05)
    assert (np.concatenate(split(opacity, lines)[:12]) == 1).mean() > 0.5


@pytest.mark.parametrize("count", [200, 5000, 77_000])
def test_the_context_is_a_haze_at_any_density(count):
    """Seen from the side, each pixel of a view 600 wide has count / 600 of these lines."""
    feet = np.random.default_rng(0).random((count, 1, 3)) * [1, 1, 0]
    curves = CurveSet((feet + np.outer([0, 0.5, 1], [0, 0, 1])).reshape(-1, 3), 3 * np.arange(count + 1))
    context = np.median(StrongestLines(curves, np.zeros(3 * count)).opacity(0))
    assert context <= 0.061
    assert 0.05 < 1 - (1 - context) ** max(1, count / 600) < 0.3


@pytest.mark.parametrize("goal", GOALS)
def test_units_direction_order_threads_and_ranks_do_not_matter(goal):
    lines = walks(3, 300)
    with limit_threads(1):
        plain = split(ranked(lines, goal).opacity(0.2), lines)
    changed = [line[:: 1 if i % 2 else -1] * 1e-5 for i, line in enumerate(lines)]
    parts = [changed[200:], [], changed[:200]]
    last, _, first = on_ranks(lambda part, team: ranked(part, goal, team, 1e-5).opacity(0.2), parts)
    for i, (one, two) in enumerate(zip(plain, split(np.r_[first, last], lines), strict=True)):
        np.testing.assert_allclose(one, two[:: 1 if i % 2 else -1], atol=1e-4)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_lines_give_opacities_from_0_to_1(goal, case):
    strongest = ranked(DEGENERATE[case], goal)
    opacity = strongest.opacity(0.3)
    assert ((opacity > 0) & (opacity <= 1)).all() and strongest.opacity(1).min() == 1


def test_a_line_fades_only_from_where_it_hides_a_stronger_one():
    lines = [straight([-1, 0, z], [1, 0, z]) for z in (0, 1)]
    curves, precedence = curve_set(lines), per_line([1, 0.2], lines)
    above, beside = (
        split(clearing(curves, precedence, Camera(position, (0, 0.03, 0), up), Weights()), lines)
        for position, up in (((0, 0, 90), (0, 1, 0)), ((0, 9, 0), (0, 0, 1)))
    )
    assert above[0].min() == 1 and above[1].max() == pytest.approx(1 / (1 + 0.8**3 * 12), rel=0.05)
    assert np.concatenate(beside).min() == 1


@pytest.mark.parametrize("share", [0.18, 0.35, 0.55, 0.75, 1])
def test_the_interpolated_occlusion_is_close_to_that_of_the_opacity(share):
    lines = rods(np.random.default_rng(0).random((6000, 2)))
    strongest = ranked(lines, "Jets")
    exact = ambient_occlusion(curve_set(lines), strongest.opacity(share))
    assert exact.max() > 0.1
    assert np.abs(strongest.occlusion(share) - exact).mean() < 0.03


def test_bad_arguments_are_refused():
    curves = curve_set(rods([(0, 0)]))
    with pytest.raises(InputError, match="importance must be one finite value for each point"):
        StrongestLines(curves, np.ones(49))
    with pytest.raises(InputError, match="speeds must be"):
        StrongestLines(curves, np.ones(50), np.full(50, np.nan))
    with pytest.raises(InputError, match="from 0 to 1, not 5"):
        StrongestLines(curves, np.ones(50)).opacity(5)

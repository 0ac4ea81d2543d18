import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import CurveIndex, InputError, limit_threads
from strandline.core.indexing.runs import owners_of
from support.brute_force import curve_distances, flatten
from support.data import real_cases
from support.lines import REAL_LINES, real_curves, walks


def assert_exact(curves, queries, k, radius, exclude=None):
    points, offsets = flatten(curves)
    index = CurveIndex(points, offsets)
    ids, distances = index.nearest(queries, k, exclude)
    starts, near_ids, near_distances = index.within(queries, radius, exclude)
    for i, query in enumerate(queries):
        truth = curve_distances(points, offsets, query)
        if exclude is not None:
            truth[exclude[i]] = np.inf
        order = np.argsort(truth, kind="stable")[: np.isfinite(truth).sum()]
        count = min(k, len(order))
        np.testing.assert_allclose(distances[i, :count], truth[order[:count]], rtol=1e-13)
        np.testing.assert_allclose(distances[i, :count], truth[ids[i, :count]], rtol=1e-13)
        assert len(set(ids[i, :count])) == count
        assert (ids[i, count:] == -1).all() and np.isinf(distances[i, count:]).all()
        row = slice(starts[i], starts[i + 1])
        assert set(near_ids[row]) == set(np.flatnonzero(np.isfinite(truth) & (truth <= radius)))
        np.testing.assert_allclose(near_distances[row], np.sort(truth[near_ids[row]]), rtol=1e-13)


@given(st.integers(0, 10**6), st.integers(1, 70), st.floats(0, 0.5), st.sampled_from([0.002, 0.02, 0.2]))
def test_random_curves(seed, k, radius, step):
    queries = np.random.default_rng(seed).normal(0.5, 0.5, (6, 3))
    assert_exact(walks(seed, step=step), queries, k, radius)


@given(st.lists(st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=6), min_size=1, max_size=40), st.integers(1, 9))
def test_lattice_curves_with_ties_repeats_and_empty_curves(curves, k):
    assert_exact(curves, np.array([[0, 0, 0], [1.5, 1.5, 1], [3, 2, 9]]), k, 1.0)


@pytest.mark.slow
@pytest.mark.parametrize("step", [0.001, 0.01, 0.1])
def test_every_sample_as_a_query(step):
    curves = walks(1, count=40, step=step)
    points, offsets = flatten(curves)
    assert_exact(curves, points, 7, 0.1, owners_of(offsets))


def test_batches_give_the_bits_of_single_queries_on_any_thread_count():
    points, offsets = flatten(walks(2, count=200, step=0.004))
    own, index = owners_of(offsets), CurveIndex(points, offsets)
    shuffle = np.random.default_rng(0).permutation(len(points))
    with limit_threads(3):
        in_order = index.nearest_hits(points, 10, own)
    with limit_threads(1):
        shuffled = index.nearest_hits(points[shuffle], 10, own[shuffle])
    for together, alone in zip(in_order, shuffled, strict=True):
        assert np.array_equal(together[shuffle], alone)


ANGLES = np.linspace(0, 2 * np.pi, 200)
SHAPES = {
    "planar": [curve * [1, 1, 0] for curve in walks(3)],
    "closed loops": [np.c_[r * np.cos(ANGLES), r * np.sin(ANGLES), 0 * ANGLES + r] for r in np.linspace(0.01, 1, 30)],
    "one-point lines": [curve[:1] for curve in walks(4)],
    "stalled": [np.vstack([curve, np.tile(curve[-2:], (300, 1))]) for curve in walks(5)],
    "millimetres at 1e6": [1e6 + curve * 0.01 for curve in walks(6)],
    "an outlier": [*walks(7), np.array([[1e12, 0, 0], [1e12, 1, 0]])],
    "tiny": [curve * 1e-40 for curve in walks(8)],
    "huge": [curve * 1e40 for curve in walks(9)],
    "single precision": [curve.astype(np.float32) for curve in walks(10)],
    "one place": [np.ones((3, 3))] * 50,
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("away", [0.1, 1e3, 1e9, 1e30])
def test_awkward_shapes_from_near_and_far(name, away):
    points, _ = flatten(SHAPES[name])
    size = np.ptp(points[:500], axis=0).max() or 1.0
    rng = np.random.default_rng(0)
    queries = points[rng.integers(len(points), size=8)] + rng.normal(size=(8, 3)) * size * away
    assert_exact(SHAPES[name], queries, 25, size * 0.2)
    assert_exact(SHAPES[name], queries, 100, np.inf)


def test_ties_go_to_the_lowest_id():
    index = CurveIndex(*flatten([[[0, 1, 0], [1, 1, 0]]] * 300))
    assert index.nearest([[0.5, 0, 0]], 5)[0].tolist() == [[0, 1, 2, 3, 4]]
    assert index.within([[0.5, 0, 0]], 1.0)[1].tolist() == list(range(300))


def test_a_reported_distance_as_the_radius_finds_that_curve():
    index = CurveIndex(*flatten(walks(11)))
    ids, distances = index.nearest([[0.3, 0.4, 0.5]], 40)
    for count, radius in enumerate(distances[0], 1):
        assert index.within([[0.3, 0.4, 0.5]], radius)[1].tolist() == ids[0, :count].tolist()


def test_points_that_are_not_finite_are_skipped_with_a_warning():
    with pytest.warns(UserWarning, match="skipped 2 points"):
        index = CurveIndex([[0, 0, 0], [np.nan, 0, 0], [2, 0, 0], [np.inf, 0, 0]], [0, 3, 4])
    ids, distances = index.nearest([[1, 1, 0]], 2)
    assert ids.tolist() == [[0, -1]] and distances.tolist() == [[1, np.inf]]


def test_nothing_to_search_and_nothing_to_ask():
    assert CurveIndex(np.empty((0, 3)), [0]).nearest([[0, 0, 0]], 2)[0].tolist() == [[-1, -1]]
    assert CurveIndex([[0, 0, 0]], [0, 1]).within(np.empty((0, 3)), 1)[0].tolist() == [0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda index: CurveIndex(np.zeros((4, 2)), [0, 4]), r"\(n, 3\)"),
        (lambda index: CurveIndex(np.zeros((4, 3)), [0, 5]), "end at 4"),
        (lambda index: CurveIndex(np.zeros((4, 3)), [0, 3, 2, 4]), "never fall"),
        (lambda index: CurveIndex(np.zeros((4, 3)), [0, 4], "Fast"), "method"),
        (lambda index: index.nearest([[0, np.nan, 0]]), "finite"),
        (lambda index: index.nearest([[0, 0, 0]], 0), "at least 1"),
        (lambda index: index.nearest([[0, 0, 0]], 10**12), "Lower k"),
        (lambda index: index.nearest([[0, 0, 0]], 1, [0, 1]), "one curve id per query"),
        (lambda index: index.within([[0, 0, 0]], -1), "not negative"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call(CurveIndex(np.zeros((4, 3)), [0, 4]))


@pytest.mark.slow
@pytest.mark.parametrize("name", real_cases(*REAL_LINES))
def test_every_real_line_set(name):
    points, offsets = real_curves(name)
    size, rng = np.ptp(points, axis=0).max(), np.random.default_rng(0)
    queries = points[rng.integers(len(points), size=3)] + rng.normal(size=(3, 3)) * size * [[0], [0.01], [1]]
    assert_exact(np.split(points, offsets[1:-1]), queries, 25, 0.02 * size)


@pytest.mark.parametrize("name", real_cases("tracts/human_atlas.vtp", "tracts/stroke.trk", "tracts/sift_phantom.tck"))
def test_the_index_takes_at_most_twice_the_points(name):
    points, offsets = real_curves(name)
    assert 0 < CurveIndex(points.astype(np.float32), offsets).nbytes <= 2 * 12 * len(points)

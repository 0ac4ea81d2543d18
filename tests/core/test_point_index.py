from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay, cKDTree

from strandline.core import InputError, PointIndex, limit_threads
from strandline.core.points.batches import new_answers
from strandline.core.points.index import METHODS, ORDERS
from strandline.core.points.table.delaunay import insert_in_order
from strandline.core.points.table.predicates import in_sphere, new_expansions, orientation
from strandline.core.points.table.query_table import search_table
from support.clouds import TURN, brute_nearest, bumpy_surface, degenerate_sets, small_sets, squares_between
from support.data import needs_vtk, real

SETS = degenerate_sets()


def queries_round(points):
    """At the points, midway between them, and from near to very far."""
    rng = np.random.default_rng(3)
    a, b = points[rng.integers(len(points), size=(2, 100))]
    size = np.ptp(points, axis=0).max() or 1.0
    return np.concatenate([a, (a + b) / 2, *(a + rng.normal(size=a.shape) * size * far for far in (0.01, 1, 8, 1e7))])


def determinant(rows):
    if len(rows) == 1:
        return rows[0][0]
    minors = (determinant([row[1:] for row in rows[:i] + rows[i + 1 :]]) for i in range(len(rows)))
    return sum((-1) ** i * rows[i][0] * minor for i, minor in enumerate(minors))


@pytest.mark.parametrize("name", ["random", "turned grid", "turned plane", "sphere", "circle", "near copies"])
def test_predicates_have_the_signs_of_rational_arithmetic(name):
    rng, work = np.random.default_rng(0), new_expansions()
    for *corners, p in SETS[name][rng.integers(len(SETS[name]), size=(30, 5))].tolist():
        rows = [[Fraction(x) - Fraction(y) for x, y in zip(corner, p, strict=True)] for corner in corners]
        assert np.sign(orientation(*corners[:3], p, work)) == np.sign(determinant(rows[:3]))
        lifted = [[*row, sum(x * x for x in row)] for row in rows]
        assert np.sign(in_sphere(*corners, p, work)) == np.sign(determinant(lifted))


def test_arrivals_are_the_delaunay_neighbours_of_each_prefix():
    points = SETS["random"][:120]
    arrivals = insert_in_order(points)
    for i in range(10, len(points), 7):
        starts, neighbours = Delaunay(points[: i + 1]).vertex_neighbor_vertices
        ours = arrivals.neighbours[arrivals.starts[i] : arrivals.starts[i + 1]]
        assert sorted(ours) == sorted(neighbours[starts[i] : starts[i + 1]])


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize(("method", "order"), [("KD-Tree", ORDERS[0]), *(("Query Table", order) for order in ORDERS)])
def test_equals_brute_force(name, method, order):
    points = SETS[name]
    index, queries = PointIndex(points, method, order), queries_round(points)
    np.testing.assert_array_equal(index.nearest(queries), brute_nearest(queries, points))
    assert index.last_method == method


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("method", METHODS[1:])
def test_nearest_among_the_first(name, method):
    points = SETS[name]
    queries = queries_round(points)
    first = np.random.default_rng(0).integers(len(points) + 2, size=len(queries))
    np.testing.assert_array_equal(
        PointIndex(points, method).nearest(queries, first), brute_nearest(queries, points, first)
    )


@pytest.mark.parametrize("name", ["random", "turned grid", "plane", "sphere", "copies"])
def test_the_table_answers_by_itself(name):
    """The kd-tree finishes what the table is unsure of, which must not hide a table that knows nothing."""
    points, queries = SETS[name], np.random.default_rng(0).normal(size=(500, 3)) * 4
    found = new_answers(500)
    search_table(PointIndex(points, "Query Table").table(), queries, np.full(500, len(points)), np.arange(500), found)
    np.testing.assert_array_equal(found.ids, brute_nearest(queries, points)[0])


@given(small_sets() | small_sets(st.floats(-1e6, 1e6)), small_sets(), st.booleans(), st.sampled_from(ORDERS))
def test_any_small_set(points, queries, turned, order):
    points, queries = (points @ TURN, queries @ TURN) if turned else (points, queries / 2)
    for method in METHODS:
        found = PointIndex(points, method, order).nearest(queries)
        np.testing.assert_array_equal(found, brute_nearest(queries, points))


def test_two_skew_lines_fall_back_to_the_tree():
    t, zero = np.linspace(-1, 1, 3000), np.zeros(3000)
    points = np.concatenate([np.column_stack([t, zero, zero]), np.column_stack([zero, t, zero + 1])])
    index, queries = PointIndex(points, "Query Table"), queries_round(points)
    np.testing.assert_array_equal(index.nearest(queries), brute_nearest(queries, points))
    assert index.last_method == "KD-Tree"


@pytest.mark.parametrize(("name", "builds"), [("random", True), ("sphere", False), ("turned grid", False)])
def test_automatic_does_without_a_table_that_needs_much_exact_arithmetic(name, builds):
    assert (PointIndex(SETS[name]).table() is not None) == builds


def test_a_sorted_line_does_not_make_queries_linear():
    points = np.arange(20_000.0)[:, None] * [1, 0, 0]
    index, found = PointIndex(points, "Query Table", "Given"), new_answers(1)
    assert search_table(index.table(), points[-1:], np.array([20_000]), np.arange(1), found) < 5000
    assert index.nearest(points[-1:])[0] == [19_999]


def test_automatic_builds_the_table_only_for_many_far_queries():
    points = bumpy_surface(20_000)
    index, far = PointIndex(points), np.random.default_rng(0).normal(size=(400_000, 3)) * 8
    chosen = []
    with limit_threads(1):
        for queries in (far[:1000], np.tile(points, (20, 1)), far, far[:1000], points):
            index.nearest(queries)
            chosen.append(index.last_method)
    assert chosen == ["KD-Tree", "KD-Tree", "Query Table", "Query Table", "KD-Tree"]


@pytest.mark.parametrize("method", METHODS[1:])
@needs_vtk
def test_a_scan_on_any_number_of_threads(method):
    from support import pipeline

    points = pipeline.points(pipeline.read_ply(real("clouds/bunny.ply"))).astype(float)
    queries, index = (
        points.mean(axis=0) + np.random.default_rng(0).normal(size=(9000, 3)) * 0.1,
        PointIndex(points, method),
    )
    distances, ids = cKDTree(points, balanced_tree=False, compact_nodes=False).query(queries)
    for threads in (1, 3):
        with limit_threads(threads):
            np.testing.assert_allclose(index.nearest(queries), (ids, distances), rtol=1e-14)


@given(small_sets(), small_sets(), st.integers(0, 20))
def test_neighbours(points, queries, k):
    ids, distances = PointIndex(points).neighbours(queries, k)
    expected = np.sqrt(squares_between(queries, points))
    np.testing.assert_array_equal(distances, np.sort(expected, axis=1)[:, :k])
    np.testing.assert_array_equal(distances, np.take_along_axis(expected, ids, axis=1))


def test_nothing_to_find_or_to_ask():
    np.testing.assert_array_equal(PointIndex([]).nearest([[0, 0, 0]]), [[-1], [np.inf]])
    assert [len(part) for part in PointIndex([[0, 0, 0]]).nearest([])] == [0, 0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: PointIndex([[0, np.nan, 0]]), "finite"),
        (lambda: PointIndex([[0, 0]]), r"\(n, 3\)"),
        (lambda: PointIndex([], "Octree"), "Choose one of"),
        (lambda: PointIndex([[0, 0, 0]]).nearest([[np.inf, 0, 0]]), "queries must be finite"),
        (lambda: PointIndex([[0, 0, 0]]).nearest([[0, 0, 0]], -1), "not negative"),
        (lambda: PointIndex([[0, 0, 0]]).nearest([[0, 0, 0]], [1, 1]), "one number"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from strandline.core import CurveIndex, CurveQuery, InputError, Shape, select_curves
from strandline.core.curves.approach import CURVE_PARTS
from strandline.core.curves.selection import approach_of
from support.brute_force import curve_distances, flatten
from support.lines import curve_set, straight, walks, with_midpoints

seeds = st.integers(0, 10**6)


def box(low, high):
    corners = np.array(
        [[x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])], float
    )
    return corners[ConvexHull(corners).simplices]


def box_distance(points, low, high):
    return np.linalg.norm(np.maximum(np.maximum(low - points, points - high), 0), axis=1)


def judged(curves, distance, part):
    """Each curve's distance by dense sampling, which is right to within half the sample spacing."""
    values = []
    for curve in curves:
        for _ in range(5):
            curve = with_midpoints(curve)
        each = distance(curve)
        each = each[[0, -1]] if "End" in part else each
        values.append(each.min() if part in ("Anywhere", "Either End") else each.max())
    return np.array(values)


def assert_matches(curves, shape, distance, part):
    index, every = CurveIndex(*flatten(curves)), np.arange(len(curves))
    approach = approach_of(index, CurveQuery(shape, part=part), every)
    np.testing.assert_allclose(approach.distances, judged(curves, distance, part), atol=4e-3)
    np.testing.assert_allclose(approach.distances, distance(approach.points), atol=1e-9)
    for radius in (0.0, *np.sort(approach.distances)[[3, 11]]):
        assert np.array_equal(
            select_curves(index, CurveQuery(shape, radius=radius, part=part)), approach.distances <= radius
        )
    nearest = select_curves(index, CurveQuery(shape, k=5, part=part, k_in_total=True))
    assert set(np.flatnonzero(nearest)) == set(np.argsort(approach.distances, kind="stable")[:5])


@given(seeds, st.sampled_from(CURVE_PARTS), st.sampled_from([1, 3, 100]))
def test_points_as_the_query(seed, part, count):
    places = np.random.default_rng(seed).random((count, 3))

    def distance(points):
        return np.linalg.norm(points[:, None] - places, axis=2).min(axis=1)

    assert_matches(walks(seed, 20, 12, 0.04), Shape.of_points(places), distance, part)


@given(seeds, st.sampled_from(CURVE_PARTS))
def test_lines_as_the_query(seed, part):
    cores = walks(seed + 1, 2, 6, 0.2)

    def distance(points):
        a = np.concatenate([core[: max(1, len(core) - 1)] for core in cores])
        along = np.concatenate([core[min(1, len(core) - 1) :] for core in cores]) - a
        offset = points[:, None] - a
        t = np.clip((offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-99), 0, 1)
        return np.linalg.norm(offset - t[..., None] * along, axis=2).min(axis=1)

    lines = curve_set(cores)
    assert_matches(walks(seed, 20, 12, 0.04), Shape.of_curves(lines.points, lines.offsets), distance, part)


@given(seeds, st.sampled_from(CURVE_PARTS))
def test_overlapping_solids_as_the_query(seed, part):
    boxes = [(low, low + 0.45) for low in np.random.default_rng(seed).random((2, 3)) * 0.6]

    def distance(points):
        return np.minimum(*(box_distance(points, *each) for each in boxes))

    assert_matches(
        walks(seed, 20, 12, 0.04), Shape.of_triangles(np.vstack([box(*each) for each in boxes])), distance, part
    )


@given(seeds, st.booleans(), st.integers(1, 30))
def test_k_counts_for_each_point_and_only_eligible_curves(seed, match_all, k):
    rng = np.random.default_rng(seed)
    (points, offsets), places = flatten(walks(seed, 40)), rng.random((3, 3))
    distances = np.array([curve_distances(points, offsets, place) for place in places])
    for eligible in (None, rng.random(40) < 0.5):
        allowed = np.ones(40, bool) if eligible is None else eligible
        among = (np.where(allowed, distances, np.inf).argsort(axis=1).argsort(axis=1) < k) & allowed
        found = select_curves(
            CurveIndex(points, offsets), CurveQuery(Shape.of_points(places), k, match_all=match_all), eligible
        )
        assert np.array_equal(found, among.all(axis=0) if match_all else among.any(axis=0))


def test_a_region_thinner_than_the_step_is_not_jumped_over():
    index = CurveIndex(*flatten([[[-5, 0, 0], [5, 0, 0]], [[-5, 2, 0], [5, 2, 0]]]))
    sheet = np.array([[[0, -1, -1], [0, 1, -1], [0, 1, 1]], [[0, -1, -1], [0, 1, 1], [0, -1, 1]]], float)
    for shape in (
        Shape.of_points([[0, 0, 0]]),
        Shape.of_triangles(box([0, -1, -1], [1e-3, 1, 1])),
        Shape.of_triangles(sheet),
    ):
        assert select_curves(index, CurveQuery(shape, radius=0)).tolist() == [True, False]


def test_an_open_surface_has_no_inside():
    index = CurveIndex(*flatten([straight([0.4, 0.5, 0.5], [0.6, 0.5, 0.5])]))
    for missing, distance in ((0, 0.0), (1, 0.4)):
        shape = Shape.of_triangles(box([0, 0, 0], [1, 1, 1])[missing:])
        assert approach_of(index, CurveQuery(shape), np.arange(1)).distances == pytest.approx([distance])


def test_entire_curve_sees_a_gap_between_two_vertices():
    index = CurveIndex(*flatten([[[0.5, 0.5, 0.5], [2.5, 0.5, 0.5]]]))
    shape = Shape.of_triangles(np.vstack([box([0, 0, 0], [1, 1, 1]), box([1.6, 0, 0], [3, 1, 1])]))
    approach = approach_of(index, CurveQuery(shape, part="Entire Curve"), np.arange(1))
    assert (approach.distances[0], approach.arcs[0]) == pytest.approx((0.3, 0.8))


@pytest.mark.parametrize("part", CURVE_PARTS)
def test_neither_extra_vertices_nor_direction_change_the_result(part):
    curves, query = walks(5, 30), CurveQuery(Shape.of_triangles(box([0.3] * 3, [0.6] * 3)), part=part)
    changed = [with_midpoints(curve)[:: 1 if i % 2 else -1] for i, curve in enumerate(curves)]
    before, after = (
        approach_of(CurveIndex(*flatten(each)), query, np.arange(30)).distances for each in (curves, changed)
    )
    np.testing.assert_allclose(before, after, atol=1e-9)


def test_limits():
    index = CurveIndex(*flatten(walks(0)))
    assert not select_curves(index, CurveQuery(Shape.of_points([]), k=3)).any()
    with pytest.raises(InputError, match="at most 10,000"):
        select_curves(index, CurveQuery(Shape.of_points(np.zeros((10_001, 3))), match_all=True))


@given(seeds, st.sampled_from(CURVE_PARTS), st.integers(1, 12), st.booleans())
def test_each_of_many_points_gets_its_k_nearest_eligible_curves(seed, part, k, is_restricted):
    random = np.random.default_rng(seed)
    curves = [*walks(seed, 500, 12, 0.04), np.empty((0, 3))]
    curves += curves[:2] * 15
    places = np.vstack([random.random((19, 3)), curves[0][:1]])
    eligible = random.random(len(curves)) < 0.5 if is_restricted else None
    expected = set()
    for place in places:
        gaps = [np.linalg.norm(curve - place, axis=1) if len(curve) else np.array([np.inf]) for curve in curves]
        distances = {
            "Anywhere": curve_distances(*flatten(curves), place),
            "Either End": np.array([min(each[0], each[-1]) for each in gaps]),
            "Both Ends": np.array([max(each[0], each[-1]) for each in gaps]),
            "Entire Curve": np.array([each.max() for each in gaps]),
        }[part]
        expected |= set(
            np.argsort(np.where(eligible, distances, np.inf) if is_restricted else distances, kind="stable")[:k]
        )
    query = CurveQuery(Shape.of_points(places), k=k, part=part)
    assert set(np.flatnonzero(select_curves(CurveIndex(*flatten(curves)), query, eligible))) == expected


def test_entire_curves_in_a_fine_ball():
    directions = np.random.default_rng(0).normal(size=(20_000, 3))
    corners = 0.5 + 0.5 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    query = CurveQuery(Shape.of_triangles(corners[ConvexHull(corners).simplices]), part="Entire Curve")
    curves = walks(0, 300, 30, 0.01)
    truth = np.array([max(0, np.linalg.norm(curve - 0.5, axis=1).max() - 0.5) for curve in curves])
    assert 30 < np.count_nonzero(truth) < 270
    found = approach_of(CurveIndex(*flatten(curves)), query, np.arange(len(curves)))
    np.testing.assert_allclose(found.distances, truth, atol=1e-3)

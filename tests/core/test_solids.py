"""What is inside a shape, and the distance to the boundary of that, against closed forms and brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from strandline.core import CurveIndex, CurveQuery, GeometryIndex, Shape, select_curves
from strandline.core.shapes.shape import WALL
from support.solids import ball, box, cube, flipped, probes, random_boxes, voxel_distance

SEEDS = st.integers(0, 2**32 - 1)
ALONG_X = np.array([[x, 0.1, 0.2] for x in (0.3, 1.4, 2.2, 3.4, 5)])


def signed(triangles, points):
    return GeometryIndex(Shape.of_triangles(np.vstack(triangles))).closest(points, signed=True)[0]


def as_text(values):
    return np.char.mod("%g", values).astype(float)


def with_few_flipped(triangles):
    return np.vstack([flipped(triangles[:2]), triangles[2:]])


SOLID = [-3.7, -2.6, -1.8, -0.6, 1]
HOLLOW = [2.7, 1.6, 0.8, -0.4, 1]
ISLAND = [-0.7, 0.4, 0.8, -0.4, 1]
NESTS = {
    "inward": ([flipped(cube(4))], SOLID),
    "few flipped": ([with_few_flipped(cube(4))], SOLID),
    "doubled": ([cube(4), cube(4)], SOLID),
    "two-sided": ([cube(4), flipped(cube(4))], SOLID),
    "two-sided, other diagonals": ([cube(4), flipped(cube(4, other_diagonals=True))], SOLID),
    "one triangle doubled": ([cube(4), cube(4)[:1]], SOLID),
    "same way": ([cube(4), cube(3)], SOLID),
    "same way, inward": ([flipped(cube(4)), flipped(cube(3))], SOLID),
    "filled cavity": ([cube(4), flipped(cube(3)), cube(3)], SOLID),
    "buried sheet": ([cube(4), cube(1)[:1]], SOLID),
    "hollow": ([cube(4), flipped(cube(3))], HOLLOW),
    "hollow, flipped": ([flipped(cube(4)), cube(3)], HOLLOW),
    "hollow, doubled": ([cube(4), flipped(cube(3))] * 2, HOLLOW),
    "hollow, outside doubled": ([cube(4), cube(4, other_diagonals=True), flipped(cube(3))], HOLLOW),
    "hollow, few flipped": ([with_few_flipped(cube(4)), with_few_flipped(flipped(cube(3)))], HOLLOW),
    "island": ([cube(4), flipped(cube(3)), cube(1)], ISLAND),
    "island, flipped": ([flipped(cube(4)), cube(3), flipped(cube(1))], ISLAND),
    "inward island": ([cube(4), flipped(cube(3)), flipped(cube(1))], ISLAND),
}


@pytest.mark.parametrize("name", NESTS)
def test_nested_and_doubled_shells(name):
    shells, expected = NESTS[name]
    np.testing.assert_allclose(signed(shells, ALONG_X), expected)


@pytest.mark.parametrize(("unit", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e9)])
def test_units_and_offsets_change_nothing(unit, offset):
    shells = [each * unit + offset for each in NESTS["island"][0]]
    np.testing.assert_allclose(signed(shells, ALONG_X * unit + offset) / unit, ISLAND, atol=1e-6)


@settings(max_examples=40)
@given(SEEDS, st.sampled_from(["plain", "inward", "doubled", "two-sided", "volumes"]), st.booleans())
def test_unions_of_boxes(seed, kind, is_turned):
    rng = np.random.default_rng(seed)
    boxes, filled = random_boxes(rng, rng.integers(2, 7))
    triangles = np.vstack([box(*each, rng.random() < 0.5) for each in boxes])
    copies = {"inward": [flipped(triangles)], "doubled": [triangles] * 2, "two-sided": [triangles, flipped(triangles)]}
    triangles = np.vstack(copies.get(kind, [triangles]))
    turn = Rotation.from_rotvec(rng.normal(size=3) * is_turned).as_matrix()
    labels = np.arange(len(triangles)) // 12 if kind == "volumes" else None
    order = rng.permutation(len(triangles))
    index = GeometryIndex(Shape.of_triangles(triangles[order] @ turn, None if labels is None else labels[order]))
    points = probes(rng)
    expected = voxel_distance(filled, points)
    np.testing.assert_allclose(index.closest(points @ turn, signed=True)[0], expected, atol=1e-9)
    if kind == "volumes":
        np.testing.assert_allclose(index.closest(points @ turn)[0], np.abs(expected), atol=1e-9)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([np.float32, as_text]))
def test_unions_of_boxes_that_are_rounded_differently(seed, rounded):
    rng = np.random.default_rng(seed)
    boxes, filled = random_boxes(rng, 5)
    turn = Rotation.from_rotvec(rng.normal(size=3)).as_matrix()
    shells = [box(*each) @ turn + 20 for each in boxes]
    shells[::2] = [rounded(each).astype(float) for each in shells[::2]]
    points = probes(rng)
    np.testing.assert_allclose(signed(shells, points @ turn + 20), voxel_distance(filled, points), atol=1e-3)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from(["one", "two round them", "two that share them"]))
def test_cavities_that_overlap_and_cavities_in_an_overlap(seed, hosts):
    rng = np.random.default_rng(seed)
    solids = {
        "one": [box([0, 0, 0], [7, 7, 7])],
        "two round them": [box([0, 0, 0], [6, 7, 7]), box([0, 0, 0], [7, 6, 7]), box([5, 5, 0], [7, 7, 7])],
        "two that share them": [box([0, 0, 0], [3, 7, 7]), box([2, 0, 0], [7, 7, 7])],
    }[hosts]
    filled = np.ones((7, 7, 7), bool)
    for y in (1, 2):  # each reaches out of the other, or it would be an island
        low, high = [1, y, rng.integers(1, 3)], [rng.integers(4, 6), y + 3, rng.integers(3, 6)]
        solids.append(flipped(box(low, high)))
        filled[tuple(map(slice, low, high))] = False
    points = probes(rng, 7)
    np.testing.assert_allclose(signed(solids, points), voxel_distance(filled, points), atol=1e-9)


def test_a_rod_through_a_cavity_is_solid():
    filled = np.ones((7, 7, 7), bool)
    filled[1:6, 1:6, 1:6] = False
    filled[:, 3, 3] = True
    points = probes(np.random.default_rng(0), 7)
    found = signed([box([0] * 3, [7] * 3), flipped(box([1] * 3, [6] * 3)), box([0, 3, 3], [7, 4, 4])], points)
    np.testing.assert_allclose(found, voxel_distance(filled, points), atol=1e-9)


def test_a_void_between_solids_is_outside():
    filled = np.ones((3, 3, 3), bool)
    filled[1, 1, 1] = False
    points = probes(np.random.default_rng(0), 3)
    found = signed([box(low, low + 1) for low in np.argwhere(filled)], points)
    np.testing.assert_allclose(found, voxel_distance(filled, points), atol=1e-12)


def test_a_wall_that_two_solids_have_only_once_is_buried():
    both = np.vstack([box([0, 0, 0], [1, 1, 1]), box([1, 0, 0], [2, 1, 1])])
    is_copy = (both[:, :, 0] == 1).all(axis=1) & (np.arange(24) >= 12)
    np.testing.assert_allclose(signed([both[~is_copy]], [[0.9, 0.5, 0.5], [1, 0.5, 0.4]]), [-0.5, -0.4])


def test_thin_solids_and_narrow_gaps_are_kept():
    assert signed([box([0, 0, 1], [1, 1, 1 + 1e-8])], [[0.5, 0.5, 1 + 4e-9]]) == pytest.approx(-4e-9, rel=1e-6)
    pair = [box([0, 0, 0], [1, 1, 1]), box([1.00001, 0, 0], [2, 1, 1])]
    np.testing.assert_allclose(signed(pair, [[0.9, 0.5, 0.5], [1.000004, 0.5, 0.5]]), [-0.1, 4e-6])


@settings(max_examples=10)
@given(SEEDS)
def test_two_overlapping_balls(seed):
    """Outside two convex solids is the union, over all pairs of their planes, of the wedge beyond both."""
    rng = np.random.default_rng(seed)
    (first, planes), (second, others) = ball(rng, np.zeros(3), 1), ball(rng, np.array([0.9, 0.2, 0.1]), 1)
    points = rng.uniform(-0.7, 1.5, (300, 3))
    a = -(points @ planes[:, :3].T + planes[:, 3])[:, :, None]
    b = -(points @ others[:, :3].T + others[:, 3])[:, None, :]
    cosines = planes[:, :3] @ others[:, :3].T
    to_edge = np.sqrt((a * a + b * b - 2 * a * b * cosines) / (1 - cosines**2))
    to_wedge = np.where((a > 0) & (a * cosines >= b), a, np.where((b > 0) & (b * cosines >= a), b, to_edge))
    depths = np.where((a <= 0) & (b <= 0), 0, to_wedge).min(axis=(1, 2))
    found = signed([first, flipped(second) if seed % 2 else second], points)
    assert (depths > 0).any()
    np.testing.assert_allclose(np.maximum(-found, 0), depths, atol=1e-9)


@pytest.mark.parametrize("rounded", [np.float32, as_text])
def test_a_surface_closes_across_a_seam_that_is_rounded_differently(rounded):
    triangles, planes = ball(np.random.default_rng(1), np.array([100.0, 200, 50]), 1)
    centre = np.array([100.0, 200, 50])
    is_left = triangles[:, 0, 0] < 100
    found = signed([triangles[is_left], rounded(triangles[~is_left]).astype(float)], [centre])
    assert found == pytest.approx((planes[:, :3] @ centre + planes[:, 3]).max(), abs=1e-3)
    for right, is_closed in ((rounded(triangles[~is_left]), True), (triangles[~is_left] + 0.01, False)):
        assert (Shape.of_triangles(np.vstack([triangles[is_left], right])).kinds == WALL).all() == is_closed


def picked(shells, curves, **options):
    index = CurveIndex(np.vstack(curves), np.cumsum([0, *map(len, curves)]))
    return select_curves(index, CurveQuery(Shape.of_triangles(np.vstack(shells)), **options)).tolist()


def test_regions_have_cavities_and_islands():
    spans = [(1.5, 2.5), (3.2, 3.8), (2, 3.5), (0, 3.5), (-0.5, 0.5)]
    curves = [np.array([[start, 0.1, 0.2], [stop, 0.1, 0.2]]) for start, stop in spans]
    shells = NESTS["island"][0]
    assert picked(shells, curves) == [0, 1, 1, 1, 1]
    assert picked(shells, curves, part="Either End") == [0, 1, 1, 1, 1]
    assert picked(shells, curves, part="Both Ends") == [0, 1, 0, 1, 1]
    assert picked(shells, curves, part="Entire Curve") == [0, 1, 0, 0, 1]
    assert picked(shells, curves, match_all=True) == [0, 0, 0, 1, 0]
    assert picked(shells[:2], curves, match_all=True) == [0, 1, 1, 1, 0]


def test_a_curve_stays_inside_across_and_along_a_seam_that_does_not_match():
    shells = [box([-1, 0, 0], [0.7, 1, 1]).astype(np.float32), box([0.7, -1, -1], [2, 2, 2])]
    crack = (0.7 + float(np.float32(0.7))) / 2
    curves = [[[0, 0.5, 0.5], [1.5, 0.5, 0.5]], [[crack, 0.2, 0.5], [crack, 0.8, 0.5]], [[0, 0.5, 0.5], [0, 1.5, 0.5]]]
    assert picked(shells, curves, part="Entire Curve") == [1, 1, 0]
    assert picked(shells, curves, match_all=True) == [1, 1, 1]

"""Distances, registration, density peaks and sampling."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from strandline.core import (
    DensityPeaks,
    GeometryIndex,
    IcpSettings,
    InputError,
    Shape,
    farthest_point_sampling,
    register,
)
from strandline.core.points.icp import METRICS, moved_by
from support.brute_force import triangle_distances
from support.clouds import TURN, blobs, brute_nearest, bumpy_surface, degenerate_sets, small_sets, squares_between

SETS = degenerate_sets()


@given(small_sets(), small_sets(), st.booleans(), st.sampled_from([1e-90, 1.0, 1e90]))
def test_distances_to_any_triangles_segments_and_points(points, queries, turned, unit):
    points, queries = (points @ TURN, 2 * queries @ TURN) if turned else (points, queries / 2)
    corners = points[np.random.default_rng(0).integers(len(points), size=(len(points), 3))]
    distances, closest = GeometryIndex(Shape.of_triangles(corners * unit)).closest(queries * unit)
    np.testing.assert_allclose(distances / unit, triangle_distances(queries, corners), atol=1e-12)
    np.testing.assert_allclose(np.linalg.norm(closest / unit - queries, axis=1), distances / unit, atol=1e-12)
    assert triangle_distances(closest / unit, corners).max() < 1e-12


def test_the_nearest_triangle_need_not_have_the_nearest_vertex():
    corners = np.array([[[-9, -9, 0], [9, -9, 0], [0, 9, 0]], [[0, 0, 3], [1, 0, 3], [0, 1, 3]]], float)
    distances, closest = GeometryIndex(Shape.of_triangles(corners)).closest([[0, 0, 1]])
    assert (distances.tolist(), closest.tolist()) == ([1], [[0, 0, 0]])


@given(small_sets(), st.integers(0, 90), st.integers(0, 79))
def test_sampling_equals_brute_force(points, count, start):
    start %= len(points)
    squares, expected, spacing = squares_between(points, points), [start], [np.inf]
    while len(expected) < len(points):
        gaps = squares[expected].min(axis=0)
        gaps[expected] = -1
        expected.append(gaps.argmax())
        spacing.append(np.sqrt(gaps.max()))
    np.testing.assert_array_equal(farthest_point_sampling(points, count, start), (expected[:count], spacing[:count]))


def test_sampling_a_deep_tree():
    points = bumpy_surface(20_000)
    ids, spacing = farthest_point_sampling(points, len(points))
    assert len(set(ids)) == len(points)
    assert (np.diff(spacing) <= 0).all()
    assert spacing[200] == brute_nearest(points, points[ids[:200]])[1].max()


@pytest.mark.parametrize("name", ["random", "grid", "plane", "copies", "all equal", "one", "tiny", "huge"])
@pytest.mark.parametrize("method", ["KD-Tree", "Query Table"])
@pytest.mark.parametrize("share", [0.0, 0.25, 0.9])
def test_density_peaks_equal_brute_force(name, method, share):
    points = SETS[name]
    peaks = DensityPeaks(points, share * np.ptp(points, axis=0).max(), method=method)
    squares = squares_between(points, points)
    density = (squares < peaks.radius**2).sum(axis=1) - 1
    np.testing.assert_array_equal(peaks.density, density)
    order = np.argsort(-density, kind="stable")
    ranks, delta = brute_nearest(points[order], points[order], np.arange(len(points)))
    np.testing.assert_array_equal(peaks.parents[order], [-1, *order[ranks[1:]]])
    np.testing.assert_allclose(peaks.delta[order], [np.sqrt(squares[order[0]].max()), *delta[1:]], rtol=1e-15)
    centres = peaks.centres(4)
    labels, others = peaks.labels(centres), np.delete(np.arange(len(points)), centres)
    np.testing.assert_array_equal(labels[centres], np.arange(min(4, len(points))))
    np.testing.assert_array_equal(labels[others], labels[peaks.parents[others]])


def test_gaussian_density():
    squares = squares_between(SETS["random"], SETS["random"]) / 0.1**2
    expected = (np.exp(-squares) * (squares <= 9)).sum(axis=1) - 1
    np.testing.assert_allclose(DensityPeaks(SETS["random"], 0.1, "Gaussian").density, expected, atol=1e-12)
    with pytest.raises(InputError, match="smaller Radius"):
        DensityPeaks(bumpy_surface(80_000), 10.0, "Gaussian")


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("kernel", ["Cutoff", "Gaussian"])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_finds_the_number_of_blobs(flat, kernel, count):
    points, truth = blobs(flat=flat)
    peaks = DensityPeaks(points[truth < count], kernel=kernel)
    labels = peaks.labels(peaks.centres())
    assert len(set(labels)) == len(set(zip(labels, truth, strict=False))) == count


def gaussians(rng, sizes, widths, flat):
    """Clouds in a row, each twelve times the widest deviation from the last, and the number of each point's cloud."""
    truth = np.repeat(np.arange(len(sizes)), sizes)
    points = rng.normal(size=(len(truth), 3)) * np.take(widths, truth)[:, None] * [1, 1, not flat]
    points[:, 0] += 12 * max(widths) * truth
    return points, truth


@settings(max_examples=15)
@given(
    st.integers(0, 10_000),
    st.lists(st.tuples(st.sampled_from([40, 200, 1000]), st.sampled_from([0.3, 1, 2])), max_size=3),
    st.booleans(),
)
def test_finds_small_clusters_beside_a_large_one(seed, others, flat):
    sizes, widths = zip((6000, 1), *others, strict=True)
    points, truth = gaussians(np.random.default_rng(seed), sizes, widths, flat)
    peaks = DensityPeaks(points)
    labels = peaks.labels(peaks.centres())
    assert len(set(labels)) == len(set(zip(labels, truth, strict=True))) == len(sizes)


@pytest.mark.parametrize("seed", range(5))
def test_a_lower_radius_finds_a_tight_cluster_on_the_flank_of_a_broad_one(seed):
    rng = np.random.default_rng(seed)
    peaks = DensityPeaks(np.vstack([rng.normal(0, 2, (20_000, 3)), rng.normal([6, 0, 0], 0.1, (100, 3))]), 0.5)
    labels = peaks.labels(peaks.centres())
    assert labels.max() == 1 and len(set(labels[-100:])) == 1 and np.sum(labels == labels[-1]) < 400


def test_the_steepest_fall_sees_only_the_large_cluster():
    peaks = DensityPeaks(gaussians(np.random.default_rng(0), [5000, 200], [1, 1], False)[0])
    assert peaks.centres(rule="Steepest Fall").tolist() == [peaks.density.argmax()]


def displaced(points, degrees=20, shift=(0.2, -0.1, 0.1)):
    return points @ Rotation.from_rotvec(np.radians(degrees) * TURN[0]).as_matrix() + shift


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("unit", [1e-30, 1.0, 1e30])
@pytest.mark.parametrize("shift", [(0.2, -0.1, 0.1), (500, 0, 40)])
def test_registration_undoes_a_motion(metric, unit, shift):
    target = bumpy_surface(2500)
    source = displaced(target, shift=shift) * unit
    fit = register(source, target * unit, IcpSettings(metric))
    assert fit.converged
    np.testing.assert_allclose(moved_by(fit.transform, source) / unit, target, atol=1e-8)
    assert fit.rms_error / unit < 1e-8


@pytest.mark.parametrize("name", ["random", "plane", "turned plane"])
def test_registration_without_useful_planes(name):
    target = SETS[name]
    source = (target - 0.5) @ Rotation.from_rotvec([0.02, 0, 0.08]).as_matrix() + 0.52
    np.testing.assert_allclose(moved_by(register(source, target).transform, source), target, atol=1e-8)


def test_planes_fit_another_sampling_better_and_sooner():
    truth, target = bumpy_surface(1500, seed=1), bumpy_surface(4000)
    planes, points = (register(displaced(truth), target, IcpSettings(metric)) for metric in METRICS)
    errors = [np.abs(moved_by(fit.transform, displaced(truth)) - truth).max() for fit in (planes, points)]
    assert planes.converged
    assert errors[0] < min(errors[1], 0.005)
    assert planes.iterations < points.iterations


@pytest.mark.parametrize("metric", METRICS)
def test_trimming_ignores_outliers(metric):
    target = bumpy_surface(1500)
    source = displaced(np.concatenate([target, target[:300] * 0.3 + [2, 2, 0]]), 10)
    errors = [
        np.abs(
            moved_by(register(source, target, IcpSettings(metric, 200, 1e-6, share)).transform, source)[:1500] - target
        )
        for share in (0.0, 0.2)
    ]
    assert errors[0].max() > 0.05
    assert errors[1].max() < 1e-8


@given(small_sets(), small_sets(), st.sampled_from(METRICS))
def test_registration_is_always_a_rotation(source, other, metric):
    for target in (other, source * [-1, 1, 1]):
        rotation = register(source, target, IcpSettings(metric, 8)).transform[:3, :3]
        np.testing.assert_allclose(rotation @ rotation.T, np.eye(3), atol=1e-12)
        assert np.linalg.det(rotation) > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: register([], [[0, 0, 0]]),
        lambda: IcpSettings(outlier_fraction=1),
        lambda: IcpSettings(tolerance=np.nan),
        lambda: farthest_point_sampling([[0, 0, 0]], 1, 1),
        lambda: farthest_point_sampling([[0, 0, 0]], -1),
        lambda: DensityPeaks([[0, 0, 0]], np.nan),
        lambda: GeometryIndex(Shape.of_points([])),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(InputError):
        call()

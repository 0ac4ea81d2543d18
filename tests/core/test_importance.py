import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy

from strandline.core import LineImportance, limit_threads
from strandline.core.curves.entropy import direction_entropy, headway_entropy
from strandline.core.curves.importance import ENTROPIES, MEASURES
from strandline.core.curves.resampling import resample, tangents_of
from strandline.core.curves.saliency import point_saliency
from support.brute_force import curve_distances
from support.lines import DEGENERATE, curve_set, hidden_vortex, split, straight, walks, with_midpoints


def measure(curves, name="Saliency", **options):
    return split(LineImportance(curve_set(curves)).measure(name, **options), curves)


@given(st.integers(0, 10**6), st.floats(0.005, 0.5))
def test_resampling_gives_equal_chords_on_the_curve(seed, step):
    curves = curve_set(walks(seed, 5))
    even = resample(curves, step)
    for number, samples in enumerate(np.split(even.curves.points, even.curves.offsets[1:-1])):
        chords = np.linalg.norm(np.diff(samples, axis=0), axis=1)
        np.testing.assert_allclose(chords[:-1], step, rtol=1e-9)
        assert (chords <= 1.5 * step).all()
        assert all(curve_distances(curves.points, curves.offsets, p)[number] < 1e-12 for p in samples[::7])
    assert np.linalg.norm(even.carry_back(even.curves.points) - curves.points, axis=1).max() <= 1.5 * step


def test_the_vortex_is_the_most_salient_thing():
    values = measure(hidden_vortex())
    vortex, background = np.concatenate(values[:12]), np.concatenate(values[12:])
    assert np.percentile(vortex, 5) > 0.3
    assert np.percentile(vortex, 5) > 3 * background.max()


@pytest.mark.parametrize("name", ["Saliency", "Curvature", "Length", "Angular Entropy"])
def test_units_step_direction_order_and_threads_do_not_matter(name):
    curves = walks(3, 80)
    with limit_threads(1):
        plain = measure(curves, name)
    changed = [with_midpoints(curve)[:: 1 if i % 2 else -1] * 1e-5 + 3e-5 for i, curve in enumerate(curves)]
    with limit_threads(3):
        other = measure(changed[::-1], name)[::-1]
    assert np.concatenate(plain).std() > 0.1
    for i, (one, two) in enumerate(zip(plain, other, strict=True)):
        np.testing.assert_allclose(one, two[:: 2 if i % 2 else -2], atol=2e-3)


def raw_saliency(curves, printed=False):
    even = resample(curve_set(curves), 0.02)
    return even.curves.points, point_saliency(even.curves, even.step, 8, printed)


def test_saliency_is_the_shear_across_the_lines_whatever_their_density():
    """Straight lines whose direction turns by one radian per unit of height, in sheets ever further apart."""
    for gap in (0.01, 0.02, 0.04):
        heights = np.arange(-20, 21) * gap
        lines = [straight([-np.cos(z), -np.sin(z), z], [np.cos(z), np.sin(z), z]) for z in heights]
        points, values = raw_saliency(lines)
        assert values[np.hypot(*points[:, :2].T) < 0.03] == pytest.approx(16 * 0.02, rel=0.02)


def test_the_printed_form_on_parallel_lines_is_their_spacing():
    points, values = raw_saliency([straight([0, y, 0], [1, y, 0]) for y in np.arange(21) * 0.1], printed=True)
    middle = (np.abs(points[:, 1] - 1) < 0.5) & (np.abs(points[:, 0] - 0.5) < 0.3)
    assert values[middle] == pytest.approx(1 - np.exp(-0.25), rel=1e-4)


def test_curvature_length_and_entropies_on_plain_shapes():
    angles = np.linspace(0, 6, 2000)
    circles = [np.c_[r * np.cos(angles), r * np.sin(angles), 0 * angles] for r in (0.25, 0.5, 1)]
    line, uneven = straight([-1, 0, 1], [1, 0, 1], 300), np.outer(np.cumsum([1, 9] * 100) / 1000, [1, 0, 0])
    shapes = [*circles, line, uneven]
    assert [np.median(each) for each in measure(shapes, "Curvature")] == pytest.approx([1, 0.5, 0.25, 0, 0], abs=0.02)
    assert [each[0] for each in measure(shapes, "Length")] == pytest.approx([0.25, 0.5, 1, 1 / 3, 1 / 6], abs=0.01)
    assert [np.median(each) for each in measure(shapes, "Angular Entropy")] == pytest.approx([1, 1, 1, 0, 0], abs=0.02)
    assert [np.median(each) for each in measure(shapes, "Linear Entropy")[3:]] == pytest.approx([1, 0], abs=0.1)


@given(st.integers(0, 10**6))
def test_the_entropies_of_variety_equal_their_definitions(seed):
    even = resample(curve_set(walks(seed, 3)), 0.02).curves
    speeds = np.random.default_rng(seed).uniform(0.1, 2, len(even.points)).astype(np.float32)
    tangents, angular, linear = tangents_of(even), direction_entropy(even), headway_entropy(even, speeds)
    for start, stop in zip(even.offsets[:-1], even.offsets[1:], strict=True):
        for i in range(start, stop if stop - start > 1 else start, 5):
            window = np.arange(max(start, i - 8), min(stop, i + 9))
            directions = tangents[window].astype(float)
            assert angular[i] == pytest.approx(entropy(np.linalg.svd(directions)[1] ** 2, base=3), abs=1e-6)
            headway = np.abs(directions @ (even.points[window[-1]] - even.points[window[0]])) * speeds[window]
            assert linear[i] ** 2 / 2 == pytest.approx(np.log(len(window)) - entropy(headway), abs=1e-6)


@pytest.mark.parametrize("name", ENTROPIES)
def test_variety_finds_the_vortex_and_not_the_straight_lines(name):
    curves = hidden_vortex()
    values = split(LineImportance(curve_set(curves)).variety(name), curves)
    assert np.median(np.concatenate(values[:12])) > 0.5
    assert np.concatenate(values[12:]).max() < 0.01


def test_linear_variety_finds_a_change_of_speed_on_a_straight_line():
    curves = curve_set([straight([0, y, 0], [1, y, 0], 201) for y in (0, 0.1)])
    x, y, _ = curves.points.T
    values = LineImportance(curves).variety("Linear Entropy", np.where((x > 0.5) & (y > 0), 3.0, 1.0))
    assert values[(y > 0) & (np.abs(x - 0.49) < 0.015)].min() > 0.5
    assert values[(y == 0) | (np.abs(x - 0.5) > 0.07)].max() < 1e-3


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_lines_give_values_from_0_to_1(name, case):
    values = np.concatenate(measure(DEGENERATE[case], name, k=1000))
    assert ((values >= 0) & (values <= 1)).all()


@pytest.mark.parametrize("name", ENTROPIES)
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_lines_give_a_variety_from_0_to_1(name, case):
    values = LineImportance(curve_set(DEGENERATE[case])).variety(name)
    assert ((values >= 0) & (values <= 1)).all()


def test_rounding_on_straight_lines_is_not_salient():
    lines = [
        (straight([0, 0, 0], [1, 2, 3]) + foot).astype(np.float32) for foot in np.random.default_rng(0).random((90, 3))
    ]
    assert np.concatenate(measure(lines)).max() < 0.02

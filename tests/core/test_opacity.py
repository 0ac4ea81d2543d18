import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import Camera, InputError, LineImportance, Weights, limit_threads, view_opacity
from strandline.core.curves import opacity
from support.lines import curve_set, hidden_vortex, split, straight, walks

PLAIN = Weights(occlusion=30, clutter=5, emphasis=1, adapt=False)


def slow_segment_opacity(curves, importance, camera, rows):
    """The method as it is stated, for lines that are wholly in view."""
    ahead = np.subtract(camera.focal_point, camera.position) / math.dist(camera.focal_point, camera.position)
    right = np.cross(ahead, camera.view_up) / np.linalg.norm(np.cross(ahead, camera.view_up))
    pixels, first = defaultdict(list), 0
    for curve in curves:
        x, y, depth = np.array([right, np.cross(right, ahead), ahead]) @ (curve - camera.position).T
        w = (
            depth * math.tan(math.radians(camera.view_angle / 2))
            if camera.parallel_scale is None
            else 0 * x + camera.parallel_scale
        )
        screen, last = np.c_[x / w + 2, y / w + 1] * rows / 2, None
        for i in range(len(curve) - 1):
            for t in np.linspace(0, 1, max(1, math.ceil(np.abs(screen[i + 1] - screen[i]).max())) + 1):
                pixel = tuple(np.floor(screen[i] + t * (screen[i + 1] - screen[i])))
                s = t / w[i + 1] / (t / w[i + 1] + (1 - t) / w[i])
                if pixel != last:
                    g = (1 - s) * importance[first + i] + s * importance[first + i + 1]
                    pixels[pixel].append(((1 - s) * depth[i] + s * depth[i + 1], g, first + i))
                last = pixel
        first += len(curve)
    alphas = {}
    for fragments in map(sorted, pixels.values()):
        squares = [g * g for _, g, _ in fragments]
        for n, (_, g, segment) in enumerate(fragments):
            alpha = 1 / (1 + (1 - g) ** 2 * (5 * sum(squares[:n]) + 30 * sum(squares[n + 1 :])))
            alphas[segment] = min(alpha, alphas.get(segment, 1))
    return alphas


@given(st.integers(0, 10**6), st.sampled_from([None, 3.0]), st.sampled_from([6, 40]))
def test_it_equals_a_slow_plain_implementation(seed, parallel_scale, rows):
    rng, curves = np.random.default_rng(seed), walks(seed, 25, 8, 0.05)
    importance = rng.random(sum(map(len, curves)))
    eye = rng.normal(size=3)
    camera = Camera(tuple(0.5 + 6 * eye / np.linalg.norm(eye)), (0.5, 0.5, 0.5), (0.1, 0.2, 1), 50, parallel_scale)
    expected = slow_segment_opacity(curves, importance, camera, rows)
    alphas = opacity.segment_opacity(curve_set(curves), importance, camera, PLAIN, rows)
    np.testing.assert_allclose(alphas[list(expected)], list(expected.values()), rtol=2e-3)


def test_bands_and_threads_change_nothing(monkeypatch):
    curves = curve_set(hidden_vortex())
    importance, camera = np.random.default_rng(0).random(len(curves.points)), Camera((4, 1, 2), (0, 0, 0), (0, 0, 1))
    with limit_threads(1):
        whole = view_opacity(curves, importance, camera, Weights())
    monkeypatch.setattr(opacity, "_BAND_FRAGMENTS", 1)
    with limit_threads(3):
        assert np.array_equal(view_opacity(curves, importance, camera, Weights()), whole)


@pytest.mark.parametrize("angle", np.arange(8) * np.pi / 4)
def test_from_every_side_the_lines_before_the_vortex_fade(angle):
    lines = hidden_vortex()
    curves, towards = curve_set(lines), np.array([np.cos(angle), np.sin(angle), 0])
    camera = Camera(tuple(6 * towards), (0, 0, 0), (0, 0, 1))
    values = view_opacity(curves, LineImportance(curves).measure("Saliency"), camera, Weights())
    is_vortex, aside = np.arange(len(values)) < 12 * 300, np.abs(curves.points @ np.cross(towards, [0, 0, 1]))
    in_front = ~is_vortex & (curves.points @ towards > 0) & (aside < 0.08) & (np.abs(curves.points[:, 2]) < 0.35)
    assert values[in_front].max() < 0.1
    assert np.median(values[is_vortex]) > 0.3
    assert np.median(values[~is_vortex & (aside > 0.6)]) > 0.95


def test_lines_behind_and_through_the_camera():
    target, veil = straight([-1, 0, -5], [1, 0, -5], 2), straight([0, -1, -3], [0, 1, -3], 2)
    behind, through = straight([0, -1, 3], [0, 1, 3], 2), straight([0, 0, 4], [0, 0, -4], 2)
    curves, importance = curve_set([target, veil, behind, through]), [1, 1, 0, 0, 0, 0, 0, 0]
    alphas = opacity.segment_opacity(curves, importance, Camera((0, 0, 0), (0, 0, -1)), PLAIN, 101)[::2]
    np.testing.assert_allclose(alphas, [1, 1 / 31, np.nan, 1 / 31], rtol=1e-6)


def test_smoothing_stays_on_its_own_line():
    lines = [
        straight([-1, 0, -1], [1, 0, -1]),
        straight([0, -1, 0], [0, 1, 0], 201),
        straight([0.5, 1, 0], [0.9, 1, 0]),
    ]
    importance = np.repeat([1, 0, 0], [50, 201, 50])
    _, veil, alone = split(
        view_opacity(curve_set(lines), importance, Camera((0, 0, 9), (0, 0, 0)), PLAIN, 101, 0.02), lines
    )
    assert veil.min() < 0.95 and np.abs(np.diff(veil)).max() < 0.15 and veil[[0, -1]] == pytest.approx(1)
    assert (alone == 1).all()


@pytest.mark.parametrize("camera", [Camera((1, 1, 1), (1, 1, 1)), Camera((0, 0, 1), (0, 0, 0), view_angle=0)])
def test_an_impossible_camera_is_named(camera):
    with pytest.raises(InputError, match="camera"):
        view_opacity(curve_set([straight([0, 0, 0], [1, 0, 0])]), np.ones(50), camera, PLAIN)

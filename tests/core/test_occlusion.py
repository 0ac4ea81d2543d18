"""Ambient occlusion, against rays cast at the lines themselves, and the vectors that carry it to the shader."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import spearmanr

from strandline.core import CurveSet, InputError, ambient_occlusion, fibre_phantom, limit_threads
from strandline.core.curves.occlusion import DEEPEST
from strandline.core.curves.shading import opacity_in, shading_vectors, unit_tangents
from support.lines import curve_set, real_curves, straight, walks, with_midpoints


def needles(count=12_000, length=0.12):
    """Straight lines in all directions that fill a ball of radius 0.5, but for a gap between its halves."""
    rng = np.random.default_rng(0)
    middles = rng.uniform(-0.5, 0.5, (3 * count, 3))
    middles = middles[(np.linalg.norm(middles, axis=1) < 0.5) & (np.abs(middles[:, 0]) > 0.1)][:count]
    along = rng.normal(size=middles.shape)
    along *= length / np.linalg.norm(along, axis=1, keepdims=True)
    return middles[:, None] + np.array([-0.5, 0, 0.5])[:, None] * along[:, None]


def blocked_share(lines, number, radius, reach, rays):
    """The share of `rays` from the middle of a line that pass within `radius` of another, by brute force."""
    starts = np.delete(lines[:, 0], number, axis=0) - lines[number, 1]
    along = np.delete(lines[:, 2] - lines[:, 0], number, axis=0)
    near = np.linalg.norm(starts + along / 2, axis=1) < reach
    starts, along = starts[near], along[near]
    start_depths, along_depths = rays @ starts.T, rays @ along.T
    # Seen along a ray, a line is a segment in the plane, and the ray is the origin.
    lead = (starts * along).sum(axis=1) - start_depths * along_depths
    squared = (along**2).sum(axis=1) - along_depths**2
    place = np.clip(-lead / squared, 0, 1)
    gaps = (starts**2).sum(axis=1) - start_depths**2 + 2 * place * lead + place**2 * squared
    return ((gaps < radius**2) & (start_depths + place * along_depths > 0)).any(axis=1).mean()


@pytest.mark.slow
@pytest.mark.once
def test_it_agrees_with_rays_cast_at_the_lines():
    lines, rng = needles(), np.random.default_rng(1)
    found = ambient_occlusion(curve_set(lines))[1::3][:150]
    rays = rng.normal(size=(300, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    size = 0.9  # without the outermost hundredths; a line is a 400th of it wide, and the cones reach a quarter of it
    light = 1 - np.array([blocked_share(lines, number, size / 800, size / 4, rays) for number in range(150)])
    expected = DEEPEST * np.maximum(1 - light / 0.62, 0)
    assert spearmanr(found, expected)[0] > 0.9
    assert np.abs(found - expected).mean() < 0.08 and np.ptp(expected) > 0.4


def test_a_real_brain_is_dark_inside_and_open_outside():
    fibres = CurveSet(*real_curves("tracts/stroke.trk"))
    occlusion = ambient_occlusion(fibres)
    heights = fibres.points[:, 2]
    distances = np.linalg.norm(fibres.points - np.median(fibres.points, axis=0), axis=1)
    assert occlusion[heights > np.percentile(heights, 99.9)].mean() < 0.1
    assert occlusion[distances < 25].mean() > 0.5 and occlusion.max() <= DEEPEST


def sheet():
    return [straight([0, y, 0], [1, y, 0]) for y in np.linspace(0, 1, 3000)]


def helix():
    angles = np.linspace(0, 40, 2000)
    return [np.column_stack([np.cos(angles), np.sin(angles), angles / 10])]


@pytest.mark.parametrize(
    "curves",
    [helix(), walks(0), sheet(), [np.ones((1, 3))], [np.ones((9, 3))] * 500, [straight([0, 0, 0], [1, 0, 0])] * 500],
    ids=["lone", "sparse", "flat", "one point", "one place", "one path"],
)
def test_what_hides_nothing_is_open(curves):
    occlusion = ambient_occlusion(curve_set(curves))
    assert len(occlusion) == sum(map(len, curves)) and occlusion.max() < 0.02


def test_a_lone_line_beside_a_dense_set_is_open():
    occlusion = ambient_occlusion(curve_set([*needles(), straight([-0.5, 0.5, 0.5], [0.5, 0.5, 0.5])]))
    assert occlusion[-50:].max() < 0.02 and occlusion.mean() > 0.2


def test_no_curves_and_points_that_are_not_finite():
    assert ambient_occlusion(CurveSet(np.empty((0, 3)), [0, 0])).shape == (0,)
    lines = needles()
    expected = ambient_occlusion(curve_set(lines))
    found = ambient_occlusion(curve_set([*lines, np.full((2, 3), np.nan), [[np.inf, 0, 0]]]))
    assert np.array_equal(found, expected)
    with pytest.raises(InputError, match="3 opacities"):
        ambient_occlusion(curve_set(lines), np.ones(3))


@pytest.mark.parametrize("far", [30, 1e9, 1e90])
def test_a_stray_point_changes_little(far):
    lines = list(needles())
    expected = ambient_occlusion(curve_set(lines))
    lines[-1] = np.vstack([lines[-1], [far, -far, far]])
    found = ambient_occlusion(curve_set(lines))
    assert np.abs(found[:-1] - expected).mean() < 0.01 and found[-1] == 0


def test_lines_count_by_their_opacity():
    lines = needles()
    curves, depths = curve_set(lines), np.linalg.norm(lines[:, 1], axis=1).repeat(3)
    inner = depths < 0.3
    shades = [ambient_occlusion(curves, np.where(inner, 1, outer))[inner].mean() for outer in (0, 0.3, 1)]
    assert shades[0] + 0.03 < shades[1] < shades[2] - 0.03
    assert not ambient_occlusion(curves, 0.0).any()


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(-30, 30))
def test_units_place_order_and_sampling_do_not_matter(seed, exponent):
    rng, fibres = np.random.default_rng(seed), fibre_phantom(fibres=100, seed=seed)[0]
    expected = ambient_occlusion(fibres)
    assert expected.max() > 0.2
    elsewhere = (fibres.points.astype(float) + rng.normal(size=3) * 1e4) * 10.0**exponent
    np.testing.assert_allclose(ambient_occlusion(CurveSet(elsewhere, fibres.offsets)), expected, atol=2e-3)

    order, curves = rng.permutation(len(fibres)), np.split(fibres.points, fibres.offsets[1:-1])
    by_curve = np.split(expected, fibres.offsets[1:-1])
    assert np.array_equal(ambient_occlusion(fibres.take(order)), np.concatenate([by_curve[i] for i in order]))

    finer = [with_midpoints(curve) for curve in curves]
    found = np.split(ambient_occlusion(curve_set(finer)), np.cumsum([len(curve) for curve in finer])[:-1])
    assert np.abs(np.concatenate([values[::2] for values in found]) - expected).mean() < 0.02


def test_the_thread_count_does_not_matter():
    fibres = fibre_phantom(fibres=500, step=0.1)[0]
    assert len(fibres.points) > 2 << 20  # enough for several grids
    with limit_threads(1):
        expected = ambient_occlusion(fibres)
    with limit_threads(3):
        assert np.array_equal(ambient_occlusion(fibres), expected)


@given(st.integers(0, 10**6))
def test_shading_vectors_give_back_what_went_in(seed):
    rng, curves = np.random.default_rng(seed), [curve for curve in walks(seed, 8) if len(curve) > 1]
    directions = np.concatenate([np.gradient(curve, axis=0) for curve in curves])
    opacity, occlusion = np.clip(rng.uniform(-0.3, 1.3, (2, len(directions))), 0, 1)
    vectors = shading_vectors(unit_tangents(curve_set(curves)), opacity, occlusion)
    lengths = np.linalg.norm(vectors, axis=1)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    np.testing.assert_allclose(vectors / lengths[:, None], directions, atol=1e-6)
    np.testing.assert_allclose(opacity_in(lengths), opacity, atol=0.51 / 1023)
    np.testing.assert_allclose(((lengths - 1) * 1024 % 1 - 0.1) / 0.8, occlusion, atol=2e-3)

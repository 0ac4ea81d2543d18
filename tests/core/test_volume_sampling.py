"""Sampling agrees with scipy, and slices with a closed form."""

import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import map_coordinates

from strandline.core import InputError, Volume, sample_volume
from strandline.core.volumes.slices import slice_of, window_of
from support.volumes import AFFINES, SHAPE, SLOPES, blocks, centres, ramp


@given(
    st.sampled_from(list(AFFINES)), st.tuples(*[st.integers(1, 6)] * 3), st.integers(0, 999), st.sampled_from([0, 1])
)
def test_it_is_scipys_inside_the_voxels_and_nan_outside(name, shape, seed, order):
    generator = np.random.default_rng(seed)
    values = generator.integers(0, 255, (*shape, 2), np.uint8)
    indices = generator.uniform(-1, shape, (300, 3))
    places = nibabel.affines.apply_affine(AFFINES[name], indices)
    found = sample_volume((values, AFFINES[name]), places, ["Nearest", "Trilinear"][order])
    expected = np.stack([map_coordinates(values[..., c], indices.T, float, order, "nearest") for c in (0, 1)], 1)
    expected[(np.abs(indices - np.subtract(shape, 1) / 2) > np.divide(shape, 2)).any(axis=1)] = np.nan
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_nibabels_images_and_streamlines_are_taken_as_they_are():
    affine = AFFINES["oblique"]
    places = nibabel.affines.apply_affine(affine, np.random.default_rng(0).uniform(0, 8, (40_000, 3)))
    fibres = nibabel.streamlines.ArraySequence(np.split(places, 100))[::-2]
    found = sample_volume(nibabel.Nifti1Image(ramp(affine), affine), fibres)
    np.testing.assert_allclose(found, np.concatenate(list(fibres)) @ SLOPES + 0.125, atol=1e-9)
    atlas = nibabel.Nifti1Image(blocks().astype(np.float32), affine)
    assert set(sample_volume(atlas, places)) == {0, 3, 17, 1002}
    assert len(set(sample_volume(atlas, places, "Trilinear"))) > 1000


def test_nan_stays_in_its_voxel_and_a_point_that_is_not_finite_has_no_value():
    values = np.arange(27.0).reshape(3, 3, 3) + 0.5
    values[1, 1, 1] = np.nan
    found = sample_volume((values, np.eye(4)), [*centres(np.eye(4), (3, 3, 3)).reshape(-1, 3), [np.inf, 0, np.nan]])
    np.testing.assert_array_equal(found, [*values.ravel(), np.nan])


@pytest.mark.parametrize("volume", ["a.nii", (blocks(), np.zeros((4, 4))), (blocks(), None), (np.ones(3), np.eye(4))])
def test_what_is_no_volume_is_refused(volume):
    with pytest.raises(InputError, match="Pass"):
        sample_volume(volume, [[0, 0, 0]])


@pytest.mark.parametrize("name", AFFINES)
@pytest.mark.parametrize("axis", range(3))
def test_a_slice_lies_where_it_is_asked_for_and_has_the_values_there(name, axis):
    affine = AFFINES[name]
    place = centres(affine)[..., axis].mean() + 0.3
    points, quads, values = slice_of(Volume(ramp(affine), affine), axis, place, False, True)
    indices = nibabel.affines.apply_affine(np.linalg.inv(affine), points)
    inner = ((indices > 0) & (indices < np.subtract(SHAPE, 1))).all(axis=1)
    assert (points[:, axis] == place).all() and len(quads) > 60 and np.isfinite(values[quads]).all()
    np.testing.assert_allclose(values[inner], points[inner] @ SLOPES + 0.125, atol=1e-9)


def test_the_background_is_hidden_but_not_the_zeros_inside_unless_they_are_labels():
    ring = np.zeros((7, 7, 1))
    ring[1:6, 1:6], ring[3, 3] = 2, 0
    counts = [
        len(slice_of(Volume(ring, np.eye(4), is_labels=is_labels), 2, 99, True, hides).quads)
        for is_labels, hides in [(False, False), (False, True), (True, False)]
    ]
    assert counts == [49, 25, 24]


def test_the_window_ignores_the_background_and_a_few_extremes():
    values = np.zeros((40, 40, 40))
    values[:4] = np.random.default_rng(0).uniform(50, 100, (4, 40, 40))
    values[0, 0, :3] = 1e6, np.nan, np.inf
    assert window_of(values) == pytest.approx((0, 100), abs=1)
    assert window_of(np.full(SHAPE, 7.0)) == (0, 7) and window_of(np.zeros(SHAPE)) == (0, 1)

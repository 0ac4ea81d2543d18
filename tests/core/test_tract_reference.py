"""DIPY loads a file that was saved with a reference, with its checks of the header and the bounding box on."""

import itertools

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nibabel.affines import apply_affine
from scipy.spatial.transform import Rotation

from strandline.core import InputError, Tractogram, read_tracts, write_tracts
from support.data import real
from support.dipy_files import load_tractogram
from support.tracts import OBLIQUE, bundle, cut, image_round, saved, trk_without_matrix

NAMES = ["a.trk", "a.trx", "a.tck"]


def filling(image, dtype=np.float32):
    """Fibres all through an image and to its very corners, with the arrays and the grid of another."""
    tracts = bundle()
    shares = np.random.default_rng(0).random(tracts.points.shape)
    shares[:8] = list(itertools.product((0, 1), repeat=3))
    tracts.points = apply_affine(image.affine, shares * image.shape[:3] - 0.5).astype(dtype)
    return tracts


def assert_dipy_loads(path, reference, tracts, image):
    loaded = load_tractogram(str(path), reference, bbox_valid_check=True, trk_header_check=True)
    assert loaded is not False
    np.testing.assert_allclose(loaded.affine, image.affine, atol=1e-4)
    assert tuple(loaded.dimensions) == tuple(image.shape[:3])
    np.testing.assert_allclose(loaded.streamlines.get_data()[:8], tracts.points[:8], atol=0.02)
    np.testing.assert_allclose(loaded.streamlines.get_data()[8:], tracts.points[8:], atol=5e-3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("file", ["FA.nii.gz", "V1.nii.gz", "lesion.nii.gz", "aal.nii.gz", "wm.mgz"])
def test_real_images(file, name, tmp_path):
    path = real(f"volumes/{file}")
    image = nibabel.load(path)
    tracts = filling(image)
    for reference in (path, image):
        write_tracts(tmp_path / name, tracts, reference=reference)
        for_dipy = nibabel.Nifti1Image(image.dataobj, image.affine) if file == "wm.mgz" else path
        assert_dipy_loads(tmp_path / name, for_dipy, tracts, image)
    assert np.array_equal(tracts.points, filling(image).points) and tracts.header == bundle().header


@settings(max_examples=25)
@given(
    angles=st.tuples(*[st.integers(-180, 180)] * 3),
    sizes=st.tuples(*[st.sampled_from([-2, -0.7, 1, 3])] * 3),
    shear=st.sampled_from([0, 0.2]),
    zooms=st.sampled_from([None, (1, 1, 1)]),
    kind=st.sampled_from([nibabel.Nifti1Image, nibabel.Nifti2Image]),
    dtype=st.sampled_from([np.float32, np.float64]),
)
def test_any_sform(angles, sizes, shear, zooms, kind, dtype, tmp_path):
    turn = Rotation.from_euler("xyz", angles, degrees=True).as_matrix() @ (np.diag(sizes) + shear * np.eye(3, k=1))
    path = image_round(tmp_path / "t1.nii", nibabel.affines.from_matvec(turn, [90, -126, 7]), (9, 8, 7), zooms, kind)
    image = nibabel.load(path)
    tracts = filling(image, dtype)
    for name in NAMES:
        write_tracts(tmp_path / name, tracts, reference=path)
        assert_dipy_loads(tmp_path / name, str(path), tracts, image)


@pytest.mark.parametrize("other", ["other.trk", "other.trx"])
def test_another_tractogram_serves(other, tmp_path):
    image = nibabel.load(image_round(tmp_path / "t1.nii.gz", OBLIQUE))
    reference, tracts = saved(tmp_path, other), filling(image)
    for name in NAMES:
        assert write_tracts(tmp_path / name, Tractogram(tracts.points, tracts.offsets), reference=reference) == []
        for against in (reference, tmp_path / "t1.nii.gz"):
            assert_dipy_loads(tmp_path / name, str(against), tracts, image)


def test_points_outside_are_saved_where_they_are_and_counted(tmp_path):
    tracts = Tractogram(np.array([[1, 1, 1], [-0.6, 1, 1.0]]), [0, 2])
    (note,) = write_tracts(tmp_path / "a.trx", tracts, reference=image_round(tmp_path / "t1.nii", np.eye(4)))
    assert "for 1 points" in note and np.array_equal(read_tracts(tmp_path / "a.trx").points, tracts.points)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda folder: folder / "none.nii", "no such file"),
        (lambda folder: folder, "not a regular file"),
        (lambda folder: cut(image_round(folder / "t1.nii", OBLIQUE), 100), "whole NIfTI or MGH header"),
        (lambda folder: cut(image_round(folder / "t1.nii.gz", OBLIQUE), 30), "truncated"),
        (lambda folder: saved(folder, "b.tck"), "no voxel-to-world matrix"),
        (lambda folder: trk_without_matrix(folder / "b.trk", np.eye(3), (1, 1, 1)), "no voxel-to-world matrix"),
        (lambda folder: np.eye(4), "is a ndarray"),
        (lambda folder: nibabel.Nifti1Image(np.zeros((2, 2, 2)), None), "affine"),
    ],
)
def test_a_bad_reference_replaces_no_file(make, cause, tmp_path):
    (tmp_path / "a.trk").write_text("old")
    with pytest.raises(InputError, match=f"reference.*{cause}"):
        write_tracts(tmp_path / "a.trk", bundle(), reference=make(tmp_path))
    assert (tmp_path / "a.trk").read_text() == "old"

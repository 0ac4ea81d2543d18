"""Volumes are what nibabel reads, and any other file gets one line."""

import gzip
import struct
import tracemalloc
from pathlib import Path

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from strandline.core import InputError, read_volume
from strandline.core.volumes import files
from support.data import real
from support.volumes import AFFINES, SHAPE, blocks, saved, small_atlas

NOISE = np.random.default_rng(0).uniform(1, 120, SHAPE)


def assert_as_nibabel(path):
    volume, image = read_volume(path), nibabel.load(path)
    np.testing.assert_array_equal(volume.values, np.asarray(image.dataobj))
    np.testing.assert_array_equal(volume.affine, image.affine)
    return volume


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read_volume(path, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def patch(path, place, content):
    whole = bytearray(Path(path).read_bytes())
    whole[place : place + len(content)] = content
    Path(path).write_bytes(whole)
    return path


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz", "a.mgz", "a.mgh", "A.NII.GZ"])
@pytest.mark.parametrize("affine", AFFINES)
def test_values_and_affine(tmp_path, name, affine):
    assert_as_nibabel(saved(tmp_path / name, NOISE.astype(np.float32), AFFINES[affine]))


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["u1", "i1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_every_type_scaled_and_after_an_extension(tmp_path, kind, order, dtype):
    image = kind(NOISE, AFFINES["oblique"], kind.header_class(endianness=order), dtype=dtype)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a remark"))
    image.to_filename(tmp_path / "a.nii")
    np.testing.assert_allclose(assert_as_nibabel(tmp_path / "a.nii").values, NOISE, atol=0.5)


@pytest.mark.parametrize(("sform", "qform"), [(1, 1), (0, 1), (2, 0), (0, 0)])
def test_the_sform_comes_before_the_qform_and_neither_is_a_warning(tmp_path, sform, qform):
    image = nibabel.Nifti1Image(NOISE, None)
    image.set_sform(AFFINES["sheared"], sform)
    image.set_qform(AFFINES["oblique"], qform)
    image.to_filename(tmp_path / "a.nii")
    volume = assert_as_nibabel(tmp_path / "a.nii")
    assert len(volume.warnings) == (not sform and not qform)
    if sform or qform:
        np.testing.assert_allclose(volume.affine, AFFINES["sheared" if sform else "oblique"], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "is_labels"),
    [
        ("FA.nii.gz", False),
        ("MNI152_2009_template.nii.gz", False),
        ("V1.nii.gz", False),
        ("wm.mgz", False),
        ("aal.nii.gz", True),
        ("lesion.nii.gz", True),
        ("FreeSurferSeg.nii.gz", True),
    ],
)
def test_real_files(name, is_labels, tmp_path):
    volume = assert_as_nibabel(real(f"volumes/{name}"))
    assert volume.is_labels == is_labels
    assert len(volume.names) == (192 if name.startswith("Free") else 0)
    # Also with no intent and no table, in voxels three times the size, or in few grey levels.
    coarse = volume.values[::3, ::3, ::3] if is_labels else volume.values * (60 / volume.values.max())
    assert read_volume(saved(tmp_path / "a.nii", np.rint(coarse).astype(np.int16))).is_labels == is_labels


def test_a_fourth_axis_is_time_unless_it_is_a_vector(tmp_path):
    series = np.random.default_rng(1).random((*SHAPE, 6), np.float32)
    for path in (saved(tmp_path / "a.nii.gz", series), saved(tmp_path / "a.mgz", series)):
        file = files.VolumeFile(path)
        for step in (1, 4, 0, 5, 2):
            np.testing.assert_array_equal(file.volume(step, "Automatic").values, series[..., step])
        np.testing.assert_array_equal(read_volume(path, fourth_axis="Components").values, series)
        assert "from 0 to 5" in refusal(path, step=6)
    path = saved(tmp_path / "b.nii", series[..., :3])
    np.testing.assert_array_equal(read_volume(path).values, series[..., :3])
    np.testing.assert_array_equal(read_volume(path, 2, fourth_axis="Time").values, series[..., 2])
    both = series.reshape(*SHAPE, 2, 3)
    np.testing.assert_array_equal(read_volume(saved(tmp_path / "c.nii", both), 1).values, both[:, :, :, 1])
    np.testing.assert_array_equal(read_volume(saved(tmp_path / "d.nii", series[:, :, :, None])).values, series)


def test_colours_complex_numbers_and_a_single_slice(tmp_path):
    parts = np.random.default_rng(2).integers(0, 255, (*SHAPE, 3), np.uint8)
    colours = parts.view([("R", "u1"), ("G", "u1"), ("B", "u1")])[..., 0]
    np.testing.assert_array_equal(read_volume(saved(tmp_path / "a.nii", colours)).values, parts)
    waves = read_volume(saved(tmp_path / "b.nii", NOISE - 2j * NOISE)).values
    np.testing.assert_array_equal(waves, np.stack([NOISE, -2 * NOISE], -1))
    np.testing.assert_array_equal(read_volume(saved(tmp_path / "c.nii", NOISE[..., 0])).values, NOISE[..., :1])


def test_labels_are_told_from_whole_numbers_that_measure(tmp_path):
    smooth = ndimage.gaussian_filter(np.random.default_rng(3).normal(size=(40, 40, 40)), 3)
    smooth = np.rint(100 + 30 * smooth / smooth.std()).astype(np.int16)
    regions = np.random.default_rng(4).integers(0, 90, (9, 9, 9), np.int16).repeat(4, 0).repeat(4, 1).repeat(4, 2)
    for values, is_labels in [
        (smooth, False),
        (smooth.repeat(2, 0).repeat(2, 1).repeat(2, 2), False),
        (np.indices((30, 30, 30), np.int16)[2], False),
        (regions, True),
        (regions + 0.5, False),
        (np.where(regions > 50, 1, np.nan), True),
    ]:
        assert read_volume(saved(tmp_path / "a.nii", values)).is_labels == is_labels
    assert read_volume(saved(tmp_path / "a.nii", smooth, intent_code=1002)).is_labels
    assert read_volume(saved(tmp_path / "a.nii", smooth), contents="Labels").is_labels
    assert not read_volume(saved(tmp_path / "a.nii", regions), contents="Measures").is_labels
    assert "Set Contents to Measures" in refusal(saved(tmp_path / "a.nii", NOISE), contents="Labels")


RED, BLUE = (1, 0, 0), (0, 0, 1)
TABLES = {  # the file's ending, its text, and whether it has colours
    "DSI Studio": (".txt", "3 Left Putamen\n17 Area 44\n1002 Cortex\n0 \n", False),
    "FreeSurfer": (
        ".txt",
        "#$Id: LUT\n#No. Label Name: R G B A\n\n0 Unknown 0 0 0 0\n3   Left Putamen  255 0 0 0 # old\n"
        "17\tArea 44\t0 0 255 0\n1002 Cortex 9 9 9 0\n",
        True,
    ),
    "BIDS": (
        ".tsv",
        "index\tabbreviation\tname\tcolor\n3\tLP\tLeft Putamen\t#ff0000\n17\tn/a\tArea 44\t#0000FF\n"
        "1002\tC\tCortex\t#101010\n",
        True,
    ),
    "ITK-SNAP": (
        ".txt",
        '# IDX -R- -G- -B- -A-- VIS MSH LABEL\n 0 0 0 0 0 0 0 "Clear Label"\n 3 255 0 0 1 1 1 "Left Putamen"\n'
        ' 17 0 0 255 0.5 1 1 "Area 44"\n 1002 1 1 1 1 1 1 "Cortex"\n',
        True,
    ),
    "AAL in MRIcron": (".nii.txt", "3 Left Putamen 2001\r\n17 Area 44 2002\r\n1002 Cortex 2101\r\n\r\n", False),
    "AAL in SPM": (".txt", "LP\tLeft Putamen\t3\nA\tArea 44\t17\nC\tCortex\t1002\n", False),
    "FSLeyes": (".lut", "3 1.0 0.0 0.0 Left Putamen\n17 0 0 1 Area 44\n1002 0.5 0.5 0.5 Cortex\n", True),
    "a spreadsheet": (
        ".csv",
        '\ufeffMy atlas;;;;\r\nName;ID;R;G;B\r\n"Left\xa0Putamen";3;2.55E+02;0;0\r\n;;;;\r\nArea 44;17.0;0;0;255\r\n'
        "Cortex;1002;1;2;3",
        True,
    ),
    "no headings": (".CSV", "3, Left Putamen\n17,Area 44\n1002,Cortex\n", False),
}


@pytest.mark.parametrize("layout", TABLES)
def test_a_table_beside_the_file(tmp_path, layout):
    ending, text, has_colours = TABLES[layout]
    (tmp_path / f"a{ending}").write_bytes(text.encode())
    volume = read_volume(saved(tmp_path / "a.nii.gz", blocks()))
    assert (volume.names, volume.warnings) == ({3: "Left Putamen", 17: "Area 44", 1002: "Cortex"}, ())
    assert [volume.colours.get(label) for label in (3, 17)] == ([RED, BLUE] if has_colours else [None, None])


def test_a_palette_gives_colours_to_the_names_of_another_file(tmp_path):
    palette = np.zeros((3, 256), np.uint8)
    palette[0, 3] = palette[2, 17] = 255
    (tmp_path / "a.nii.lut").write_bytes(palette.tobytes())
    (tmp_path / "a.txt").write_text(TABLES["DSI Studio"][1])
    volume = read_volume(saved(tmp_path / "a.nii.gz", blocks()))
    assert (len(volume.names), volume.colours) == (3, {3: RED, 17: BLUE})


def test_a_named_table_wins_and_a_bad_one_is_named(tmp_path):
    path, table = small_atlas(tmp_path), tmp_path / "other.txt"
    assert read_volume(path).names == {3: "Putamen", 17: "Hippocampus", 1002: "Cortex"}
    table.write_text("3 Straße\n", encoding="utf-8")
    volume = read_volume(path, label_table=table)
    assert volume.names == {3: "Straße"} and "no name for 2 of the 3 labels" in volume.warnings[0]
    for content, cause in [(b"Notes\n", "has no labels"), ("3 a".encode("utf-16"), "UTF-8"), (b"3 a\n3 b", "both")]:
        table.write_bytes(content)
        assert cause in refusal(path, label_table=table)
        (tmp_path / "atlas.txt").write_bytes(content)
        assert cause in read_volume(path).warnings[0]
    assert "there is no file" in refusal(path, label_table=tmp_path)
    assert read_volume(saved(tmp_path / "atlas.nii", NOISE)).warnings == ()  # notes beside an image are no table


def test_files_without_voxels(tmp_path):
    axes = nibabel.cifti2.ScalarAxis(["a"]), nibabel.cifti2.BrainModelAxis.from_mask(np.ones(5), name="cortex_left")
    nibabel.Cifti2Image(np.ones((1, 5), np.float32), axes).to_filename(tmp_path / "a.dscalar.nii")
    assert "CIFTI" in refusal(tmp_path / "a.dscalar.nii")
    assert "10,242 vertices" in refusal(saved(tmp_path / "lh.mgh", np.ones((10242, 1, 1), np.float32)))
    nibabel.freesurfer.write_geometry(tmp_path / "b.mgz", np.eye(3), np.array([[0, 1, 2]]))
    assert "FreeSurfer surface" in refusal(tmp_path / "b.mgz")
    for content, cause in [
        (nibabel.GiftiImage().to_bytes(), "GIFTI"),
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"<html>" * 200, "NIfTI or MGH header"),
    ]:
        (tmp_path / "c.nii").write_bytes(content)
        assert cause in refusal(tmp_path / "c.nii")
    assert "no such file" in refusal(tmp_path / "none.nii")
    assert "not a regular file" in refusal(tmp_path)


def test_damage(tmp_path):
    path = tmp_path / "a.nii"
    assert "flat" in refusal(patch(saved(path, NOISE), 280, bytes(16)))
    assert "not finite" in refusal(patch(saved(path, NOISE), 280, struct.pack("<f", np.nan)))
    assert "-4 x 10 x 11" in refusal(patch(saved(path, NOISE), 42, struct.pack("<h", -4)))
    whole = Path(saved(path, NOISE)).read_bytes()
    stored = gzip.compress(whole, 0)
    for content, cause in [
        (whole[:-1], "cannot hold"),
        (gzip.compress(whole[:-1]), "ends too soon"),
        (stored[:-300], "ends too soon"),
        (stored[:999] + b"oops" + stored[1003:], "does not unzip"),  # only the checksum tells
    ]:
        path.write_bytes(content)
        assert cause in refusal(path)


def test_an_absurd_size_is_refused_before_allocating(tmp_path):
    path = Path(patch(saved(tmp_path / "a.nii", NOISE), 42, struct.pack("<3h", 30000, 30000, 30000)))
    (tmp_path / "a.nii.gz").write_bytes(gzip.compress(path.read_bytes()))
    sparse = patch(saved(tmp_path / "b.nii", np.ones(SHAPE, np.uint8)), 42, struct.pack("<3h", 1300, 1300, 1300))
    Path(sparse).write_bytes(gzip.compress(Path(sparse).read_bytes() + bytes(2_200_000), 0))
    tracemalloc.start()
    messages = refusal(path), refusal(tmp_path / "a.nii.gz"), refusal(sparse)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ["cannot hold" in text for text in messages] == [True, True, False] and "too many" in messages[2]
    assert peak < 1e6


def test_a_series_too_large_for_one_array_opens_as_time(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_VALUES", 2000)
    path = saved(tmp_path / "a.nii", np.stack([NOISE] * 3, -1))
    assert "Set Fourth Axis to Time" in refusal(path)
    assert read_volume(path, fourth_axis="Time").values.shape == SHAPE


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.MGHImage])
@settings(max_examples=250)
@given(
    changes=st.lists(st.tuples(st.integers(0, 130) | st.integers(250, 500), st.binary(min_size=1, max_size=4))),
    length=st.none() | st.none() | st.integers(0, 2400),
    is_zipped=st.booleans(),
)
def test_any_damage_gives_a_volume_or_one_line(folder, kind, changes, length, is_zipped):
    content = bytearray(kind(blocks(), AFFINES["oblique"]).to_bytes())
    for place, noise in changes:
        content[place : place + len(noise)] = noise
    (folder / "a.nii").write_bytes((gzip.compress(content) if is_zipped else content)[:length])
    try:
        assert np.isfinite(read_volume(folder / "a.nii").affine).all()
    except InputError as error:
        assert "\n" not in str(error)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*' \t\n\r,;"#.-e٣\x85', "3", "17", "255 ", "9" * 30, "#00ff00", "index", "name", "r"]))
)
def test_any_table_gives_names_or_one_line(folder, pieces):
    (folder / "table.txt").write_bytes("".join(pieces).encode())
    try:
        volume = read_volume(saved(folder / "b.nii", blocks()), label_table=folder / "table.txt")
        assert volume.names.keys() <= {3, 17} and all(0 <= min(c) <= max(c) <= 1 for c in volume.colours.values())
    except InputError as error:
        assert "\n" not in str(error)

"""Each value of a side file reaches its own point or fibre, or the file is named with what does not fit."""

import gzip
import shutil

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import map_coordinates

from strandline.core import InputError, Subset, read_tracts
from strandline.core.progress import SILENT
from strandline.core.tracts import streaming
from strandline.core.tracts.files import read_together
from support.data import real
from support.tracts import cut, saved, tck_by_hand, tsf_by_hand

SIZES = [3, 0, 2, 4]


def fibres_of(sizes, first=0):
    """A point's x is its fibre's index, and its y is its own."""
    return [np.array([[first + i, j, 0] for j in range(size)], float).reshape(-1, 3) for i, size in enumerate(sizes)]


def values_of(points):
    return 100 * points[:, 0] + points[:, 1] + 0.5


def pair(folder, sizes=SIZES, tck_lines="", tsf_lines=""):
    tsf_by_hand(folder / "a.tsf", list(map(values_of, fibres_of(sizes))), lines=tsf_lines)
    return tck_by_hand(folder / "a.tck", fibres_of(SIZES), lines=tck_lines)


def text_file(path, text):
    path.write_bytes(text.encode())
    return path


@given(
    files=st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=7), min_size=1, max_size=3),
    subset=st.builds(Subset, st.integers(1, 3), st.integers(0, 3), st.integers(0, 1), st.just(2)),
    kind=st.sampled_from([("Float32LE", "<f4"), ("Float64BE", ">f8")]),
    end=st.booleans(),
    separator=st.sampled_from([" ", "\n", "\r\n"]),
    block=st.integers(1, 200),
)
def test_values_follow_their_fibres(files, subset, kind, end, separator, block, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_BYTES", block)
    firsts = np.cumsum([0, *map(len, files)])
    paths, own_weights, every = [], [], []
    for number, sizes in enumerate(files):
        fibres = fibres_of(sizes, firsts[number])
        every += fibres
        paths.append(str(tck_by_hand(tmp_path / f"{number}.tck", fibres)))
        tsf_by_hand(tmp_path / f"{number}.tsf", list(map(values_of, fibres)), *kind, end)
        weights = separator.join(str(i / 4) for i in range(firsts[number], firsts[number + 1]))
        own_weights.append(text_file(tmp_path / f"w{number}.txt", f"# command_history: 1 2\n{weights}\n"))
    together = [
        tsf_by_hand(tmp_path / "all.fa.tsf", list(map(values_of, every)), *kind, end),
        text_file(tmp_path / "nodes.txt", "".join(f"{i} {i + 1}\n" for i in range(len(every)))),
    ]
    if len(every) == 1:
        together.pop()  # one row of two numbers
    for named in ([], [*own_weights, *together]):
        for first, sizes, contents in zip(
            firsts, files, read_together(paths, subset, list(map(str, named)), SILENT), strict=False
        ):
            tracts, ids = contents.tracts, first + np.array(subset.ids(len(sizes)), int)
            assert tracts.warnings == []
            assert tracts.point_arrays["scalars"].ravel().tolist() == values_of(tracts.points).tolist()
            if named:
                assert np.array_equal(tracts.point_arrays["all_fa"], tracts.point_arrays["scalars"])
                assert tracts.fibre_arrays["w0"].ravel().tolist() == (ids / 4).tolist()
                assert len(every) == 1 or tracts.fibre_arrays["nodes"].tolist() == [[i, i + 1] for i in ids]


def test_real_scalars_are_the_templates_values_at_the_points(tmp_path):
    path = real("tracts/formats/tract.SLF1_R.tck")
    tracts = read_tracts(path, side_files=real("tracts/formats/mni152.SLF1_R.tsf"))
    image = nibabel.load(real("volumes/MNI152_2009_template.nii.gz"))
    voxels = nibabel.affines.apply_affine(np.linalg.inv(image.affine), tracts.points)
    sampled = map_coordinates(np.asarray(image.dataobj), voxels.T, float, order=1)
    assert np.corrcoef(sampled, tracts.point_arrays["mni152_SLF1_R"].ravel())[0, 1] > 0.9  # it is another MNI image
    with open(path, "rb") as file:
        (tmp_path / "A.TCK.GZ").write_bytes(gzip.compress(file.read()))
    shutil.copy(real("tracts/formats/mni152.SLF1_R.tsf"), tmp_path / "A.TSF")
    found = read_tracts(tmp_path / "A.TCK.GZ").point_arrays["scalars"]
    assert np.array_equal(found, tracts.point_arrays["mni152_SLF1_R"])


def test_a_value_may_be_nan(tmp_path):
    path = pair(tmp_path)
    tsf_by_hand(tmp_path / "a.tsf", [[1, np.nan, 3], [], [np.nan] * 2, [4, 5, 6, np.nan]])
    expected = [1, np.nan, 3, np.nan, np.nan, 4, 5, 6, np.nan]
    np.testing.assert_array_equal(read_tracts(path).point_arrays["scalars"].ravel(), expected)


@pytest.mark.parametrize(
    ("sizes", "damage", "cause"),
    [
        ([3, 0, 2], None, "values for 3 fibres, not 4"),
        ([*SIZES, 1], None, "values for 5 fibres, not 4"),
        ([3, 0, 3, 3], None, "each of the 2 points of fibre 2"),
        (SIZES, -8, "end after 3 fibres"),
        (SIZES, 40, "no END line"),
    ],
)
@pytest.mark.parametrize("subset", [Subset(), Subset(most=1)])
def test_scalars_that_do_not_fit_stop_only_those_who_name_them(sizes, damage, cause, subset, tmp_path):
    path = pair(tmp_path, sizes)
    if damage:
        cut(tmp_path / "a.tsf", damage)
    tracts = read_tracts(path, subset)
    assert len(tracts.points) and not tracts.point_arrays
    assert "a.tsf" in tracts.warnings[0] and cause in tracts.warnings[0]
    with pytest.raises(InputError, match=f"a.tsf.*{cause}"):
        read_tracts(path, subset, side_files=[tmp_path / "a.tsf"])


def test_another_timestamp_is_named_and_the_cure_works(tmp_path):
    assert "scalars" in read_tracts(pair(tmp_path, SIZES, "timestamp: 1.5\n", "timestamp: 1.5\n")).point_arrays
    path = pair(tmp_path, SIZES, "timestamp: 1.5\n", "timestamp: 2.5\n")
    assert not read_tracts(path).point_arrays and "timestamp" in read_tracts(path).warnings[0]
    named = read_tracts(path, side_files=[tmp_path / "a.tsf"])
    assert list(named.point_arrays) == ["a"] and "timestamp" in named.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3.5 4",
        "\ufeff1,2,3.5,4\r\n",
        "# a\n\n1 # b\n2\n3.5e0\n+4\n\n",
        "1;2;3.5;4;",
        '"1","2","3.5","4"',
        "1\t2\t3.5\t4",
        "1\r2\r3.5\r4",
    ],
)
def test_weights_as_people_save_them(text, tmp_path):
    tracts = read_tracts(pair(tmp_path), side_files=[text_file(tmp_path / "w.csv", text)])
    assert tracts.fibre_arrays["w"].tolist() == [[1], [3.5], [4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3", "3 values for 4 fibres"),
        ("# none\n", "0 values for 4 fibres"),
        ("1 2\n3 4\n", "2 rows for 4 fibres"),
        ("1 2\n3\n4\n5\n", "neither a value for each point"),
        ("#\nweight\n1\n2\n3\n4\n", "line 2 has 'weight'"),
        ("1,5\n2,5\n3,5\n4,5\n", "line 1 has a comma that may be a decimal"),
        ("1,5;2,5\n", "decimal"),
        ("1,5 2,5\n", "decimal"),
        ("1,2,,3,4\n", "empty field"),
        ("1\0002\0", "nor text in UTF-8"),
        ("", "empty"),
    ],
)
def test_text_that_does_not_fit_is_one_line(text, cause, tmp_path):
    with pytest.raises(InputError, match=f"^[^\n]*w.txt.*{cause}[^\n]*$"):
        read_tracts(pair(tmp_path), side_files=[text_file(tmp_path / "w.txt", text)])


def test_a_row_for_each_fibre_may_hold_a_value_for_each_point(tmp_path):
    text = "".join(" ".join(map(str, values_of(fibre))) + "\n" for fibre in fibres_of(SIZES))
    tracts = read_tracts(pair(tmp_path), Subset(3), side_files=[text_file(tmp_path / "fa.txt", text)])
    assert tracts.point_arrays["fa"].ravel().tolist() == values_of(tracts.points).tolist()


def test_two_integers_are_regions_unless_they_were_sampled_at_the_ends(tmp_path):
    path = tck_by_hand(tmp_path / "ends.tck", fibres_of([2, 2, 2]))
    rows = "1 2\n3 4\n5 6\n"
    named = text_file(tmp_path / "nodes.txt", rows), text_file(tmp_path / "fa.txt", f"# tcksample a b\n{rows}")
    tracts = read_tracts(path, side_files=named)
    assert tracts.fibre_arrays["nodes"].dtype == np.int32 and tracts.point_arrays["fa"].shape == (6, 1)


@pytest.mark.parametrize("name", ["a.trk", "a.trx"])
def test_other_formats_take_side_files_and_keep_their_own_arrays(name, tmp_path):
    weights = text_file(tmp_path / "cluster.txt", " ".join(str(-i) for i in range(30)))
    arrays = read_tracts(saved(tmp_path, name), Subset(4, 3), side_files=[weights]).fibre_arrays
    assert arrays["cluster"].ravel().tolist() == [0, 4, 8] == (-arrays["cluster_"]).ravel().tolist()


def test_a_missing_file_and_too_few_files_are_named(tmp_path):
    path = str(pair(tmp_path))
    for named, cause in ((tmp_path / "none.txt", "no such file"), (tmp_path, "not a regular file")):
        with pytest.raises(InputError, match=cause):
            read_tracts(path, side_files=[named])
    with pytest.raises(InputError, match="Name one for each tractogram"):
        read_together([path, path], Subset(), [str(tmp_path / "a.tsf")], SILENT)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.tsf", "w.txt"])
@settings(max_examples=200)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3) | st.text("019.,;e-#\n n").map(str.encode))))
def test_fuzzed_side_files_fit_or_are_refused(name, edits, tmp_path):
    path = pair(tmp_path)
    text_file(tmp_path / "w.txt", "# weights\n1 2\n3 4\n5 6\n7 8\n")
    content = bytearray((tmp_path / name).read_bytes())
    for place, data in edits:
        at = int(place * len(content))
        content[at : at + len(data)] = data
    (tmp_path / name).write_bytes(content)
    assert len(read_tracts(path).points) == 9
    try:
        tracts = read_tracts(path, side_files=[tmp_path / name])
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)
    else:
        assert {len(values) for values in tracts.point_arrays.values()} == {9}
        assert {len(values) for values in tracts.fibre_arrays.values()} <= {3}

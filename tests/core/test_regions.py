"""Regions and the parts of curves, against dense sampling, closed forms and DIPY."""

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from strandline.core import (
    BoxRegion,
    CurveSet,
    InputError,
    LabelRegion,
    Shape,
    ShapeRegion,
    SphereRegion,
    as_curves,
    curves_in_region,
    parts_in_regions,
    read_volume,
)
from strandline.core.curves.criteria import RULES
from strandline.core.curves.near_parts import parts_near
from strandline.core.curves.parts import cut_out
from strandline.core.progress import SILENT
from support.data import real
from support.lines import DEGENERATE, length_of, real_curves, straight, walks

STEPS = 64


def dense(curve):
    """Points at even shares of every segment."""
    places = np.arange((len(curve) - 1) * STEPS + 1) / STEPS
    return np.column_stack([np.interp(places, np.arange(len(curve)), column) for column in curve.T])


def to_boxes(points, lows, highs):
    gaps = np.maximum(np.maximum(lows - points[:, None], points[:, None] - highs), 0)
    return np.linalg.norm(gaps, axis=2).min(axis=1)


def a_region(kind, rng):
    """A region in the unit cube, and its distance function."""
    turn = Rotation.random(random_state=rng)
    if kind == "sphere":
        centre, radius = rng.random(3), rng.uniform(0.2, 0.6)
        return SphereRegion(centre, radius), lambda p: np.maximum(np.linalg.norm(p - centre, axis=1) - radius, 0)
    if kind == "box":
        sides = rng.uniform(0.3, 0.9, 3)
        corner = 0.5 - turn.apply(sides / 2)
        z, x, y = turn.as_euler("ZXY", degrees=True)
        return BoxRegion(corner, sides, [x, y, z]), lambda p: to_boxes(turn.inv().apply(p - corner), 0, sides[None])
    values = rng.choice([0, 3, 7, 9], (4, 5, 3), p=[0.2, 0.35, 0.35, 0.1])
    sides = rng.uniform(0.15, 0.3, 3) * rng.choice([-1, 1], 3)
    affine = nibabel.affines.from_matvec(turn.as_matrix() * sides, 0.5 - turn.apply(sides * [1.5, 2, 1]))
    centres = np.argwhere((values == 3) | (values == 7)) * sides
    return LabelRegion((values, affine), [3, 7]), lambda p: to_boxes(
        turn.inv().apply(p - affine[:3, 3]), centres - abs(sides) / 2, centres + abs(sides) / 2
    )


@settings(max_examples=24)
@given(st.sampled_from(["sphere", "box", "labels"]), st.integers(0, 10**6), st.sampled_from([0, 0.08]))
def test_rules_distances_and_parts_are_those_of_dense_points(kind, seed, margin):
    region, distance = a_region(kind, np.random.default_rng(seed))
    lines = walks(seed, 25, 7, 0.1)
    curves, ids = as_curves(lines), np.arange(len(lines))
    along = [distance(dense(line)) for line in lines]
    slack = max(np.linalg.norm(np.diff(line, axis=0), axis=1).max(initial=0) for line in lines) / STEPS
    expected = {
        "Anywhere": [each.min() for each in along],
        "Either End": [each[[0, -1]].min() for each in along],
        "Both Ends": [each[[0, -1]].max() for each in along],
        "Entire Curve": [each.max() for each in along],
    }
    for rule, part in RULES.items():
        found = region.approach(curves, ids, part, np.inf, SILENT)
        np.testing.assert_allclose(found.distances, expected[part], atol=1e-9 if "End" in part else slack)
        np.testing.assert_allclose(distance(found.points), found.distances, atol=1e-9)
        for line, arc, point in zip(lines, found.arcs, found.points, strict=True):
            arcs = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
            np.testing.assert_allclose([np.interp(arc, arcs, column) for column in line.T], point, atol=1e-9)
        matches = (found.distances <= margin) != (rule == "Avoids")
        assert curves_in_region(lines, region, rule, margin).tolist() == matches.tolist()

    parts, owners = parts_in_regions(lines, region, margin)
    assert (distance(parts.points) <= margin + 1e-9).all() if len(parts) else True
    for number, line in enumerate(lines):
        steps = np.linalg.norm(np.diff(dense(line), axis=0), axis=1)
        is_in = along[number] <= margin
        cuts = 2 * np.count_nonzero(owners == number) + 2
        assert parts.lengths[owners == number].sum() == pytest.approx(steps[is_in[1:]].sum(), abs=cuts * slack)


def test_a_segment_that_only_clips_a_voxels_corner_enters_it():
    region = LabelRegion((np.ones((1, 1, 1)), np.eye(4)))
    lines = [np.array([[-5, 6 - gap, 0], [6 - gap, -5, 0]]) for gap in (1e-9, -1e-9)]
    assert curves_in_region(lines, region).tolist() == [True, False]


def test_a_face_between_two_voxels_belongs_to_the_upper_one():
    image = np.arange(1, 3).reshape(2, 1, 1), np.eye(4)
    on_face = [straight([0.5, -3, 0], [0.5, 3, 0], 2), np.array([[0.5, 0, 0]])]
    assert curves_in_region(on_face, LabelRegion(image, 1)).tolist() == [False, False]
    assert curves_in_region(on_face, LabelRegion(image, 2)).tolist() == [True, True]
    assert curves_in_region([straight([0, 0, 0], [1, 0, 0], 3)], LabelRegion(image), "Stays Inside").all()


def test_a_sheared_voxel_is_cut_at_its_true_faces():
    affine = np.array([[2, 1, 0, 0], [0, 2, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1.0]])
    parts, _ = parts_in_regions([straight([-9, 0.5, 0], [9, 0.5, 0], 2)], LabelRegion((np.ones((1, 1, 1)), affine)))
    np.testing.assert_allclose(parts.points[:, 0], [-0.75, 1.25])


def test_a_flat_box_is_a_gate_and_between_needs_two_regions():
    lines = [straight([0, 0, 0], [10, 0, 0], 4), straight([0, 0, 0], [5, 0, 0], 2), straight([10, 0, 0], [0, 0, 0])]
    gates = [BoxRegion([x, -1, -1], [0, 2, 2]) for x in (3, 7)]
    assert curves_in_region(lines, gates[1]).tolist() == [True, False, True]
    assert len(parts_in_regions(lines, gates)[0]) == 0
    parts, owners = parts_in_regions(lines, gates, between=True)
    assert owners.tolist() == [0, 2]
    np.testing.assert_allclose(parts.points[parts.offsets[:-1], 0], [3, 7])
    np.testing.assert_allclose(parts.lengths, 4)


@pytest.mark.parametrize(
    ("path", "one_by_one", "as_one"),
    [([0, 4, 0, 9], 3, 11), ([0, 9, 0], 3, 11), ([9, 0], 3, 3), ([0, 4, 0], None, 1), ([0, 4], None, None)],
)
def test_between_runs_from_the_first_stay_to_the_last_one_elsewhere(path, one_by_one, as_one):
    line = np.outer(path, [1.0, 0, 0])
    image = np.array([0, 0, 0, 1, 0, 0, 0, 2]).reshape(8, 1, 1), np.eye(4)
    for regions, expected in (
        ([LabelRegion(image, 1), LabelRegion(image, 2)], one_by_one),
        (LabelRegion(image), as_one),
    ):
        assert parts_in_regions([line], regions, between=True)[0].lengths.tolist() == pytest.approx(
            [expected] if expected else []
        )


def test_one_long_segment_is_cut_round_each_of_many_points():
    curves = as_curves([straight([0, 0, 0], [100, 0, 0], 2)])
    shape = Shape.of_points([[x, 0.3, 0] for x in np.random.default_rng(0).permutation(np.arange(1, 100))])
    parts = cut_out(curves, parts_near(curves, np.arange(1), shape, 0.34))[0]
    np.testing.assert_allclose(parts.points[:, 0].reshape(-1, 2), np.arange(1, 100)[:, None] + [-0.16, 0.16])
    assert len(parts_near(curves, np.arange(1), shape, 0.6).curves) == 1


def test_a_line_beside_a_line_is_cut_where_the_capsule_ends():
    curves = as_curves([straight([-5, 3, 0], [15, 3, 0], 7)])
    core = Shape.of_curves(straight([0, 0, 0], [10, 0, 0], 30), [0, 30])
    parts, _ = parts_in_regions(curves, ShapeRegion(core), margin=5)
    assert len(parts) == 1 and length_of(parts.points) == pytest.approx(18)


@pytest.mark.parametrize("kind", ["sphere", "box", "labels"])
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_curves(name, kind):
    lines = DEGENERATE[name]
    region, _ = a_region(kind, np.random.default_rng(0))
    for rule in RULES:
        expected = [len(line) > 0 and rule != "Avoids" for line in lines]
        assert curves_in_region(lines, region, rule, 100).tolist() == expected
    assert parts_in_regions(lines, region, 100)[0].lengths.sum() == pytest.approx(as_curves(lines).lengths.sum())


def test_a_label_that_is_absent_is_entered_by_none():
    region = LabelRegion((np.array([[[0, np.nan]]]), np.eye(4)))
    assert not curves_in_region(walks(0), region, margin=9).any() and curves_in_region(walks(0), region, "Avoids").all()
    assert len(parts_in_regions(walks(0), region, 9)[0]) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: SphereRegion([0, 0, 0], -1), "radius"),
        (lambda: BoxRegion([0, 0, np.nan], [1, 1, 1]), "finite"),
        (lambda: LabelRegion((np.ones((2, 2, 2, 3)), np.eye(4))), "3 values in each voxel"),
        (lambda: LabelRegion((np.ones((2, 2, 2)), np.eye(4), {1: "Pons"}), "pons"), "such as Pons"),
        (lambda: curves_in_region(walks(0), SphereRegion([0, 0, 0], 1), "Inside"), "Stays Inside"),
        (lambda: curves_in_region("a.trk", SphereRegion([0, 0, 0], 1)), "Load a file"),
        (lambda: curves_in_region(walks(0), "mask.nii"), "LabelRegion"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize("name", ["aal.nii.gz", "FreeSurferSeg.nii.gz", "lesion.nii.gz"])
def test_real_fibres_enter_the_labels_that_dipy_finds(name, dipy):
    from dipy.tracking.utils import target_line_based

    image = nibabel.load(real(f"volumes/{name}"))
    values = np.asarray(image.dataobj)
    curves = CurveSet(*real_curves("tracts/stroke.trk")).take(np.arange(0, 30_000, 6))
    lines = nibabel.streamlines.ArraySequence(np.split(curves.points + np.float32(1e-3), curves.offsets[1:-1]))
    labels, sizes = np.unique(values[values != 0], return_counts=True)
    total = 0
    for label in labels[np.argsort(-sizes)[:6]]:
        expected = list(target_line_based(list(lines), image.affine, values == label))
        found = lines[curves_in_region(lines, LabelRegion(image, label))]
        assert [line.tobytes() for line in found] == [line.tobytes() for line in expected]
        total += len(expected)
    assert total


@pytest.mark.slow
@pytest.mark.once
def test_a_label_is_found_by_its_name():
    volume = read_volume(real("volumes/FreeSurferSeg.nii.gz"))
    by_name, by_number = LabelRegion(volume, volume.names[16]), LabelRegion(volume, 16)
    assert by_name.voxels.mask.sum() == np.count_nonzero(volume.values == 16) > 0
    np.testing.assert_array_equal(by_name.bounds, by_number.bounds)

"""Registration ends in the pose that the scan was taken from, or says that it has not."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from strandline.core import IcpSettings, InputError, Shape, limit_threads, register
from strandline.core.points.icp import METRICS, moved_by
from support.clouds import bumpy_surface
from support.data import needs_vtk, real
from support.scans import diagonal, misplacement, on_triangles, part_of, posed, real_scan, sheet, spoilt, terrain
from support.solids import box

BRICK = box([0, 0, 0], [6, 4, 2])
BRACKET = np.concatenate([BRICK, box([0, 0, 2], [2, 1.5, 4])])
SEEDS = st.integers(0, 10_000)
few = settings(max_examples=6)


def assert_right(source, target, truth, within, **options):
    fit = register(source, target, IcpSettings(**options))
    assert (fit.converged, fit.problem) == (True, "")
    assert misplacement(fit.transform, source, truth) <= within
    return fit


def assert_unsure(source, target, words, **options):
    fit = register(source, target, IcpSettings(**options))
    assert not fit.converged
    assert words in fit.problem
    return fit


def tiles(rng, shift):
    """Two samplings of a terrain, each 50 wide, of which the second lies `shift` farther along."""
    return terrain(rng.uniform(0, 50, (4000, 2))), terrain(rng.uniform(0, 50, (4000, 2)) + np.array([shift, 0]))


@pytest.mark.parametrize("metric", METRICS)
def test_a_scan_stays_on_large_faces(metric):
    scan = on_triangles(BRICK, 3000, np.random.default_rng(0))
    fit = assert_right(scan, Shape.of_triangles(BRICK), scan, 1e-12, metric=metric)
    assert fit.rms_error < 1e-12 and fit.overlap == 1


@few
@given(SEEDS, st.sampled_from([1e-6, 1.0, 1e6]))
def test_a_scan_finds_its_cad_part_from_any_pose(seed, unit):
    rng = np.random.default_rng(seed)
    truth = spoilt(on_triangles(BRACKET, 2500, rng), 0.01, 0.1, rng) * unit
    fit = assert_right(posed(truth, rng), Shape.of_triangles(BRACKET * unit), truth, 0.01 * unit)
    assert fit.overlap == pytest.approx(0.9, abs=0.02)
    assert fit.rms_error == pytest.approx(0.01 * unit, rel=0.1)


def test_a_target_far_from_the_origin():
    rng, site = np.random.default_rng(0), np.array([5e5, 4e6, 300])
    truth = on_triangles(BRACKET, 2000, rng)
    assert_right(posed(truth, rng), Shape.of_triangles(BRACKET + site), truth + site, 1e-6)


@few
@given(SEEDS, st.integers(5, 30), st.sampled_from([0, 5]))
def test_the_overlap_is_found(seed, shift, degrees):
    rng = np.random.default_rng(seed)
    truth, target = tiles(rng, shift)
    fit = assert_right(posed(truth, rng, degrees, shift=0.002 * degrees), target, truth, 0.05)
    assert fit.overlap == pytest.approx(1 - shift / 50, abs=0.05)


def test_the_border_of_a_mesh_does_not_pull():
    truth = terrain(np.random.default_rng(0).uniform(0, 50, (4000, 2)))
    target = Shape.of_triangles(sheet(np.linspace(20, 70, 100), np.linspace(0, 50, 100)))
    assert assert_right(truth, target, truth, 0.02).overlap == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize("share", [0.0, 0.1, 0.5])
def test_an_outlier_fraction_that_is_set_holds(share):
    source, target = tiles(np.random.default_rng(0), 20)
    fit = register(source, target, IcpSettings(outlier_fraction=share, start="Current Position"))
    distances = np.sort(cKDTree(target).query(moved_by(fit.transform, source))[0])
    assert fit.rms_error == pytest.approx(np.sqrt(np.mean(distances[: round(4000 * (1 - share))] ** 2)))
    assert fit.converged == (misplacement(fit.transform, source, source) < 0.1) == (share > 0.4)


def test_the_two_bunny_parts_are_ten_degrees_apart():
    first, second = (np.loadtxt(real(f"clouds/{name}")) for name in ("bunny_part1.xyz", "bunny_part2.xyz"))
    for source, target, degrees in ((first, second, -10), (second, first, 10)):
        truth = Rotation.from_euler("z", degrees, degrees=True).apply(source)
        for start in (source, posed(source, np.random.default_rng(0))):
            assert 0.2 < assert_right(start, target, truth, 2e-4 * diagonal(target)).overlap < 0.5


@needs_vtk
@pytest.mark.slow
@pytest.mark.parametrize("name", ["bunny.ply", "dragon.vtp", "igea.ply", "owl.vtp"])
def test_noisy_parts_of_real_scans_from_random_poses(name):
    points, triangles = real_scan(real(f"clouds/{name}"))
    target = Shape.of_triangles(triangles) if len(triangles) else points[::2]
    size = diagonal(points)
    for rng in map(np.random.default_rng, range(4)):
        truth = spoilt(part_of(points[1::2], 0.6, rng), 0.002 * size, 0.1, rng)
        assert_right(posed(truth, rng), target, truth, 0.002 * size)


@needs_vtk
@pytest.mark.slow
def test_a_small_part_of_a_large_scene():
    rng, things = np.random.default_rng(0), []
    for name, place in (("bunny.ply", [1, 1, 0]), ("dragon.vtp", [-1, 1, 0]), ("igea.ply", [1, -1, 0])):
        points = real_scan(real(f"clouds/{name}"))[0]
        things.append((points - points.mean(axis=0)) / diagonal(points) + place)
    floor = np.column_stack([rng.uniform(-2, 2, (100_000, 2)), np.full(100_000, -0.35)])
    truth = part_of(things[0][1::2], 0.6, rng)
    assert_right(posed(truth, rng), np.vstack([*(each[::2] for each in things), floor]), truth, 0.002)


@needs_vtk
@pytest.mark.slow
def test_another_object_and_a_mirror_image_fit_poorly():
    bunny, owl = (real_scan(real(f"clouds/{name}"))[0] for name in ("bunny.ply", "owl.vtp"))
    for source in (owl * diagonal(bunny) / diagonal(owl), bunny * [-1, 1, 1]):
        assert_unsure(source, bunny, "the fit is poor")


def test_a_search_is_repeatable_on_any_number_of_threads():
    rng = np.random.default_rng(0)
    source, target = posed(on_triangles(BRACKET, 5000, rng), rng), on_triangles(BRACKET, 20_000, rng)
    fits = []
    for threads in (1, 1, 3):
        with limit_threads(threads):
            fits.append(register(source, target, IcpSettings(start="Any Pose")).transform.tolist())
    assert fits[0] == fits[1] == fits[2]


def test_a_symmetric_part_is_ambiguous_unless_it_starts_near():
    rng = np.random.default_rng(0)
    truth = on_triangles(BRICK, 3000, rng)
    assert assert_unsure(posed(truth, rng, 90), Shape.of_triangles(BRICK), "different poses").rms_error < 1e-9
    for start in ("Automatic", "Any Pose"):
        assert_right(posed(truth, rng, 10, 0.02), Shape.of_triangles(BRICK), truth, 1e-9, start=start)


@pytest.mark.parametrize("turn", [[180, 0, 0], [0, 175, 5], [0, 0, 170], [0, 5, 0]])
@pytest.mark.parametrize("as_cloud", [False, True])
def test_a_small_feature_decides_even_if_the_start_is_near_a_pose_that_fits_the_rest(turn, as_cloud):
    rng, part = np.random.default_rng(0), np.concatenate([BRICK, box([0.5, 0.5, 2], [1.3, 1.3, 2.8])]) - [3, 2, 1]
    truth = spoilt(on_triangles(part, 8000, rng), 0.005, 0.02, rng)
    target = on_triangles(part, 30_000, rng) if as_cloud else Shape.of_triangles(part)
    assert_right(Rotation.from_euler("xyz", turn, degrees=True).apply(truth), target, truth, 0.01)


def test_a_good_start_on_a_repeating_surface_stays_although_another_overlaps_more():
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 50, (2, 6000, 2)) + np.array([[[0, 0]], [[20, 0]]])
    source, target = (np.column_stack([xy, 2 * np.sin(xy * np.pi / 10).prod(axis=1)]) for xy in places)
    source = spoilt(source, 0.01, 0.05, rng)
    assert_right(source, target, source, 0.05)


@pytest.mark.parametrize("kind", ["plane", "cylinder", "sphere"])
def test_a_surface_that_slides_is_ambiguous(kind):
    points = np.random.default_rng(0).uniform(-1, 1, (8000, 3))
    if kind == "plane":
        points[:, 2] = 0
    else:
        round_axes = slice(2 if kind == "cylinder" else 3)
        points[:, round_axes] /= np.linalg.norm(points[:, round_axes], axis=1, keepdims=True)
    assert_unsure(points[:3000] + 0.02, points[3000:], "slide or turn")


@pytest.mark.parametrize(("factor", "words"), [(1000, "1000 times too large"), (1 / 25.4, "25.4 times too small")])
def test_other_units_are_named_and_can_be_fitted(factor, words):
    rng = np.random.default_rng(0)
    truth, target = on_triangles(BRACKET, 2500, rng), Shape.of_triangles(BRACKET)
    source = posed(truth, rng) * factor
    np.testing.assert_array_equal(assert_unsure(source, target, words).transform, np.eye(4))
    assert assert_right(source, target, truth, 1e-6, allow_scaling=True).scale == pytest.approx(1 / factor)


@few
@given(SEEDS, st.floats(0.2, 5))
def test_any_scale_is_fitted(seed, factor):
    rng = np.random.default_rng(seed)
    truth = on_triangles(BRACKET, 2000, rng)
    fit = assert_right(posed(truth, rng) * factor, Shape.of_triangles(BRACKET), truth, 1e-5, allow_scaling=True)
    assert fit.scale == pytest.approx(1 / factor, rel=1e-5)


STEPPED = np.concatenate([BRICK, box([0.5, 0.5, 2], [2, 1.5, 4])])


def scan_with(extra, rng):
    """A noisy scan of `STEPPED` without its underside, and after it the extra points."""
    scan = on_triangles(STEPPED, 8000, rng)
    return spoilt(np.vstack([scan[scan[:, 2] > 0], extra]), 0.004, 0.03, rng)


def table(rng, margin, count):
    """Points on the plane that `STEPPED` stands on, round its foot."""
    xy = rng.uniform([-margin, -margin], [6 + margin, 4 + margin], (count, 2))
    xy = xy[((xy < 0) | (xy > [6, 4])).any(axis=1)]
    return np.column_stack([xy, np.zeros(len(xy))])


@pytest.mark.parametrize("on_table", [False, True])
def test_a_part_with_a_limb_that_the_closed_target_lacks_is_another_part(on_table):
    rng = np.random.default_rng(0)
    limb = on_triangles(box([3.5, 1, 2], [5.5, 3, 4.5]), 2200, rng)
    limb = limb[limb[:, 2] > 2]
    truth = scan_with(np.vstack([limb, table(rng, 1, 3000 * on_table)]), rng)
    source, target = posed(truth, rng, 5, 0.01), Shape.of_triangles(STEPPED)
    fit = assert_unsure(source, target, "may be a different part")
    assert int(re.search(r"(\d+)%", fit.problem)[1]) == pytest.approx(100 * len(limb) / len(truth), abs=3)
    assert_right(source, target, truth, 0.01, outlier_fraction=0.45)


@pytest.mark.parametrize("kind", ["clutter", "lump", "neighbour", "table", "table and neighbour", "scene", "dent"])
def test_what_lies_round_a_part_does_not_make_it_another(kind):
    rng = np.random.default_rng(0)
    neighbour = on_triangles(box([6.7, 1, 0], [8, 3, 2]), 1700, rng)
    extras = {
        "clutter": rng.uniform(-1, [7, 5, 5], (5000, 3)),
        "lump": rng.normal([4, 2, 2.6], 0.35, (2000, 3)),
        "neighbour": neighbour,
        "table": table(rng, 1.5, 5000),
        "table and neighbour": np.vstack([table(rng, 1.5, 5000), neighbour]),
        "scene": table(rng, 5, 15_000),
        "dent": np.empty((0, 3)),
    }
    truth = scan_with(extras[kind], rng)
    if kind == "dent":
        is_top = np.abs(truth[:, 2] - 2) < 0.02
        truth[is_top, 2] -= 0.15 * np.exp(-((truth[is_top, :2] - [4, 2]) ** 2).sum(axis=1) / 2)
    fit = assert_right(posed(truth, rng, 5, 0.01), Shape.of_triangles(STEPPED), truth, 0.03)
    assert fit.overlap < 0.92


@pytest.mark.parametrize("seed", range(8))
def test_a_part_does_not_slide_over_its_table_to_match_its_hidden_underside(seed):
    rng = np.random.default_rng(seed)
    base, wall, rib = box([0, 0, 0], [6, 4, 0.5]), box([0, 0, 0.5], [0.5, 4, 3]), box([0.5, 1, 0.5], [2.5, 1.4, 1.8])
    part = np.concatenate([base, wall, rib])
    normals = np.cross(part[:, 1] - part[:, 0], part[:, 2] - part[:, 0])
    scan = on_triangles(part[normals @ [1, -1, 1] > 0], 8000, rng)
    truth = spoilt(np.vstack([scan, table(rng, 4, 14_000)]), 0.003, 0.02, rng)
    assert_right(posed(truth, rng), Shape.of_triangles(part), truth, 0.02)


def test_a_face_that_runs_on_in_its_own_plane_is_no_table():
    rng = np.random.default_rng(0)
    wall = rng.uniform([6, 0, 2], [6, 4, 5], (1500, 3))
    assert_unsure(scan_with(wall, rng), Shape.of_triangles(STEPPED), "may be a different part")


def test_the_plain_method_takes_textbook_steps():
    source, target = bumpy_surface(500, seed=1) + 0.1, bumpy_surface(900)
    fit = register(source, target, IcpSettings("Point To Point", 3, start="Current Position", method="Plain"))
    expected = source
    for _ in range(3):
        goals = target[cKDTree(target).query(expected)[1]]
        centred = expected - expected.mean(axis=0)
        expected = Rotation.align_vectors(goals - goals.mean(axis=0), centred)[0].apply(centred) + goals.mean(axis=0)
    np.testing.assert_allclose(moved_by(fit.transform, source), expected, atol=1e-10)
    assert "did not converge in 3 iterations" in fit.problem


@pytest.mark.parametrize("options", [{"start": "Any Pose"}, {"allow_scaling": True}])
def test_the_plain_method_refuses_what_it_cannot_do(options):
    with pytest.raises(InputError, match="Set Method to Robust"):
        IcpSettings(method="Plain", **options)

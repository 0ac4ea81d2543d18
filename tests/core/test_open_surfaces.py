"""Signed distances to surfaces that are not watertight, and distances from points near a fine mesh."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strandline.core import GeometryIndex, InputError, Shape
from strandline.core.shapes.shape import WALL
from support.brute_force import triangle_distances, winding_numbers
from support.clouds import TURN
from support.data import needs_vtk, real
from support.scans import on_triangles, real_scan, sheet, terrain
from support.solids import ball, cube, flipped

SEEDS = st.integers(0, 10_000)


def signed(triangles, queries, **options):
    return GeometryIndex(Shape.of_triangles(triangles)).closest(queries, signed=True, **options)[0]


@settings(max_examples=15)
@given(SEEDS, st.integers(1, 12), st.booleans(), st.sampled_from([1e-20, 1.0, 1e20]))
def test_holes_and_flipped_faces_do_not_change_the_inside(seed, holes, is_flipped, unit):
    rng = np.random.default_rng(seed)
    triangles, planes = ball(rng, np.zeros(3), 1.0, 300)
    leaky = rng.permutation(triangles)[holes:]
    leaky[:20] = flipped(leaky[:20])
    queries = rng.uniform(-1.5, 1.5, (300, 3))
    heights = (queries @ planes[:, :3].T + planes[:, 3]).max(axis=1)
    distances = signed((flipped(leaky) if is_flipped else leaky) * unit, queries * unit) / unit
    np.testing.assert_allclose(np.abs(distances), triangle_distances(queries, leaky), atol=1e-12)
    is_clear = np.abs(heights) > 0.05  # in the mouth of a hole, either side will do
    np.testing.assert_array_equal(distances[is_clear] < 0, heights[is_clear] < 0)


@settings(max_examples=15)
@given(SEEDS, st.booleans())
def test_below_a_jagged_terrain_is_negative(seed, is_flipped):
    """Near sharp ridges and pits, the normal of the nearest triangle alone gives the wrong side."""
    rng = np.random.default_rng(seed)
    triangles = sheet(np.arange(14.0), np.arange(14.0), lambda xy: np.c_[xy, rng.uniform(0, 2, len(xy))])
    queries = on_triangles(triangles, 600, rng)
    queries = queries[(np.abs(queries[:, :2] - 6.5) < 4).all(axis=1)]
    lifts = rng.uniform(-1.5, 1.5, len(queries))
    queries[:, 2] += lifts
    distances = signed((flipped(triangles) if is_flipped else triangles) @ TURN, queries @ TURN)
    np.testing.assert_array_equal(distances < 0, (lifts < 0) != is_flipped)


def test_a_cube_of_loose_faces_with_cracks_is_a_solid():
    faces = cube(1.0)
    centres = faces.mean(axis=1, keepdims=True)
    distances = signed(centres + 0.99 * (faces - centres), [[0.5, 0.2, 0], [0.3, 3, 0]])
    np.testing.assert_allclose(distances, [-0.5, 2], atol=1e-3)


def test_a_leaky_solid_keeps_its_cavity():
    hollow = np.concatenate([cube(3.0)[1:], flipped(cube(1.0))])
    np.testing.assert_allclose(signed(hollow, [[0.2, 0, 0], [1.5, 0, 0], [4, 0, 0]]), [0.8, -0.5, 1])


def test_a_skin_beside_a_solid_has_sides_unless_closed_surfaces_are_preferred():
    floor = sheet([-9.0, 9.0], [-9.0, 9.0], lambda xy: np.c_[xy, np.full(len(xy), -3.0)])
    both, queries = np.concatenate([floor, cube(1.0)]), [[0, 0, 0], [5, 5, -2], [5, 5, -4]]
    np.testing.assert_allclose(signed(both, queries), [-1, 1, -1])
    np.testing.assert_allclose(signed(both, queries, prefer_closed=True), [-1, 1, 1])
    np.testing.assert_allclose(signed(floor, queries, prefer_closed=True), [3, 1, -1])


def test_lines_have_no_sides():
    with pytest.raises(InputError, match="only points or lines"):
        GeometryIndex(Shape.of_curves(np.eye(3), [0, 3])).closest([[0, 0, 0]], signed=True)


@needs_vtk
@pytest.mark.parametrize("name", ["bunny.ply", "owl.vtp"])
def test_the_sides_of_real_scans_follow_the_exact_winding_number(name):
    rng = np.random.default_rng(0)
    points, triangles = real_scan(real(f"clouds/{name}"))
    assert (Shape.of_triangles(triangles).kinds != WALL).any()
    near = on_triangles(triangles, 60, rng) + rng.normal(size=(60, 3)) * 0.002 * np.ptp(points)
    queries = np.vstack([near, rng.uniform(points.min(axis=0), points.max(axis=0), (40, 3))])
    windings = np.abs(winding_numbers(queries, triangles))
    is_clear = np.abs(windings - 0.5) > 0.05
    assert is_clear.mean() > 0.9 and 0.2 < np.mean(windings > 0.5) < 0.8
    np.testing.assert_array_equal(signed(triangles, queries)[is_clear] < 0, windings[is_clear] > 0.5)


@settings(max_examples=8)
@given(SEEDS, st.sampled_from([0.0, 0.05, 0.5, 3.0]), st.sampled_from([1.0, 1.7]))
def test_distances_near_a_mesh_that_is_fine_enough_for_a_grid(seed, spread, grading):
    rng = np.random.default_rng(seed)
    steps = 25 * np.linspace(0, 1, 22) ** grading
    triangles = sheet(steps, steps, terrain) @ TURN
    queries = np.vstack([on_triangles(triangles, 300, rng), triangles[::9, 0]])
    queries += spread * rng.normal(size=queries.shape)
    distances = GeometryIndex(Shape.of_triangles(triangles)).closest(queries)[0]
    np.testing.assert_allclose(distances, triangle_distances(queries, triangles), atol=1e-11)

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import InputError, limit_threads
from strandline.core.flow.blocks import image_block
from strandline.core.flow.default_seed import suggest_seed
from strandline.core.flow.field import VectorField
from strandline.core.flow.front.least_norm import WORKSPACE, solve_bidiagonal
from strandline.core.flow.front.mesh import finish_mesh
from strandline.core.flow.front.model import VERTEX
from strandline.core.flow.locator import Locator
from strandline.core.flow.sampling.analytic import FIELDS
from strandline.core.flow.seeds import Seed, chain_seeds, circle_seed, grown_seed, line_seed
from strandline.core.flow.stream_surface import SOLVERS, SurfaceOptions, stream_surface
from support.surface_quality import area_of, boundary_edges, count_pieces, defects_of, quality_of

ACROSS = line_seed((-1, -1, 0.1), (-1, 1, 0.1))


def field_of(velocity, count=17, space=1.0, speed=1.0):
    block = image_block((count,) * 3, (-2 * space,) * 3, (4 * space / (count - 1),) * 3)
    x, y, z = block.points_at(np.arange(count**3)).T / space
    return VectorField(Locator([block]), speed * np.column_stack([part + 0 * x for part in velocity(x, y, z)]))


def grow(field, seed, **options):
    surface = stream_surface(field, [seed], SurfaceOptions(**options))
    assert not defects_of(surface.points, surface.cells)
    return surface


def uniform(x, y, z):
    return 2, 0, 0


def helix(x, y, z):
    return -y, x, 0.3


def abc(x, y, z):
    return FIELDS["ABC"].velocity(2 * x, 2 * y, 2 * z, 0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_helicoid_matches_its_closed_form(solver):
    surface = grow(field_of(helix), line_seed((0.2, 0, 0), (1.5, 0, 0)), length=5, edge_length=0.05, solver=solver)
    time, radius = surface.records["time"], 0.2 + 1.3 * surface.records["parameter"]
    exact = np.column_stack([radius * np.cos(time), radius * np.sin(time), 0.3 * time])
    assert np.abs(surface.points - exact).max() < 0.005
    assert np.allclose(surface.records["arc"], time * np.hypot(radius, 0.3), atol=0.05)
    normals = np.column_stack([0.3 * np.sin(time), -0.3 * np.cos(time), radius]) / np.hypot(radius, 0.3)[:, None]
    assert (surface.normals * normals).sum(axis=1).min() > 0.97
    assert count_pieces(surface.points, surface.cells) == 1
    assert quality_of(surface.points, surface.cells).corner_error < 1.5


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_surface_rips_at_a_saddle_and_fills_both_sides(solver):
    field = field_of(lambda x, y, z: (x, -y, 0))
    surface = grow(field, line_seed((-0.5, 1, 0), (0.5, 1, 0)), direction="FORWARD", edge_length=0.03, solver=solver)
    assert area_of(surface.points, surface.cells) == pytest.approx(1 + np.log(4), rel=0.01)
    assert (surface.normals[:, 2] < -0.999).all()


def test_a_long_slanted_seed_is_clipped_and_the_edges_are_clean():
    surface = grow(field_of(uniform), line_seed((-50, -100, 0), (50, 100, 0)), edge_length=0.1)
    assert area_of(surface.points, surface.cells) == pytest.approx(16, rel=0.005)
    assert np.abs(surface.points[boundary_edges(surface.cells)].mean(axis=1)).max(axis=1).min() > 1.93


def test_a_ring_gives_a_closed_tube():
    surface = grow(field_of(lambda x, y, z: (-0.3 * y, 0.3 * x, 1)), circle_seed((0, 0, 0), (0, 0, 1), 1))
    assert np.allclose(np.hypot(*surface.points[:, :2].T), 1, atol=1e-3)
    assert np.abs(surface.points[boundary_edges(surface.cells), 2]).min() > 1.95
    assert area_of(surface.points, surface.cells) == pytest.approx(8 * np.pi, rel=0.01)


def test_a_sink_ends_the_surface():
    surface = grow(field_of(lambda x, y, z: (-x, -y, 0)), circle_seed((0, 0, 0), (0, 0, 1), 1), direction="FORWARD")
    assert not surface.exhausted
    assert area_of(surface.points, surface.cells) == pytest.approx(np.pi, rel=0.01)


def test_nan_is_an_obstacle_that_casts_a_shadow():
    field = field_of(lambda x, y, z: (np.where(np.maximum(abs(x), abs(y)) < 0.3, np.nan, 1), 0, 0))
    surface = grow(field, ACROSS, edge_length=0.04)
    assert area_of(surface.points, surface.cells) == pytest.approx(8 - 2.5, rel=0.02)
    assert not ((surface.points[:, 0] > -0.499) & (abs(surface.points[:, 1]) < 0.499)).any()


def test_terminal_speed_ends_the_surface():
    field = field_of(lambda x, y, z: (1 - x, 0, 0))
    assert grow(field, ACROSS, terminal_speed=0.5).points[:, 0].max() == pytest.approx(0.5, abs=0.05)


def test_a_grown_seed_is_square_to_the_flow():
    field = field_of(abc)
    points = grown_seed(field, (0.3, 0.2, 0.1), 0.5).points
    steps, flow = np.diff(points, axis=0), field.probe((points[1:] + points[:-1]) / 2)[0]
    assert np.linalg.norm(steps, axis=1).sum() == pytest.approx(1)
    assert np.abs((steps * flow).sum(axis=1) / np.linalg.norm(flow, axis=1)).max() < 1e-4


def test_loose_segments_are_chained_into_a_ring():
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [5, 5, 5], [6, 5, 5]])
    line, ring = chain_seeds(corners[[0, 1, 2, 3, 4, 5, 2, 1, 0, 3]], np.arange(0, 11, 2))
    assert (line.closed, ring.closed) == (False, True)
    assert np.linalg.norm(np.diff(ring.points, axis=0), axis=1).sum() == 4


@pytest.mark.parametrize(
    ("velocity", "seed", "cause"),
    [
        (uniform, line_seed((5, 0, 0), (5, 1, 0)), "outside the data"),
        (uniform, line_seed((1, 1, 1), (1, 1, 1)), "zero length"),
        (uniform, Seed(np.empty((0, 3))), "zero length"),
        (uniform, line_seed((0, 0, 0), (1, 0, 0)), "parallel to the flow"),
        (lambda x, y, z: (0, 0, 0), ACROSS, "still fluid"),
        (lambda x, y, z: (np.nan, 0, 0), ACROSS, "NaN"),
    ],
)
def test_a_seed_that_cannot_work_says_why(velocity, seed, cause):
    with pytest.raises(InputError, match=cause):
        grow(field_of(velocity), seed)


@pytest.mark.parametrize("solver", SOLVERS)
def test_units_and_threads_change_nothing(solver):
    def surface(space, speed, threads):
        field = field_of(abc, 33, space, speed)
        with limit_threads(threads):
            return grow(field, line_seed(*suggest_seed(field)[:2]), solver=solver)

    plain, scaled = surface(1.0, 1.0, 1), surface(2.0**-20, 2.0**70, 3)
    assert np.array_equal(plain.cells, scaled.cells)
    assert np.array_equal(plain.points * 2.0**-20, scaled.points)
    assert np.array_equal(plain.records["time"] * 2.0**-90, scaled.records["time"])


def test_the_budget_leaves_a_valid_mesh():
    surface = grow(field_of(abc), ACROSS, edge_length=0.02, length=100, most_points=20_000)
    assert surface.exhausted == "points"
    assert 15_000 < len(surface.points) <= 20_000


def test_a_huge_fan_of_slivers_is_dropped():
    rim = np.arange(4, 5004)
    positions = np.concatenate(
        [np.eye(3), [[0, 0, 0]], np.column_stack([np.cos(rim / 1e3), np.sin(rim / 1e3), 0 * rim])]
    )
    cells = np.array([(0, 1, 2, -1), *((3, i, i + 1, -1) for i in rim[:-1])], np.int32)
    assert finish_mesh(positions, cells).cells.tolist() == [[0, 1, 2, -1]]


def test_triangulating_keeps_the_surface():
    options = SurfaceOptions(length=2)
    quads, triangles = (stream_surface(field_of(abc), [ACROSS], replace(options, triangulate=t)) for t in (False, True))
    assert (triangles.cells[:, 3] < 0).all()
    assert area_of(triangles.points, triangles.cells) == pytest.approx(area_of(quads.points, quads.cells), rel=1e-4)


@given(st.integers(0, 10_000), st.booleans(), st.sampled_from(SOLVERS))
def test_noise_gives_a_manifold(number, ring, solver):
    rng = np.random.default_rng(number)
    field = field_of(lambda x, y, z: rng.normal(size=(3, len(x))), 5)
    a, b = rng.uniform(-1.5, 1.5, (2, 3))
    seed = circle_seed(a, b, 0.7) if ring else line_seed(a, b)
    assert np.abs(grow(field, seed, edge_length=0.15, length=3, most_points=5000, solver=solver).points).max() < 2.001


@given(st.integers(2, 30))
def test_givens_rotations_give_the_least_norm_solution_and_the_kernel(count):
    run, work = np.zeros(count, VERTEX).view(np.recarray), np.zeros(count, WORKSPACE).view(np.recarray)
    run.pull, run.push, run.skew = np.random.default_rng(count).uniform(0.3, 2, (3, count))
    solve_bidiagonal(run, 0.0, work)
    matrix = (np.diag(-run.pull) + np.diag(run.push[:-1], 1))[:-1]
    assert np.allclose(work.particular, np.linalg.pinv(matrix) @ -run.skew[:-1])
    assert np.allclose(matrix @ work.kernel, 0)
    assert np.linalg.norm(work.kernel) == pytest.approx(1)

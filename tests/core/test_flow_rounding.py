"""Flow surfaces on rounded coordinates, and in series of any magnitude and at any time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from strandline.core import InputError, Locator, PathSurface, StreakSurface, VectorField, image_block, line_seed
from strandline.core.flow.blocks import CellBlock, structured_cells
from strandline.core.flow.seeds import chain_seeds
from support.unsteady_flows import grown, steps_of

SEED = line_seed([0.3, 0, -0.8], [0.6, 0, -0.7])
both = pytest.mark.parametrize("kind", [PathSurface, StreakSurface])


def as_text(values):
    return np.char.mod("%g", values).astype(float)


def as_single_text(values):
    return as_text(values).astype(np.float32)


def grid_points(*ticks):
    return np.column_stack([each.ravel() for each in np.meshgrid(*ticks[::-1], indexing="ij")[::-1]])


def cell_block(points, counts):
    cells = structured_cells(counts)
    return CellBlock(points, cells, len(cells))


@settings(max_examples=20)
@given(
    st.integers(0, 2**32 - 1),
    st.sampled_from([(as_text, 200), (as_single_text, 900), (np.float32, 3e4), (np.float64, 1e12)]),
)
def test_a_rounded_plane_is_flat_and_a_bowl_is_not(seed, form):
    rounded, offset = form
    rng = np.random.default_rng(seed)
    turn = Rotation.from_rotvec(rng.normal(size=3) * 10.0 ** rng.integers(-3, 1)).as_matrix()
    flat = grid_points(np.linspace(-1, 1, 21), np.linspace(-1, 1, 21), np.zeros(1))
    locator = Locator([cell_block(rounded(flat @ turn + offset), (21, 21, 1))], planar=True)
    assert abs(locator.normal @ turn[2]) == pytest.approx(1, abs=1e-5)
    places = locator.onto_plane(rng.uniform(-0.95, 0.95, (500, 3)) * [1, 1, 0] @ turn + offset)
    assert np.isfinite(VectorField(locator, flat).probe(places)[0]).all()
    bowl = flat + 0.05 * (flat**2).sum(axis=1, keepdims=True) * [0, 0, 1]
    with pytest.raises(InputError, match="curved"):
        Locator([cell_block(rounded(bowl @ turn + offset), (21, 21, 1))], planar=True)


def test_exact_coordinates_show_a_slight_curve_far_from_the_origin():
    flat = grid_points(np.linspace(-1, 1, 21), np.linspace(-1, 1, 21), np.zeros(1))
    bowl = flat + 1e-3 / 3 * (flat**2).sum(axis=1, keepdims=True) * [0, 0, 1]
    with pytest.raises(InputError, match="curved"):
        Locator([cell_block(bowl + 1e5, (21, 21, 1))], planar=True)


@pytest.mark.parametrize("is_lattice", [False, True])
def test_the_crack_between_rounded_blocks_is_bridged(is_lattice):
    origin = np.array([200.12345, 300.54321, 100.98765])
    starts = [origin - [0.4, 0, 0], np.add(origin, [0.00015, 0, 0])]
    if is_lattice:
        blocks = [image_block((5, 5, 5), as_text(start), (0.1,) * 3) for start in starts]
    else:
        blocks = [cell_block(as_text(grid_points(*[np.arange(5) / 10] * 3) + start), (5, 5, 5)) for start in starts]
    across = origin + 0.2 + np.linspace(-0.202, -0.198, 101)[:, None] * [1, 0, 0]
    assert np.isfinite(VectorField(Locator(blocks), np.ones((250, 3))).probe(across)[0]).all()


@pytest.mark.parametrize("rounded", [np.float64, np.float32, as_text])
def test_a_ring_closes_across_rounding_but_not_across_a_gap(rounded):
    angles = np.linspace(0, 2 * np.pi, 41) + 0.3
    ring = np.column_stack([50 + np.cos(angles), np.sin(angles), 0 * angles])
    halves = np.vstack([ring[:21], rounded(ring[20:])])
    (seed,) = chain_seeds(halves, np.array([0, 21, 42]))
    assert seed.closed
    halves[0, 1] += 0.01
    (seed,) = chain_seeds(halves, np.array([0, 21, 42]))
    assert not seed.closed


def assert_on_helix(surface, kind, times, speeds, start=0.0):
    """In a swirl whose speed is linear in time between steps, the height gained is the integral of that speed."""
    fine = np.linspace(times[0], times[-1], 4001)
    rates = np.interp(fine, times, speeds)
    ways = np.append(0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(fine)))
    way = np.interp(surface.records["time"] - start, fine, ways)
    if kind is StreakSurface:
        way = ways[-1] - way
    np.testing.assert_allclose(surface.points[:, 2], -0.8 + 0.1 * surface.records["parameter"] + 0.3 * way, atol=0.02)
    assert way.max() == pytest.approx(ways[-1], rel=1e-3)


@both
@pytest.mark.parametrize(
    "speeds",
    [(1e-30, 1e-10, 1, 1), (1e-300, 1e-200, 1, 1), (1, 1, 1e-100, 1e-310), (1, 1e-70, 1e-200, 1), (1, 0, 0, 1)],
)
def test_steps_may_differ_by_any_factor(kind, speeds):
    def swirl(x, y, z, time):
        return [speeds[round(time)] * part for part in (-y, x, 0.3)]

    surface = grown(kind, steps_of(swirl, range(4)), SEED, edge_length=0.03)
    assert_on_helix(surface, kind, range(4), speeds)


@both
@pytest.mark.parametrize(("start", "step"), [(2.0**50, 1), (-1.7e9, 2.0**-20), (0, 1e-40), (0, 1e40)])
def test_times_may_have_any_offset_and_step(kind, start, step):
    steps = steps_of(lambda x, y, z, _: (-y / step, x / step, 0.3 / step), start + step * np.arange(4))
    surface = grown(kind, steps, SEED, start, edge_length=0.03)
    plain = grown(kind, steps_of(lambda x, y, z, _: (-y, x, 0.3), range(4)), SEED, edge_length=0.03)
    assert len(surface.cells) == pytest.approx(len(plain.cells), rel=0.03)
    np.testing.assert_allclose(np.ptp(surface.points, axis=0), np.ptp(plain.points, axis=0), atol=2e-3)
    assert (surface.records["time"].min(), surface.records["time"].max()) == (start, start + 3 * step)


@both
def test_a_mesh_that_is_only_rounded_differently_has_not_moved(kind):
    exact = grid_points(*[np.linspace(-2, 2, 7)] * 3)
    vectors = np.column_stack([-exact[:, 1], exact[:, 0], np.full(len(exact), 0.3)])

    def steps(*meshes):
        return enumerate(VectorField(Locator([cell_block(each, (7, 7, 7))]), vectors) for each in meshes)

    assert_on_helix(grown(kind, steps(exact, np.float32(exact), as_text(exact)), SEED), kind, range(3), (1, 1, 1))
    for other, has_moved in ((as_text(exact), False), (exact + 1e-4, True)):
        surface = kind([SEED], 0.0)
        for time, field in steps(exact, other):
            surface.add_step(time, field)
        assert surface.has_moving_mesh == has_moved

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import InputError, limit_threads
from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.sampling.analytic import FIELDS
from strandline.core.flow.seeds import circle_seed, line_seed
from strandline.core.flow.series import UnsteadyOptions
from strandline.core.flow.streak_surface import StreakSurface
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from support.surface_quality import area_of, boundary_edges, count_pieces, defects_of, quality_of
from support.unsteady_flows import carried, distances_to, grown, steps_of

both = pytest.mark.parametrize("kind", [PathSurface, StreakSurface])
ENDS = np.array([(0.1, 0, 0.1), (0.7, 0.3, 0.5)])
LINE, ACROSS = line_seed(*ENDS), line_seed((-1, -1, 0.1), (-1, 1, 0.1))
VORTEX = FIELDS["Unsteady Vortex"]

# These are linear in each of x, y, z and t, so the grid and its steps hold them exactly.
EXACT = {
    "twisting": lambda x, y, z, t: (-y * (1 + 0.5 * z) + 0.1 * t, x * (1 + 0.5 * z), 0.1 + 0.04 * t + 0.2 * x),
    "from rest": lambda x, y, z, t: (0.1 * t, 0.1 * t * z, 0),
    "turning": lambda x, y, z, t: (0.5 - 0.3 * t, 0.2, 0.02 * t),
    "stretching": lambda x, y, z, t: (0.1 * x - 0.2 * t * y, 0.1 * y + 0.2 * t * x, 0.3 - 0.2 * z),
}


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(("kind", "window"), [(PathSurface, 16), (PathSurface, 2), (StreakSurface, 2)])
def test_points_lie_on_the_true_surface(kind, window, name):
    times = 5 * np.linspace(0, 1, 24) ** 1.3
    start, end = (0.0 if name == "from rest" else 0.05), 4.9
    surface = grown(kind, steps_of(EXACT[name], times), LINE, start, end, edge_length=0.04, steps_in_memory=window)

    def sheet(parameter, time):
        early, late = (start, time) if kind is PathSurface else (time, end)
        return carried(EXACT[name], ENDS[0] + parameter[:, None] * (ENDS[1] - ENDS[0]), early, late, 50)

    records = surface.records
    assert distances_to(sheet, surface.points, records["parameter"], records["time"]).max() < 0.1 * 0.04
    assert (records["time"].min(), records["time"].max()) == (start, end)
    assert not defects_of(surface.points, surface.cells)
    assert count_pieces(surface.points, surface.cells) == 1
    assert quality_of(surface.points, surface.cells).slivers < 2
    grid = sheet(*np.mgrid[0:1:40j, start:end:200j].reshape(2, -1)).reshape(40, 200, 3)
    area = np.linalg.norm(np.cross(grid[1:, 1:] - grid[:-1, :-1], grid[1:, :-1] - grid[:-1, 1:]), axis=2).sum() / 2
    assert area_of(surface.points, surface.cells) == pytest.approx(area, rel=0.02)


@both
def test_a_repeated_steady_field_gives_the_stream_surface(kind):
    steps = list(steps_of(lambda x, y, z, t: (-y, x, 0.5), range(6)))
    seed = line_seed((0.3, 0, 0), (1.5, 0, 0))
    surface = grown(kind, steps, seed, edge_length=0.05)
    steady = stream_surface(steps[0][1], [seed], SurfaceOptions("FORWARD", 20, 0.05))
    x, y, z = surface.points.T
    assert np.abs(y * np.cos(2 * z) - x * np.sin(2 * z)).max() < 0.005
    assert area_of(surface.points, surface.cells) == pytest.approx(area_of(steady.points, steady.cells), rel=0.005)
    assert surface.normals.mean(axis=0) == pytest.approx(steady.normals.mean(axis=0), abs=0.05)


@both
def test_playing_gives_what_fresh_runs_give(kind):
    steps = list(steps_of(VORTEX.velocity, np.linspace(0, 3, 7), VORTEX.bounds, 17))
    played = kind([LINE], 0.0, UnsteadyOptions(steps_in_memory=3))
    played.add_step(*steps[0])
    for count, (time, field) in enumerate(steps[1:], 2):
        played.add_step(time, field)
        for frame in (time - 0.3, time):
            surface, fresh = played.at(frame), grown(kind, steps[:count], LINE, time=frame, steps_in_memory=3)
            assert np.array_equal(surface.points, fresh.points)
            assert np.array_equal(surface.cells, fresh.cells)
    with pytest.raises(InputError, match="is past"):
        played.at(2.9)


@both
def test_units_and_threads_change_nothing(kind):
    def surface(space, speed, threads):
        steps = steps_of(VORTEX.velocity, np.linspace(0, 5, 21), VORTEX.bounds, 17, space, speed)
        with limit_threads(threads):
            return grown(kind, steps, line_seed(*ENDS * space))

    plain, scaled = surface(1.0, 1.0, 1), surface(2.0**-20, 2.0**30, 3)
    assert np.array_equal(plain.cells, scaled.cells)
    assert np.array_equal(plain.points * 2.0**-20, scaled.points)


@both
def test_an_obstacle_opens_the_surface_and_the_outlet_ends_it(kind):
    def blocked(x, y, z, t):
        return np.where(np.maximum(abs(x), abs(y)) < 0.3, np.nan, 1 + t), 0, 0

    surface = grown(kind, steps_of(blocked, range(4), count=17), ACROSS, edge_length=0.04)
    assert not defects_of(surface.points, surface.cells)
    assert area_of(surface.points, surface.cells) == pytest.approx(6 - 2.5, rel=0.05)
    assert not ((surface.points[:, 0] > -0.499) & (abs(surface.points[:, 1]) < 0.499)).any()
    rim = surface.points[np.unique(boundary_edges(surface.cells))]
    assert rim[(rim[:, 0] > 1.8) & (abs(abs(rim[:, 1]) - 0.75) < 0.15), 0].min() > 1.99


@both
def test_a_ring_gives_a_closed_tube(kind):
    steps = steps_of(lambda x, y, z, t: (-0.3 * t * y, 0.3 * t * x, 0.5), range(4))
    surface = grown(kind, steps, circle_seed((0, 0, 0), (0, 0, 1), 1))
    assert np.allclose(np.hypot(*surface.points[:, :2].T), 1, atol=0.004)
    assert area_of(surface.points, surface.cells) == pytest.approx(3 * np.pi, rel=0.01)
    assert 0 <= surface.records["parameter"].min() <= surface.records["parameter"].max() <= 1


@both
def test_the_budget_leaves_a_valid_mesh(kind):
    surface = grown(kind, steps_of(EXACT["twisting"], range(6)), LINE, edge_length=0.02, most_points=2000)
    assert surface.exhausted == "points"
    assert 1500 < len(surface.points) <= 2000
    assert not defects_of(surface.points, surface.cells)


@both
def test_a_flow_far_too_fast_for_its_steps_ends(kind):
    steps = steps_of(lambda x, y, z, t: (-1e30 * y, 1e30 * x, 0), range(2))
    assert grown(kind, steps, LINE, edge_length=0.2, most_points=500).exhausted


@both
def test_a_seed_of_next_to_no_length_is_refused(kind):
    with pytest.raises(InputError, match="too short"):
        grown(kind, steps_of(EXACT["turning"], [0, 1]), line_seed((0, 0, 0), (0, 0, 1e-7)))


@both
def test_steps_out_of_order_are_refused(kind):
    with pytest.raises(InputError, match="in order"):
        grown(kind, steps_of(EXACT["turning"], [0, 2, 1]), LINE)


@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([PathSurface, StreakSurface]), st.integers(2, 5))
def test_noise_gives_a_manifold(number, ring, kind, window):
    rng = np.random.default_rng(number)
    steps = steps_of(lambda x, y, z, t: rng.normal(size=(3, len(x))), np.linspace(0, 3, 6), count=5)
    a, b = rng.uniform(-1.5, 1.5, (2, 3))
    seed = circle_seed(a, b, 0.7) if ring else line_seed(a, b)
    surface = grown(kind, steps, seed, edge_length=0.2, most_points=3000, steps_in_memory=window)
    assert not defects_of(surface.points, surface.cells)
    assert np.abs(surface.points).max() < 2.001
    assert 0 <= surface.records["time"].min() <= surface.records["time"].max() <= 3

"""Path and streak surfaces on meshes that move or change, and from seeds that move, against closed forms."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from strandline.core.errors import InputError
from strandline.core.flow import moving_window
from strandline.core.flow.blocks import CellBlock, LatticeBlock, image_block, structured_cells
from strandline.core.flow.field import VectorField
from strandline.core.flow.locator import Locator
from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.periods import rotation, translation
from strandline.core.flow.seeds import line_seed
from strandline.core.flow.series import UnsteadyOptions
from strandline.core.flow.streak_surface import StreakSurface
from support.surface_quality import area_vectors, triangles_of
from support.unsteady_flows import grown

both = pytest.mark.parametrize("kind", [PathSurface, StreakSurface])
SEED = line_seed((0.3, 0, -0.5), (0.9, 0, -0.4))
TIMES = np.linspace(0, 3, 13)


def cube(count=7):
    return np.indices((count,) * 3).reshape(3, -1).T[:, ::-1] * 4 / (count - 1) - 2


def cells(points, counts=None):
    counts = counts or (round(len(points) ** (1 / 3)),) * 3
    return CellBlock(points, structured_cells(counts), len(structured_cells(counts)))


def about_z(points, angles):
    return Rotation.from_rotvec(np.multiply.outer(angles, [0, 0, 1])).apply(points)


def steps_on(mesh, velocity, times=TIMES, planar=False):
    for time in times:
        blocks = mesh(time)
        locator = Locator(blocks if isinstance(blocks, list) else [blocks], planar)
        x, y, z = locator.points_at(np.arange(locator.point_count)).T
        yield time, VectorField(locator, np.column_stack([part + 0 * x for part in velocity(x, y, z, time)]))


def swirl(x, y, z, t):
    return -y, x, 0.3


def labels_of(surface, kind, seed, start, time):
    """Where and when each point left the seed, and when it was where it is."""
    origins = seed.points[0] + surface.records["parameter"][:, None] * (seed.points[1] - seed.points[0])
    times = surface.records["time"]
    return (origins, start, times) if kind is PathSurface else (origins, times, time)


def area_of(surface):
    return np.linalg.norm(area_vectors(surface.points, triangles_of(surface.points, surface.cells)), axis=1).sum()


def rectilinear(time):
    ticks = np.linspace(-2, 2, 6) + 0.1 * time * np.sin(np.arange(6.0))
    return LatticeBlock((6, 6, 6), np.zeros(3), np.eye(3), (ticks, 1.1 * ticks, ticks))


def remeshed(time):
    return cells(cube(5 + round(4 * time) % 3))


MESHES = {
    "translating": lambda t: cells(cube() + np.array([0.2, 0.1, 0.25]) * t),
    "rotating": lambda t: cells(about_z(cube(), 1.3 * t)),
    "rotating a half turn each step": lambda t: cells(about_z(cube(), 4 * np.pi * t)),
    "deforming": lambda t: cells(cube() + 0.25 * np.sin(2 * t) * np.sin(1.3 * cube()[:, [1, 2, 0]])),
    "moving late": lambda t: cells(cube() * (1 + 0.1 * max(t - 1.5, 0))),
    "image": lambda t: image_block((7,) * 3, (-2 + 0.1 * t, -2, -2), (0.7, 0.7 + 0.1 * t, 0.7)),
    "rectilinear": rectilinear,
    "remeshed": remeshed,
    "changing its kind": lambda t: remeshed(t) if round(4 * t) % 4 < 2 else rectilinear(t),
}


@both
@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize(("start", "time", "memory"), [(0.0, 3.0, 16), (0.2, 2.9, 2)])
def test_a_helix_is_the_same_on_any_mesh(kind, mesh, start, time, memory):
    surface = grown(kind, steps_on(MESHES[mesh], swirl), SEED, start, time, steps_in_memory=memory)
    origins, early, late = labels_of(surface, kind, SEED, start, time)
    expected = about_z(origins, late - early) + np.outer(late - early, [0, 0, 0.3])
    assert np.linalg.norm(surface.points - expected, axis=1).max() < 2e-3
    fixed = grown(kind, steps_on(lambda _: cells(cube()), swirl), SEED, start, time)
    assert area_of(surface) == pytest.approx(area_of(fixed), rel=0.01)


@both
def test_fluid_keeps_up_with_a_piston(kind):
    def length(time):
        return 1 - 0.25 * time

    steps = steps_on(
        lambda t: cells((cube() + 2) / 4 * [length(t), 1, 1]), lambda x, y, z, t: (-0.25 * x / length(t), 0.2, 0)
    )
    seed = (
        line_seed((0.999, 0.1, 0.2), (0.999, 0.1, 0.8))
        if kind is PathSurface
        else line_seed((0.2, 0.1, 0.2), (0.2, 0.1, 0.8))
    )
    surface = grown(kind, steps, seed, time=2.9, edge_length=0.03)
    origins, early, late = labels_of(surface, kind, seed, 0.0, 2.9)
    assert np.abs(surface.points[:, 0] - origins[:, 0] * length(late) / length(early)).max() < 5e-4
    assert surface.points[:, 1].max() == pytest.approx(0.1 + 0.2 * 2.9, abs=1e-4)


def test_a_vortex_that_flies_with_its_mesh_is_not_smeared():
    def velocity(x, y, z, t):
        return 20 - y, x - 20 * t, 0.3

    surface = grown(
        PathSurface, steps_on(lambda t: cells(cube() + np.array([20 * t, 0, 0])), velocity), SEED, edge_length=0.2
    )
    origins, _, times = labels_of(surface, PathSurface, SEED, 0.0, 3.0)
    assert times.max() == 3
    assert np.abs(surface.points - about_z(origins, times) - np.outer(times, [20, 0, 0.3])).max() < 0.02


@both
def test_the_flow_passes_between_a_rotor_and_its_stator(kind):
    def ring(low, high, turn):
        z, angle, radius = np.meshgrid([-1.0, 1.0], np.linspace(0, 2 * np.pi, 49) + turn, [low, high], indexing="ij")
        return cells(
            np.column_stack([each.ravel() for each in (radius * np.cos(angle), radius * np.sin(angle), z)]), (2, 49, 2)
        )

    steps = steps_on(
        lambda t: [ring(0.2, 1, np.pi / 24 * 16 * t), ring(1, 3, 0)], lambda x, y, z, t: (0.5 * x, 0.5 * y, 0)
    )
    seed = line_seed((0.5, 0, -0.5), (0.5, 0, 0.5))
    assert area_of(grown(kind, steps, seed, edge_length=0.05)) == pytest.approx(0.5 * np.exp(1.5) - 0.5, rel=0.005)


@both
def test_a_plane_that_turns(kind):
    steps = steps_on(
        lambda t: cells(about_z(cube()[:49] * [1, 1, 0], t), (7, 7, 1)), lambda *_: (0.1, 0.3, 0), planar=True
    )
    assert area_of(grown(kind, steps, SEED)) == pytest.approx(0.6 * 0.9, rel=1e-3)


@both
@pytest.mark.parametrize("is_moving", [False, True])
def test_a_periodic_channel(kind, is_moving):
    steps = steps_on(lambda t: cells(cube() * [1, 1, 1 + 0.1 * t * is_moving]), lambda x, y, z, t: (0, 3 + z, 0))
    surface = grown(kind, ((t, f.repeated(translation(f.locator, (0, 4, 0)))) for t, f in steps), SEED, edge_length=0.1)
    origins, early, late = labels_of(surface, kind, SEED, 0.0, 3.0)
    assert np.abs(surface.points[:, 1] - (3 + origins[:, 2]) * (late - early)).max() < 1e-3
    assert surface.points[:, 1].max() == pytest.approx(7.8, abs=1e-3)


@both
@pytest.mark.parametrize("spin", [0.0, 0.7])
def test_a_periodic_sector(kind, spin):
    z, angle, radius = np.meshgrid([-1.0, 1.0], np.radians(np.linspace(-20, 25, 7)), [0.1, 0.7, 1.5], indexing="ij")
    points = np.column_stack([each.ravel() for each in (radius * np.cos(angle), radius * np.sin(angle), z)])
    steps = steps_on(lambda t: cells(about_z(points, spin * t), (3, 7, 2)), swirl)
    surface = grown(kind, ((t, f.repeated(rotation(f.locator, (0, 0, 1), (0, 0, 0), 45))) for t, f in steps), SEED)
    origins, early, late = labels_of(surface, kind, SEED, 0.0, 3.0)
    assert np.abs(surface.points - about_z(origins, late - early) - np.outer(late - early, [0, 0, 0.3])).max() < 2e-3
    fixed = grown(kind, steps_on(lambda _: cells(cube()), swirl), SEED)
    assert area_of(surface) == pytest.approx(area_of(fixed), rel=0.01)


@both
def test_a_mesh_that_leaves_takes_nothing_with_it(kind):
    steps = steps_on(lambda t: cells(cube() + np.array([0, 0, 2 * t])), lambda *_: (0, 0.3, 0))
    surface = grown(kind, steps, SEED)
    if kind is PathSurface:
        assert surface.records["time"].max() == pytest.approx(0.8, abs=0.02)
    else:
        assert not len(surface.cells)


@both
def test_playing_gives_what_one_run_gives(kind):
    played = kind([SEED], 0.0, UnsteadyOptions(steps_in_memory=3))
    for time, field in steps_on(MESHES["moving late"], swirl):
        played.add_step(time, field)
        if time:
            played.at(time - 0.1)
    once = grown(kind, steps_on(MESHES["moving late"], swirl), SEED, steps_in_memory=3)
    assert np.array_equal(played.at(3).points, once.points)


def test_large_meshes_shorten_the_window(monkeypatch):
    monkeypatch.setattr(moving_window, "_MESH_BYTES", 1)
    surface = PathSurface([SEED], 0.0)
    for time, field in steps_on(MESHES["moving late"], swirl):
        surface.add_step(time, field)
    assert len(surface.window.times) == 2
    result = surface.at(3)
    origins, _, times = labels_of(result, PathSurface, SEED, 0.0, 3.0)
    assert np.abs(result.points - about_z(origins, times) - np.outer(times, [0, 0, 0.3])).max() < 2e-3


@both
@pytest.mark.parametrize("speed", [0.5, 0.0])
def test_a_seed_that_moves(kind, speed):
    speed = speed or 0.1 * (kind is PathSurface)
    ends = np.array([[-1, -1, -1], [-1, -1, 1]])
    surface = kind([line_seed(*ends)], 0.1, UnsteadyOptions(edge_length=0.1))
    for number, (time, field) in enumerate(steps_on(lambda _: cells(cube()), lambda *_: (speed, 0, 0))):
        moved = ends + np.array([0, 0.6 * time, 0])
        surface.add_step(time, field, seeds=[line_seed(*moved[:: (-1) ** number])])
    result = surface.at(2.9)
    origins, early, late = labels_of(result, kind, line_seed(*ends), 0.1, 2.9)
    expected = origins + np.outer(early, [0, 0.6, 0]) + np.outer(late - early, [speed, 0, 0])
    assert np.abs(result.points - expected).max() < 1e-5
    assert area_of(result) == pytest.approx(2 * 2.8 * np.hypot(speed, 0.6 * (kind is StreakSurface)), rel=1e-3)
    with pytest.raises(InputError, match="other curves at time 4"):
        surface.add_step(4, field, seeds=[SEED, SEED])


@both
def test_edges_come_from_the_seed_near_a_body_in_a_far_field_and_grow_with_the_cells(kind):
    ticks = np.sinh(np.linspace(-1, 1, 81) * np.arcsinh(1000)) / 2
    block = LatticeBlock((81, 81, 3), np.zeros(3), np.eye(3), (ticks, ticks, np.array([-1.0, 0, 1])))

    def wake(x, y, z, t):
        return 1.0, 0.3 * np.exp(-(x**2) / 4) * np.cos(x) + 0 * t, 0

    seed = line_seed((-0.5, 0.1, -0.5), (-0.5, 0.1, 0.5))
    fine, coarse = (
        grown(kind, steps_on(lambda _: block, wake, [0, 10, 20, 40]), seed, defaults=each)
        for each in ("From Flow", "From Box")
    )
    assert coarse.rules.edge_length > 2 and fine.rules.edge_length < 0.3
    x = fine.points[:, 0]
    along = np.linspace(-0.5, 41, 10_000)
    rise = np.cumsum(np.interp(along, ticks, wake(ticks, 0, 0, 0)[1])) * (along[1] - along[0])
    assert np.abs(fine.points[:, 1] - 0.1 - np.interp(x, along, rise)).max() < 0.02
    assert x.max() == pytest.approx(39.5, abs=0.01)
    assert np.count_nonzero(x < 4.5) > 1.5 * np.count_nonzero(x > 34.5)

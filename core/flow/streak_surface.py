"""Streak surfaces: a sheet of particles that leave the seed without pause, remeshed as the flow stretches it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.edge_lengths import cell_rules, clip_finely, fit_to_cells, natural_edge_length
from strandline.core.flow.field import Field, VectorField
from strandline.core.flow.front.drift import drift_particle, sample
from strandline.core.flow.front.first_front import local_edge_lengths
from strandline.core.flow.front.march import WORK_PER_POINT, Marched, join_records
from strandline.core.flow.front.model import POINT, VERTEX, SurfaceRules
from strandline.core.flow.front.sizing import NARROWEST, local_edge_length
from strandline.core.flow.moving_seeds import places_on
from strandline.core.flow.particle_mesh.half_edges import PARTICLE, PARTICLES
from strandline.core.flow.particle_mesh.quality import NO_TWINS, as_cells, improve, new_particle_mesh, triangles_of
from strandline.core.flow.particle_mesh.refinement import refine
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.seeds import Seed, Stretch, lengths
from strandline.core.flow.series import UnsteadySurface, surface_or_seed
from strandline.core.flow.stream_surface import SEED_TOO_LONG, Surface
from strandline.core.flow.tiled_field import derived_field
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.records import get, put
from strandline.core.kernels.vectors import Vector, unit
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

# Between repairs of the mesh, the fastest particle goes from 2 to 8 edge lengths: as far as this strain allows.
_NEAREST = 2.0
_FARTHEST = 8.0
_STRAIN = 0.15
_CHUNK = 4096
_LEAST_WORK = 1000  # what a move of even a few particles is counted as
_ANY_WAY = (0.48, 0.6, 0.64)  # a unit vector that stands in for the flow while the seed is clipped
_KEPT_SHARE = 0.95  # of the budget of points: what remains when the oldest part is dropped
_MIN_RING_EDGES = 12
_MIN_LINE_EDGES = 2
_SHRINKING, _GROWING = 1.5, 1.15  # the factors by which a scale may change in one move, since neighbouring cells differ


class _Place(NamedTuple):
    """What `local_edge_length` reads of a vertex."""

    position: Vector
    direction: Vector
    host_cell: int


class StreakState(NamedTuple):
    """The surface at one time. Its last particles are those on the seed."""

    time: float
    particles: np.ndarray
    triangles: np.ndarray
    exhausted: str = ""
    strain_rate: float = math.inf  # of the edge that changes fastest
    twins: np.ndarray = NO_TWINS


class StreakSurface(UnsteadySurface):
    """The sheet of all the particles that have left `seeds` since the time `start`.

    Give it time steps with `add_step`, beginning with the last that is not after `start`, and read it with `at`.

    Past its budget of points the surface loses its oldest part. Past that of work in one time step, it stops.
    """

    def _begin(self) -> None:
        options = self.options
        stretches, self._rules = self._plan(self.window.frozen(0.0))
        distances = list(map(_distances_along, stretches))
        edge_length = self._rules.edge_length
        if 4 * sum(along[-1] / edge_length + 8 for along in distances) > options.most_points:
            raise InputError(SEED_TOO_LONG)
        rows = [
            _row_along(stretch, along, edge_length)
            for stretch, along in zip(stretches, distances, strict=True)
            if along[-1] >= NARROWEST * self._rules.finest
        ]
        if not rows:
            raise InputError("the seed is too short to sweep any area. Lengthen it, or lower Edge Length.")
        firsts = np.cumsum([0, *(len(row) for row, _ in rows)], dtype=np.int64)
        self._row = join_records([row for row, _ in rows])
        self._links = np.concatenate([links + first for (_, links), first in zip(rows, firsts, strict=False)])
        self._motion: tuple[float, tuple[np.ndarray, np.ndarray]] | None = None  # up to the step at that time
        self._on_seed = self._places_on(self.seeds)
        self._state = StreakState(0.0, self._released(0.0), np.empty((0, 3), np.int32))
        self._work = 0

    def _plan(self, field: VectorField) -> tuple[list[Stretch], SurfaceRules]:
        """The parts of the seeds that lie in the data, and the rules."""
        # Fluid that is still now may move later, so only the data's boundary and NaN clip the seed.
        defined = derived_field(field.locator, lambda rows: _any_way(field.compiled.vectors[rows]), 1.0)
        defined = defined.repeated(field.compiled.periods)
        options = self.options
        edge_length = min(options.edge_length, field.locator.diagonal)
        if not edge_length and options.defaults == "From Flow":
            stretches, _ = fit_to_cells(defined, self.seeds, options.refinement)
            rules = cell_rules(field.locator, _longest(stretches))
            edges = local_edge_lengths(field, np.concatenate([stretch.points for stretch in stretches]), rules)
            typical = float(np.median(edges))
            return stretches, rules._replace(edge_length=typical, finest=typical / options.refinement)
        stretches = clip_finely(defined, self.seeds, options.edge_length)
        edge_length = edge_length or natural_edge_length(field.locator, _longest(stretches))
        return stretches, SurfaceRules(float(edge_length), float(edge_length / options.refinement), math.inf)

    def _hosts(self) -> np.ndarray:
        return self._state.particles["host_cell"]

    def _places_on(self, seeds: Sequence[Seed]) -> np.ndarray:
        """The (n, 3) points of some seeds that have the parameters of the row's particles."""
        places = np.empty((len(self._row), 3))
        for seed_id in np.unique(self._row["seed_id"]):
            own = self._row["seed_id"] == seed_id
            places[own] = places_on(seeds[seed_id], self._row["parameter"][own])
        return places

    def _seed_motion(self) -> tuple[np.ndarray, np.ndarray] | None:
        """How far the row's (n, 3) places are from the first at the last two steps, or None if the seeds stay."""
        early, late = self._latest_seeds
        if early is late is self.seeds:
            return None
        if self._motion is None or self._motion[0] != self.window.times[-1]:
            shifts = self._places_on(early) - self._on_seed, self._places_on(late) - self._on_seed
            self._motion = self.window.times[-1], shifts
        return self._motion[1]

    def _catch_up(self, progress: Progress) -> None:
        self._advance(float(self.window.times[-1]), progress)
        self._work = 0

    def _finish(self, time: float, progress: Progress) -> Surface:
        self._advance(time, progress)
        state = self._state
        if state.time < time and state.exhausted != "work":
            state = self._moved(time)
        points = np.zeros(len(state.particles), POINT)
        for name in ("position", "time", "parameter", "seed_id"):
            points[name] = state.particles[name]
        points["host"] = state.particles["host_cell"]
        marched = Marched(points, as_cells(state.triangles), state.exhausted, np.empty(0, VERTEX))
        return surface_or_seed(marched, points[-len(self._row) :], self._rules, True)

    def _advance(self, until: float, progress: Progress) -> None:
        """Make every move that ends by `until`. The moves divide the time step evenly, whatever `until` is."""
        first = self._state.time
        end = float(self.window.times[-1])
        while self._state.time < until and self._state.exhausted != "work":
            state = self._state
            pace = max(self._pace(state.particles), self._pace(self._released(end)))
            moves = (end - state.time) * min(max(state.strain_rate / _STRAIN, pace / _FARTHEST), pace / _NEAREST)
            time = end
            if moves > 1.0:
                time = state.time + (end - state.time) / np.ceil(moves)
            if time > until:
                return
            self._work += max(len(state.particles), _LEAST_WORK)
            if self._work > WORK_PER_POINT * max(self.options.most_points, 10 * _LEAST_WORK):
                self._state = state._replace(exhausted="work")
                return
            self._state = self._moved(float(time))
            progress((time - first) / (until - first))

    def _pace(self, particles: np.ndarray) -> float:
        """The greatest speed of these particles, in edge lengths per unit of time."""
        return float((lengths(particles["velocity"]) / particles["scale"]).max()) / self._rules.edge_length

    def _released(self, time: float) -> np.ndarray:
        """A new row of particles on the seed, released at `time`."""
        row = self._row.copy()
        if (motion := self._seed_motion()) is not None:
            early, late = self.window.times[-2:]
            row["position"] += motion[0] + (time - early) / (late - early) * (motion[1] - motion[0])
        _release(self.window.compiled, row, time)
        return row

    def _moved(self, time: float) -> StreakState:
        """The surface carried on to `time`, joined to new rows from the seed, and repaired."""
        state = self._state
        field = self.window.compiled
        rules = self._rules
        width = len(self._row)
        last = self._released(time)
        pace = max(self._pace(state.particles[-width:]), self._pace(last))
        swept = lengths(last["position"] - state.particles["position"][-width:]).max() / rules.edge_length
        new_rows = math.ceil((time - state.time) * pace + min(swept, self.options.most_points / width))
        rows = [self._released(each) for each in np.linspace(state.time, time, new_rows + 1)[1:-1]]
        count = len(state.particles) + len(rows) * width
        # Each link ab of a new row makes two triangles with the same link of the row before.
        row_starts = np.arange(len(state.particles), count + 1, width, dtype=np.int64)
        a, b = np.add.outer(row_starts, self._links).reshape(-1, 2).T
        strip = np.column_stack([a, b, b - width, a, b - width, a - width]).reshape(-1, 3).astype(np.int32)
        particles = join_records([state.particles, *rows, last])
        mesh = new_particle_mesh(particles, np.concatenate([state.triangles, strip]), count + 8 * width, state.twins)
        run_chunks(lambda i, j: _drift(field, mesh.particles[i:j], state.time, time, rules), count, _CHUNK)
        strain_rate = refine(field, mesh, time, rules)
        improve(mesh)

        triangles = triangles_of(mesh)
        particles = mesh.particles[: mesh.counts[PARTICLES]]
        exhausted = state.exhausted
        kept = _used(triangles, len(particles), count, width)
        twins = mesh.twins[: triangles.size].copy()
        if len(kept) > self.options.most_points:
            oldest = np.sort(particles["time"][kept])[-int(_KEPT_SHARE * self.options.most_points)]
            triangles = triangles[(particles["time"][triangles] > oldest).all(axis=1)]
            exhausted = "points"
            kept = _used(triangles, len(particles), count, width)
            twins = NO_TWINS
        new_ids = np.empty(len(particles), np.int32)
        new_ids[kept] = np.arange(len(kept), dtype=np.int64)
        return StreakState(time, particles.take(kept), new_ids.take(triangles), exhausted, strain_rate, twins)


def _used(triangles: np.ndarray, count: int, row_start: int, width: int) -> np.ndarray:
    """The ids of the particles to keep: those that are in a triangle, and then those of the row on the seed."""
    used = np.zeros(count, bool)
    used.put(triangles, True)
    used[row_start : row_start + width] = False
    return np.append(np.flatnonzero(used), np.arange(row_start, row_start + width, dtype=np.int64))


def _any_way(vectors: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return 0 * vectors + np.array(_ANY_WAY, np.float32)


def _distances_along(stretch: Stretch) -> np.ndarray:
    return np.append(0.0, np.cumsum(lengths(np.diff(stretch.points, axis=0)), dtype=float))


def _longest(stretches: Sequence[Stretch]) -> float:
    """It stands for the seed's width, since the flow may come to cross it from any side."""
    return max(float(_distances_along(stretch)[-1]) for stretch in stretches)


def _row_along(stretch: Stretch, distances: np.ndarray, edge_length: float) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced particles on a stretch of the seed, and the (n, 2) pairs of neighbours among them."""
    edges = max(round(distances[-1] / edge_length), _MIN_RING_EDGES if stretch.closed else _MIN_LINE_EDGES)
    wanted = np.linspace(0.0, distances[-1], edges + 1)
    if stretch.closed:
        wanted = wanted[:-1]
    row = np.zeros(len(wanted), PARTICLE)
    parameters = np.interp(wanted, distances, stretch.parameters)
    row["position"] = np.column_stack([np.interp(wanted, distances, column) for column in stretch.points.T])
    row["parameter"] = np.where(parameters > 1.0, parameters - 1.0, parameters)
    row["cyclic"] = stretch.closed or parameters[-1] > 1.0
    row["size"] = min(edge_length, wanted[1])
    row["scale"] = 1.0
    row["seed_id"] = stretch.seed_id
    row["pinned"] = True
    return row, np.column_stack([np.arange(edges, dtype=np.int64), np.arange(1, edges + 1, dtype=np.int64) % len(row)])


@kernel
def _release(field: Field, row: np.ndarray, time: float) -> None:
    host_cell = NOWHERE
    for particle in row:
        found = sample(field, get(particle.position), time, host_cell)
        put(particle.velocity, found.velocity)
        particle.time = time
        particle.host_cell = found.host_cell
        host_cell = found.host_cell


@kernel
def _drift(field: Field, particles: np.ndarray, time: float, until: float, rules: SurfaceRules) -> None:
    for particle in particles:
        particle.pinned = False
        if particle.host_cell != NOWHERE:
            drift_particle(field, particle, max(time, particle.time), until, rules)
        if particle.host_cell != NOWHERE and rules.seed_edge:
            place = _Place(get(particle.position), unit(get(particle.velocity)), particle.host_cell)
            wanted = max(local_edge_length(field, place, rules), rules.finest) / rules.edge_length
            particle.scale = min(max(wanted, particle.scale / _SHRINKING), particle.scale * _GROWING)

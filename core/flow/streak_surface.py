"""Streak surfaces: a sheet of particles that leave the seed without pause, remeshed as the flow stretches it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.field import Field, VectorField
from strandline.core.flow.front.drift import drift_particle, sample
from strandline.core.flow.front.march import WORK_PER_POINT, Marched, join_records
from strandline.core.flow.front.model import POINT, VERTEX, Rules
from strandline.core.flow.front.sizing import GRADING, NARROWEST, TURN
from strandline.core.flow.particle_mesh.half_edges import (
    NONE,
    PARTICLE,
    Skin,
    has_room,
    longest_edge,
    onward,
    particle_at,
    place_of,
    remove_triangle,
)
from strandline.core.flow.particle_mesh.midpoints import split_at_boundary, split_in_middle
from strandline.core.flow.particle_mesh.quality import LONGEST, NO_TWINS, as_cells, improve, new_skin, triangles_of
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.seeds import Stretch, lengths
from strandline.core.flow.series import UnsteadySurface, surface_or_seed
from strandline.core.flow.stream_surface import SEED_TOO_LONG, Surface, clip_finely, natural_edge_length
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get, put
from strandline.core.kernels.vectors import add, cross, dot, norm, squared_distance, subtract, unit
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

# Between repairs of the mesh, the fastest particle goes from 2 to 8 edge lengths: as far as this strain allows.
_NEAREST, _FARTHEST, _STRAIN = 2.0, 8.0, 0.15
_CHUNK = 4096
_LEAST_WORK = 1000  # what a move of even a few particles is counted as
_ANY_WAY = (0.48, 0.6, 0.64)


class Sheet(NamedTuple):
    """The surface at one time. Its last particles are those on the seed."""

    time: float
    particles: np.ndarray
    triangles: np.ndarray
    exhausted: str = ""
    strain_rate: float = math.inf  # of the edge that changes fastest
    twins: np.ndarray = NO_TWINS


class StreakSurface(UnsteadySurface):
    """Where all the particles are that have left the seeds since the start.

    Past its budget of points the surface loses its oldest part. Past that of work in one time step, it stops.
    """

    def _begin(self) -> None:
        # Fluid that is still now may move later, so only the data's boundary and NaN clip the seed.
        field, options = self.window.frozen(self.start), self.options
        with np.errstate(invalid="ignore"):
            defined = VectorField(field.locator, 0 * field.compiled.vectors + np.array(_ANY_WAY, np.float32))
        stretches = clip_finely(defined, self.seeds, options.edge_length)
        distances = [np.append(0.0, np.cumsum(lengths(np.diff(each.points, axis=0)))) for each in stretches]
        edge_length = min(options.edge_length, field.locator.diagonal) or natural_edge_length(
            field.locator, max(along[-1] for along in distances)
        )
        if 4 * sum(along[-1] / edge_length + 8 for along in distances) > options.most_points:
            raise InputError(SEED_TOO_LONG)
        self._rules = Rules(float(edge_length), float(edge_length / options.refinement), math.inf)
        rows = [
            _row_along(stretch, along, edge_length)
            for stretch, along in zip(stretches, distances, strict=True)
            if along[-1] >= NARROWEST * self._rules.finest
        ]
        if not rows:
            raise InputError("the seed is too short to sweep any area. Lengthen it, or lower Edge Length.")
        firsts = np.cumsum([0, *(len(row) for row, _ in rows)])
        self._row = join_records([row for row, _ in rows])
        self._links = np.concatenate([links + first for (_, links), first in zip(rows, firsts, strict=False)])
        self._sheet, self._work = Sheet(self.start, self._released(self.start), np.empty((0, 3), np.int32)), 0

    def _catch_up(self, progress: Progress) -> None:
        self._advance(float(self.window.times[-1]), progress)
        self._work = 0

    def _finish(self, time: float, progress: Progress) -> Surface:
        self._advance(time, progress)
        sheet = self._sheet
        if sheet.time < time and sheet.exhausted != "work":
            sheet = self._moved(time)
        points = np.zeros(len(sheet.particles), POINT)
        for name in ("position", "time", "parameter", "host", "seed_id"):
            points[name] = sheet.particles[name]
        marched = Marched(points, as_cells(sheet.triangles), sheet.exhausted, np.empty(0, VERTEX))
        return surface_or_seed(marched, points[-len(self._row) :], self._rules, True)

    def _advance(self, until: float, progress: Progress) -> None:
        """Make every move that ends by `until`. The moves divide the time step evenly, whatever `until` is."""
        first, end = self._sheet.time, float(self.window.times[-1])
        while (sheet := self._sheet).time < until and sheet.exhausted != "work":
            pace = max(self._pace(sheet.particles), self._pace(self._released(end)))
            moves = (end - sheet.time) * min(max(sheet.strain_rate / _STRAIN, pace / _FARTHEST), pace / _NEAREST)
            time = sheet.time + (end - sheet.time) / np.ceil(moves) if moves > 1.0 else end
            if time > until:
                return
            self._work += max(len(sheet.particles), _LEAST_WORK)
            if self._work > WORK_PER_POINT * max(self.options.most_points, 10 * _LEAST_WORK):
                self._sheet = sheet._replace(exhausted="work")
                return
            self._sheet = self._moved(float(time))
            progress((time - first) / (until - first))

    def _pace(self, particles: np.ndarray) -> float:
        """The greatest speed, in edge lengths."""
        return float(lengths(particles["velocity"]).max()) / self._rules.edge_length

    def _released(self, time: float) -> np.ndarray:
        row = self._row.copy()
        _release(self.window.compiled, row, time)
        return row

    def _moved(self, time: float) -> Sheet:
        """The sheet carried on to `time`, joined to new rows from the seed, and repaired."""
        sheet, field, rules, width = self._sheet, self.window.compiled, self._rules, len(self._row)
        last = self._released(time)
        pace = max(self._pace(sheet.particles[-width:]), self._pace(last))
        rows = [
            self._released(each)
            for each in np.linspace(sheet.time, time, math.ceil((time - sheet.time) * pace) + 1)[1:-1]
        ]
        count = len(sheet.particles) + len(rows) * width
        a, b = np.add.outer(np.arange(len(sheet.particles), count + 1, width), self._links).reshape(-1, 2).T
        strip = np.column_stack([a, b, b - width, a, b - width, a - width]).reshape(-1, 3).astype(np.int32)
        particles = join_records([sheet.particles, *rows, last])
        skin = new_skin(particles, np.concatenate([sheet.triangles, strip]), count + 8 * width, sheet.twins)
        run_chunks(lambda i, j: _drift(field, skin.particles[i:j], sheet.time, time, rules), count, _CHUNK)
        strain_rate = _refine(field, skin, time, rules)
        improve(skin)

        triangles, particles, exhausted = triangles_of(skin), skin.particles[: skin.counts[0]], sheet.exhausted
        kept, twins = _used(triangles, len(particles), count, width), skin.twins[: triangles.size].copy()
        if len(kept) > self.options.most_points:
            oldest = np.sort(particles["time"][kept])[-int(0.95 * self.options.most_points)]
            triangles, exhausted = triangles[(particles["time"][triangles] > oldest).all(axis=1)], "points"
            kept, twins = _used(triangles, len(particles), count, width), NO_TWINS
        new_ids = np.empty(len(particles), np.int32)
        new_ids[kept] = np.arange(len(kept))
        return Sheet(time, particles.take(kept), new_ids.take(triangles), exhausted, strain_rate, twins)


def _used(triangles: np.ndarray, count: int, row_start: int, width: int) -> np.ndarray:
    """The particles that are in a triangle, and then those of the row on the seed."""
    used = np.zeros(count, bool)
    used.put(triangles, True)
    used[row_start : row_start + width] = False
    return np.append(np.flatnonzero(used), np.arange(row_start, row_start + width))


def _row_along(stretch: Stretch, distances: np.ndarray, edge_length: float) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced particles on a stretch of the seed, and the (n, 2) pairs of neighbours among them."""
    edges = max(round(distances[-1] / edge_length), 12 if stretch.closed else 2)
    wanted = np.linspace(0.0, distances[-1], edges + 1)[: edges + (not stretch.closed)]
    row, parameters = np.zeros(len(wanted), PARTICLE), np.interp(wanted, distances, stretch.parameters)
    row["position"] = np.column_stack([np.interp(wanted, distances, column) for column in stretch.points.T])
    row["parameter"], row["cyclic"] = parameters - (parameters > 1.0), stretch.closed or parameters[-1] > 1.0
    row["size"], row["seed_id"], row["pinned"] = min(edge_length, wanted[1]), stretch.seed_id, True
    return row, np.column_stack([np.arange(edges), np.arange(1, edges + 1) % len(row)])


@kernel
def _release(field: Field, row: np.ndarray, time: float) -> None:
    host = NOWHERE
    for particle in row:
        found = sample(field, get(particle.position), time, host)
        put(particle.velocity, found.velocity)
        particle.time, particle.host, host = time, found.host, found.host


@kernel
def _drift(field: Field, particles: np.ndarray, time: float, until: float, rules: Rules) -> None:
    for particle in particles:
        particle.pinned = False
        if particle.host != NOWHERE:
            drift_particle(field, particle, max(time, particle.time), until, rules)


@kernel
def _refine(field: Field, skin: Skin, time: float, rules: Rules) -> float:
    """Split the longest edge of each large triangle, and open the surface at lost particles. Return the strain rate."""
    corners, particles = skin.corners, skin.particles
    strain_rate = _choose_sizes(skin, rules)
    first = 0
    while first < skin.counts[1] and has_room(skin):
        edge, squared = longest_edge(skin, first)
        a, b = particle_at(skin, edge), particle_at(skin, onward(edge))
        wanted = squared > (LONGEST * 0.5 * (a.size + b.size)) ** 2 and not (a.pinned and b.pinned)
        if wanted and a.host != NOWHERE and b.host != NOWHERE:
            split_in_middle(field, skin, edge, time)
        else:
            first += 3
    lost = False
    for particle in particles[: skin.counts[0]]:
        lost |= particle.host == NOWHERE
    if not lost:
        return strain_rate
    # Each split leaves new edges to the lost end. They are not cut again: their triangles go.
    known, edge = skin.counts[0], 0
    while edge < skin.counts[1] and has_room(skin):
        start, end = corners[edge], corners[onward(edge)]
        crosses = (particles[start].host == NOWHERE) != (particles[end].host == NOWHERE) and max(start, end) < known
        if crosses and squared_distance(place_of(skin, start), place_of(skin, end)) < (3.0 * rules.edge_length) ** 2:
            split_at_boundary(field, skin, edge, time)
        edge += 1
    for edge in range(skin.counts[1]):
        if corners[edge] != NONE and particles[corners[edge]].host == NOWHERE:
            remove_triangle(skin, edge - edge % 3)
    return strain_rate


@helper(inline=True)
def _choose_sizes(skin: Skin, rules: Rules) -> float:
    """Let sizes recover a little, and shrink them where the normal turns fast. Return the greatest strain rate."""
    corners, particles, strain_rate = skin.corners, skin.particles, 0.0
    for particle in particles[: skin.counts[0]]:
        put(particle.normal, (0.0, 0.0, 0.0))
        particle.size = min(1.15 * particle.size, rules.edge_length)
    for first in range(0, skin.counts[1], 3):
        origin = place_of(skin, corners[first])
        facing = cross(
            subtract(place_of(skin, corners[first + 1]), origin), subtract(place_of(skin, corners[first + 2]), origin)
        )
        for k in range(3):
            normal = particle_at(skin, first + k).normal
            put(normal, add(get(normal), facing))
    for particle in particles[: skin.counts[0]]:
        put(particle.normal, unit(get(particle.normal)))
    for edge in range(skin.counts[1]):
        if skin.twins[edge] > edge:
            continue
        a, b = particle_at(skin, edge), particle_at(skin, onward(edge))
        if a.host != NOWHERE and b.host != NOWHERE:
            along = subtract(get(a.position), get(b.position))
            gap, squared_turn = norm(along), squared_distance(get(a.normal), get(b.normal))
            parting = abs(dot(along, subtract(get(a.velocity), get(b.velocity))))
            if parting > strain_rate * gap * gap:
                strain_rate = parting / (gap * gap)
            size = min(a.size, b.size) + GRADING * gap
            if squared_turn * size * size > (TURN * gap) ** 2:
                size = max(rules.finest, TURN * gap / math.sqrt(squared_turn))
            a.size, b.size = min(a.size, size), min(b.size, size)
    return strain_rate

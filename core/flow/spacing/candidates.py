"""Spreads points evenly through all cells, as seeds for the places that no line leads to."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.flow.blocks import LatticeBlock, structured_cells
from strandline.core.flow.field import flow_at
from strandline.core.flow.locator import Locator
from strandline.core.flow.sampling.cells import HEXAHEDRON, corner_weights
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.model import Domain
from strandline.core.flow.spacing.wall_steps import facet_of, flow_on_wall
from strandline.core.kernels.hashing import hash_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import VECTOR, put
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, norm, row, scaled, subtract
from strandline.core.progress import SILENT, Progress

CANDIDATE = np.dtype(
    [("position", *VECTOR), ("host", np.int64), ("inverse_speed", np.float64), ("is_covered", np.bool_)], align=True
)

_REMEMBERED = 1 << 16  # bins. Cells come in the order of space, so a bin that is forgotten is seldom met again.
_AT_A_TIME = 1 << 18  # points


class Patches(NamedTuple):
    """Hexahedra that cover a domain: its cells, with repeated corners where need be, or a whole lattice each."""

    points: np.ndarray
    corners: np.ndarray  # int32 (n, 8)
    hosts: np.ndarray
    sides: np.ndarray  # float32 (n, 3): their lengths, in diagonals of the domain
    volume: float
    area: float  # of their middle layers


class Coverage:
    """The extent of a locator's cells, or of a wall's triangles, from which candidates are taken."""

    def __init__(self, locator: Locator, triangles: np.ndarray) -> None:
        self._low = tuple(locator.low.tolist())
        self._diagonal = locator.diagonal
        self._is_flat = locator.normal is not None or len(triangles) > 0
        grid = locator.grid
        corners = triangles["corners"][:, [0, 1, 2, 2] * 2] if len(triangles) else grid.cells["corners"]
        self._parts = [self._measured(grid.points, corners, np.arange(len(corners), dtype=np.int64))]
        lattices = [block for block in locator.blocks if isinstance(block, LatticeBlock)]
        if lattices:
            points = np.concatenate([_corners_of(block) for block in lattices])
            corners = np.arange(len(points), dtype=np.int32).reshape(-1, 8)
            self._parts.append(self._measured(points, corners, -2 - np.arange(len(lattices), dtype=np.int64)))

    @property
    def dimension(self) -> int:
        return 2 if self._is_flat else 3

    def width_of(self, count: float) -> float:
        """The side of a cube, or on a surface of a square, of which `count` are as large as the domain."""
        size = sum(part.area if self._is_flat else part.volume for part in self._parts)
        return float(self._diagonal * (size / count) ** (1 / self.dimension))

    def work(self, spacing: float) -> float:
        """How many points are looked at for this spacing, beyond one in each cell."""
        return sum(_count_points(part.sides, self._diagonal / spacing) - len(part.sides) for part in self._parts)

    def candidates(self, domain: Domain, spacing: float, progress: Progress = SILENT) -> np.ndarray:
        """About one CANDIDATE in each cube of this `spacing` in which there is a flow to follow."""
        seen = np.zeros(_REMEMBERED, np.uint64)
        room = np.zeros(_AT_A_TIME, CANDIDATE)
        found = [room[:0]]
        for part in self._parts:
            cursor = np.zeros(2, np.int64)
            while cursor[0] < len(part.sides):
                count = _scatter(domain, part, self._diagonal / spacing, self._low, spacing, cursor, seen, room)
                found.append(room[:count].copy())
                progress(cursor[0] / len(part.sides))
        return np.concatenate(found, dtype=CANDIDATE)

    def _measured(self, points: np.ndarray, corners: np.ndarray, hosts: np.ndarray) -> Patches:
        corners = np.ascontiguousarray(corners)
        sides = np.empty((len(corners), 3), np.float32)
        return Patches(points, corners, hosts, sides, *_measure(points, corners, 1.0 / self._diagonal, sides))


def _corners_of(block: LatticeBlock) -> np.ndarray:
    """The (8, 3) corners of a lattice. Those of a flat one are listed twice."""
    ends = [np.unique([0, count - 1]) for count in block.counts]
    ids = np.ravel_multi_index(np.ix_(*ends), block.counts, order="F").ravel(order="F")
    return block.points_at(ids[structured_cells(tuple(map(len, ends)))["corners"][0]])


@kernel
def _measure(points: np.ndarray, corners: np.ndarray, zoom: float, sides: np.ndarray) -> tuple[float, float]:
    volume = area = 0.0
    for i in range(len(corners)):
        c = corners[i]
        p0, p1, p2, p3 = row(points, c[0]), row(points, c[1]), row(points, c[2]), row(points, c[3])
        p4, p5, p6, p7 = row(points, c[4]), row(points, c[5]), row(points, c[6]), row(points, c[7])
        r, sides[i, 0] = _side(subtract(p1, p0), subtract(p2, p3), subtract(p5, p4), subtract(p6, p7), zoom)
        s, sides[i, 1] = _side(subtract(p3, p0), subtract(p2, p1), subtract(p7, p4), subtract(p6, p5), zoom)
        t, sides[i, 2] = _side(subtract(p4, p0), subtract(p5, p1), subtract(p6, p2), subtract(p7, p3), zoom)
        area += norm(cross(r, s))
        volume += abs(dot(cross(r, s), t))
    return volume, area


@helper(inline=True)
def _side(a: Vector, b: Vector, c: Vector, d: Vector, zoom: float) -> tuple[Vector, float]:
    """The mean of four parallel edges, and the root of their mean squared length."""
    length = 0.5 * math.sqrt(dot(a, a) + dot(b, b) + dot(c, c) + dot(d, d))
    return scaled(add(add(a, b), add(c, d)), 0.25 * zoom), length * zoom


@helper(inline=True)
def _divisions(sides: np.ndarray, patch: int, fineness: float) -> Vector:
    """Into how many parts a patch is cut each way, if the domain's diagonal is cut into `fineness`."""
    a, b, c = scaled(row(sides, patch), fineness)
    return max(np.ceil(a), 1.0), max(np.ceil(b), 1.0), max(np.ceil(c), 1.0)


@kernel
def _count_points(sides: np.ndarray, fineness: float) -> float:
    count = 0.0
    for patch in range(len(sides)):
        a, b, c = _divisions(sides, patch, fineness)
        count += a * b * c
    return count


@kernel
def _scatter(
    domain: Domain,
    patches: Patches,
    fineness: float,
    low: Vector,
    spacing: float,
    cursor: np.ndarray,
    seen: np.ndarray,
    found: np.ndarray,
) -> int:
    """Look at as many points as `found` has room for, from the patch and the point in `cursor` on."""
    patch, number = cursor
    count = 0
    for _ in range(len(found)):
        a, b, c = _divisions(patches.sides, patch, fineness)
        across, along, up = int(a), int(b), int(c)
        local = (0.5, 0.5, 0.5)
        if across * along * up > 1:
            i, j, k = number % across, number // across % along, number // (across * along)
            local = (i + 0.5) / across, (j + 0.5) / along, (k + 0.5) / up
        weights = corner_weights(HEXAHEDRON, local)
        x = first = row(patches.points, patches.corners[patch, 0])
        for corner in range(1, 8):
            x = add_scaled(x, subtract(row(patches.points, patches.corners[patch, corner]), first), weights[corner])
        u, v, w = scaled(subtract(x, low), 1.0 / spacing)
        key = hash_of(int(u) + (int(v) << 21) + (int(w) << 42))
        slot = (key >> np.uint64(32)) & np.uint64(len(seen) - 1)
        if seen[slot] != key:
            inverse_speed = _inverse_speed(domain, patches, patch, weights, x)
            if 0.0 < inverse_speed < np.inf and inverse_speed * domain.terminal_speed <= 1.0:
                seen[slot] = key
                put(found[count].position, x)
                found[count].host = patches.hosts[patch]
                found[count].inverse_speed = inverse_speed
                count += 1
        number += 1
        if number == across * along * up:
            patch += 1
            number = 0
            if patch == len(patches.sides):
                break
    cursor[0], cursor[1] = patch, number
    return count


@helper(inline=True)
def _inverse_speed(domain: Domain, patches: Patches, patch: int, weights: tuple[float, ...], x: Vector) -> float:
    """At a point with these weights. Only in a lattice must it be searched for."""
    host = patches.hosts[patch]
    if host < NOWHERE:
        return flow_at(domain.field, x, 0.0, host, 1.0).inverse_speed
    if len(domain.triangles):
        return flow_on_wall(facet_of(domain, host), x, 1.0).inverse_speed
    velocity = (0.0, 0.0, 0.0)
    for corner in range(8):
        velocity = add_scaled(velocity, row(domain.field.vectors, patches.corners[patch, corner]), weights[corner])
    return 1.0 / norm(velocity) / domain.field.unit

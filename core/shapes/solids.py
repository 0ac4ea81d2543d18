"""The one definition of inside: the union of closed shells and volumes, less their cavities, and its boundary.

Shells come from how faces are connected. Faces are then cut where others pass through them, and a point just off each
side of every fragment tells which shells lie in which, and which fragments are buried.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.labels import connected_labels, renumbered
from strandline.core.indexing.runs import take_runs
from strandline.core.progress import Progress
from strandline.core.shapes.cutting import Fragments, Mesh, cut_faces
from strandline.core.shapes.rays import Walls, build_walls, list_enclosing, new_ray
from strandline.core.shapes.shells import Faces, closed_faces, closure_codes, faces_of, paired_sides, shells_of
from strandline.core.shapes.welding import EDGE_SHARE, Welded, edge_keys, longest_sides, weld
from strandline.core.threads import run_chunks

_CHUNK = 1 << 14
_NO_VOLUME = 1e-9  # of the volume that a shell's faces sweep out: what is left if they face both ways
_SMALLER = 1 - 1e-6  # a shell that fills more of another than this is a copy of it, and no cavity


class Solids(NamedTuple):
    """What some triangles enclose."""

    walls: Walls
    boundary: np.ndarray  # (k, 3, 3): what is not buried of the triangles, open ones included
    links: np.ndarray  # (l, 2): triangles of one region, which are on a cavity and its solid, or on two sides of a seam
    of_shells: np.ndarray  # (shells,): a triangle of each
    buried: np.ndarray  # the triangles that are buried, if only in part; but only one of a triangle's copies


class _Sorted(NamedTuple):
    """Faces in their shells. The closed ones come first, and only they have a shell and a step."""

    triangles: np.ndarray
    sources: np.ndarray  # one of the given triangles that each face is
    patches: np.ndarray
    shells: np.ndarray
    steps: np.ndarray
    is_wound: np.ndarray  # (shells,)
    volumes: np.ndarray  # (shells,): negative if it faces inward, and 0 if it has no direction
    surface: Faces  # the closed faces that bound no volume cells, which are the very first


class _Probes(NamedTuple):
    """Places on faces, with the shells that enclose a point just off each side. Place i has the sides 2i and 2i + 1."""

    faces: np.ndarray  # (places,)
    sides: np.ndarray  # (pairs,), rising
    shells: np.ndarray  # (pairs,)


def solids_of(corners: np.ndarray, pieces: np.ndarray, progress: Progress) -> Solids:
    """Find the solids of (m, 3, 3) `corners`. `pieces` labels the faces of each piece of a volume, and others -1."""
    scale = math.ldexp(1.0, min(-math.frexp(np.abs(corners).max())[1], 1000))
    welded = weld(corners)
    welded = Welded(welded.points * scale, welded.triangles, welded.rounding * scale)
    progress(0.1)
    faces = _sort(welded, pieces)
    progress(0.2)
    corners = welded.points[faces.triangles]
    normals, areas = _normals_and_areas(corners)
    typical = float(np.median(longest_sides(corners))) if len(corners) else 0.0
    gap = min(2 * float(np.linalg.norm(welded.rounding)), EDGE_SHARE * typical)
    mesh = Mesh(welded.points, faces.triangles, normals, faces.patches, gap)
    walls = build_walls(corners[: len(faces.shells)], faces.shells, faces.steps, faces.is_wound, scale)
    if not len(faces.shells):
        none = faces.shells
        return Solids(walls, welded.points[welded.triangles] / scale, none.reshape(0, 2), none, none)
    _mend_steps(walls, mesh, faces, areas, progress.stage(0.2, 0.3))

    fragments, is_touched = cut_faces(mesh, walls, progress.stage(0.3, 0.7))
    whole, place_of_whole, centres, centre_faces = _places(mesh, fragments, is_touched, areas)
    probes = _probe(walls, mesh, centres, centre_faces, progress.stage(0.7, 1.0))
    cavities, hosts = _mark_cavities(walls, probes, faces.volumes)
    walls = walls._replace(hollows=np.sort(cavities * len(walls.signs) + hosts))
    depths = _solids_round(walls, probes, len(centres))
    is_hollow = np.bincount(probes.sides, walls.signs[probes.shells] < 0, 2 * len(centres)).reshape(-1, 2) > 0
    is_in_void = (is_hollow & (depths == 0)).min(axis=1) & (centre_faces < len(faces.shells))
    is_buried = (depths.min(axis=1) > 0) | is_in_void

    is_shown = ~is_buried[len(centres) - len(fragments.faces) :]
    is_partly_buried = np.zeros(len(corners), bool)
    is_partly_buried[fragments.faces[~is_shown]] = True
    stays = ~is_partly_buried
    stays[whole] = ~is_buried[place_of_whole]
    boundary = np.concatenate([corners[stays], fragments.corners[is_shown & is_partly_buried[fragments.faces]]])
    source_of_shell = np.empty(len(walls.signs), np.int64)
    source_of_shell[faces.shells] = faces.sources[: len(faces.shells)]
    links = np.concatenate([np.column_stack([cavities, hosts]), _seams(probes, walls.signs, depths)])
    walls = walls._replace(has_seams=bool(is_buried.any()))
    return Solids(walls, boundary / scale, source_of_shell[links], source_of_shell, faces.sources[~stays])


def _normals_and_areas(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals))
    return normals / np.where(lengths > 0, lengths, 1.0)[:, None], lengths / 2


def _sort(welded: Welded, pieces: np.ndarray) -> _Sorted:
    """Sort the faces of surfaces into shells. Each piece of a volume is a shell too, whose inside goes by parity."""
    points, triangles, _ = welded
    on_surface = np.flatnonzero(pieces < 0)
    every = faces_of(triangles[on_surface], len(points))
    sources = np.empty(len(every.triangles), np.int64)
    sources[every.of_triangles[every.of_triangles >= 0]] = on_surface[every.of_triangles >= 0]
    is_closed = closed_faces(every)
    surface = every.take(is_closed)
    shells = patches = steps = np.empty(0, np.int64)
    is_wound = np.empty(0, bool)
    volumes = np.empty(0)
    if is_closed.any():
        corners = points[surface.triangles]
        normals, areas = _normals_and_areas(corners)
        shells, patches, windings, steps, is_wound = shells_of(surface, areas)
        centres = np.column_stack([np.bincount(shells, each) / np.bincount(shells) for each in corners[:, 0].T])
        cones = np.einsum("ij,ij->i", corners[:, 0] - centres[shells], normals) * areas * np.sign(windings) / 3
        volumes = np.bincount(shells, cones).astype(float)
        volumes[np.abs(volumes) <= _NO_VOLUME * np.bincount(shells, np.abs(cones))] = 0.0

    a, b, c = triangles.T
    on_volume = np.flatnonzero((pieces >= 0) & (a != b) & (b != c) & (c != a))
    labels = renumbered(pieces[on_volume])
    count = labels.max(initial=-1) + 1
    return _Sorted(
        np.concatenate([surface.triangles, triangles[on_volume], every.triangles[~is_closed]]),
        np.concatenate([sources[is_closed], on_volume, sources[~is_closed]]),
        np.concatenate([patches, len(patches) + labels, np.full(np.count_nonzero(~is_closed), -1, np.int64)]),
        np.append(shells, len(is_wound) + labels),
        np.append(steps, np.ones(len(labels), np.int64)),
        np.append(is_wound, np.zeros(count, bool)),
        np.append(volumes, np.zeros(count)),
        surface,
    )


def _mend_steps(walls: Walls, mesh: Mesh, faces: _Sorted, areas: np.ndarray, progress: Progress) -> None:
    """Give closure codes to the shells whose winding leaks, or cancels on both sides of a patch."""
    count = len(faces.surface.triangles)
    shells = walls.shells[:count]
    patches = mesh.patches[:count]
    tested = _largest_of(patches, areas[:count])
    tested = tested[np.bincount(shells[tested])[shells[tested]] > 1]
    probes = _probe(walls, mesh, mesh.points[mesh.triangles[tested]].mean(axis=1), tested, progress.stage(0.0, 0.5))
    places = probes.sides // 2
    bounds_nothing = np.ones(len(tested), bool)
    bounds_nothing[places[probes.shells == shells[tested][places]]] = False
    walls.is_wound[shells[tested[bounds_nothing]]] = False
    coded = np.flatnonzero(~walls.is_wound[shells])
    if len(coded):
        edges = faces.surface.edges[coded] * len(walls.signs) + shells[coded, None]
        walls.steps[coded] = closure_codes(renumbered(edges.ravel()), patches[coded], progress.stage(0.5, 1.0))


def _largest_of(labels: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """The largest face with each label."""
    largest = np.empty(labels.max(initial=-1) + 1, np.int64)
    rising = np.argsort(areas, kind="stable")
    largest[labels[rising]] = rising
    return largest


def _places(
    mesh: Mesh, fragments: Fragments, is_touched: np.ndarray, areas: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the faces that are not cut and the place that speaks for each, and all places with their faces.

    Faces that nothing touches share a place with their like neighbours. The places of the fragments come last.
    """
    is_whole = np.ones(len(areas), bool)
    is_whole[fragments.faces] = False
    whole = np.flatnonzero(is_whole)
    edges = renumbered(edge_keys(mesh.triangles, len(mesh.points)).ravel())
    first, second = (sides // 3 for sides in paired_sides(edges))
    # Where a seam does not match, faces lie on their own neighbours. Some edge there does not have two faces.
    is_irregular = np.zeros(len(mesh.points), bool)
    is_irregular[mesh.triangles[(np.bincount(edges)[edges] != 2).reshape(-1, 3).any(axis=1)]] = True
    is_touched = is_touched | (is_irregular[mesh.triangles].any(axis=1) & (mesh.patches >= 0))
    joins = ~is_touched[first] & ~is_touched[second] & (mesh.patches[first] == mesh.patches[second])
    groups = renumbered(connected_labels(first[joins], second[joins], len(areas))[whole])
    speakers = whole[_largest_of(groups, areas[whole])]
    centres = np.concatenate([mesh.points[mesh.triangles[speakers]].mean(axis=1), fragments.centres])
    return whole, groups, centres, np.append(speakers, fragments.faces)


def _probe(walls: Walls, mesh: Mesh, centres: np.ndarray, faces: np.ndarray, progress: Progress) -> _Probes:
    offsets = mesh.gap * mesh.normals[faces]
    points = np.stack([centres + offsets, centres - offsets], axis=1).reshape(-1, 3)

    def enclose(start: int, stop: int) -> np.ndarray:
        ray = new_ray(walls)
        parts = []
        while start < stop:
            pairs = np.empty((stop - start + len(walls.signs), 2), np.int64)
            count, start = list_enclosing(walls, points[:stop], start, ray, pairs)
            parts.append(pairs[:count])
        return np.concatenate(parts)

    sides, shells = np.concatenate([np.empty((0, 2), np.int64), *run_chunks(enclose, len(points), _CHUNK, progress)]).T
    return _Probes(faces, sides, shells)


def _mark_cavities(walls: Walls, probes: _Probes, volumes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Set the signs of the shells, and return the pairs of a cavity and a solid that it is taken out of.

    A shell is a cavity if the smallest that it lies wholly in is a solid that faces the other way. It is taken out of
    all that it lies wholly in. If there are none, several larger solids that face the other way may hold it together.
    """
    count = len(volumes)
    if not volumes.min() < 0 < volumes.max():
        return np.empty(0, np.int64), np.empty(0, np.int64)
    owners = np.append(walls.shells, -1)[np.minimum(probes.faces, len(walls.shells))][probes.sides // 2]
    is_own = owners == probes.shells
    totals = np.bincount(owners[is_own], minlength=count)  # of the sides that are in their face's own shell
    sizes = np.abs(volumes)
    is_inner = np.isin(probes.sides, probes.sides[is_own]) & (sizes[owners] < _SMALLER * sizes[probes.shells])
    sides, owners, outer = probes.sides[is_inner], owners[is_inner], probes.shells[is_inner]
    is_opposed = np.sign(volumes[owners]) * np.sign(volumes[outer]) < 0
    covered = np.bincount(owners[is_opposed][np.unique(sides[is_opposed], return_index=True)[1]], minlength=count)
    keys, shared = np.unique(owners * count + outer, return_counts=True)
    inner, outer = np.divmod(keys, count)
    lies_in = shared == totals[inner]
    is_opposed = np.sign(volumes[inner]) * np.sign(volumes[outer]) < 0
    has_parent = np.bincount(inner[lies_in], minlength=count) > 0
    is_host = np.where(has_parent[inner], lies_in, is_opposed & (covered == totals)[inner])
    inner, outer, is_opposed = inner[is_host], outer[is_host], is_opposed[is_host]
    starts = np.searchsorted(inner, np.arange(count + 1, dtype=np.int64))
    for shell in np.argsort(-sizes, kind="stable").tolist():
        if starts[shell] < starts[shell + 1]:
            smallest = starts[shell] + sizes[outer[starts[shell] : starts[shell + 1]]].argmin()
            if is_opposed[smallest] and walls.signs[outer[smallest]] > 0:
                walls.signs[shell] = -1
    is_pair = (walls.signs[inner] < 0) & (walls.signs[outer] > 0)
    return inner[is_pair], outer[is_pair]


def _solids_round(walls: Walls, probes: _Probes, count: int) -> np.ndarray:
    """The (places, 2) numbers of solids that hold each side of `count` places outside their cavities."""
    shells = len(walls.signs)
    starts = np.searchsorted(walls.hollows, shells * np.arange(shells + 1, dtype=np.int64))
    pairs, offsets = take_runs(starts, probes.shells)
    hollowed = np.repeat(probes.sides, np.diff(offsets)) * shells + walls.hollows[pairs] % shells
    holds = (walls.signs[probes.shells] > 0) & ~np.isin(probes.sides * shells + probes.shells, hollowed)
    return np.bincount(probes.sides[holds], minlength=2 * count).reshape(-1, 2)


def _seams(probes: _Probes, signs: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """The (l, 2) solids that meet face to face: one of them ends where the other begins."""
    is_seam = (depths[:, 0] == depths[:, 1]) & (depths[:, 0] > 0)
    chosen = is_seam[probes.sides // 2] & (signs[probes.shells] > 0)
    keys, uses = np.unique(probes.sides[chosen] // 2 * len(signs) + probes.shells[chosen], return_counts=True)
    places, shells = np.divmod(keys[uses == 1], len(signs))
    return np.column_stack([shells[:-1], shells[1:]])[places[:-1] == places[1:]]

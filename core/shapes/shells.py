"""Sorts welded triangles into closed shells, by how they are connected.

A *face* is a triangle together with its copies. A *patch* is a set of faces joined across edges at which exactly two
meet. A *shell* is a patch that is closed by itself, or else patches that close each other where three or more meet.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.labels import connected_labels, renumbered
from strandline.core.progress import Progress
from strandline.core.shapes.welding import edge_keys, row_ids


class Faces(NamedTuple):
    """The different triangles of a mesh, without those that have a corner twice."""

    triangles: np.ndarray  # (f, 3) ids of points, wound as the first copy is
    windings: np.ndarray  # (f,): the copies that are wound that way, less those that are wound the other way
    edges: np.ndarray  # (f, 3): numbers from 0, of the edge from each corner to the next
    of_triangles: np.ndarray  # (m,): the face of each triangle of the mesh, or -1

    def take(self, mask: np.ndarray) -> Faces:
        """Only the faces in a mask."""
        new_ids = np.append(np.where(mask, np.cumsum(mask, dtype=np.int64) - 1, -1), -1)
        return Faces(self.triangles[mask], self.windings[mask], self.edges[mask], new_ids[self.of_triangles])


class Shells(NamedTuple):
    """How closed faces make up shells."""

    labels: np.ndarray  # (f,): each face's shell
    patches: np.ndarray  # (f,)
    windings: np.ndarray  # (f,): as in `Faces`, but with each patch wound as most of its area is
    steps: np.ndarray  # (f,): what crossing a face against its normal adds to the shell's winding number
    is_wound: np.ndarray  # (shells,): whether those steps add up to the same along every way to a point


def faces_of(triangles: np.ndarray, point_count: int) -> Faces:
    """Merge the copies among (m, 3) `triangles`."""
    a, b, c = triangles.T
    proper = np.flatnonzero((a != b) & (b != c) & (c != a))
    ids = row_ids(np.sort(triangles[proper], axis=1))
    firsts = np.empty(ids.max(initial=-1) + 1, np.int64)
    firsts[ids[::-1]] = proper[::-1]
    senses = np.sign(b - a) * np.sign(c - b) * np.sign(c - a)
    windings = np.bincount(ids, senses[proper], len(firsts)).astype(np.int64) * senses[firsts]
    of_triangles = np.full(len(triangles), -1, np.int64)
    of_triangles[proper] = ids
    edges = renumbered(edge_keys(triangles[firsts], point_count).ravel()).reshape(-1, 3)
    return Faces(triangles[firsts], windings, edges, of_triangles)


def closed_faces(faces: Faces) -> np.ndarray:
    """A mask of the faces that remain when those at an open edge are taken away, again and again."""
    closed = np.ones(len(faces.edges), bool)
    edges = faces.edges
    while len(edges):
        is_at_rim = (np.bincount(edges.ravel())[edges] == 1).any(axis=1)
        if not is_at_rim.any():
            break
        patches = patches_of(edges)
        stays = ~np.isin(patches, patches[is_at_rim])
        closed[closed] = stays
        edges = edges[stays]
    return closed


def patches_of(edges: np.ndarray) -> np.ndarray:
    """Label faces by their patch, given their (f, 3) edges."""
    first, second = paired_sides(edges)
    return connected_labels(first // 3, second // 3, len(edges))


def paired_sides(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two places in `edges.ravel()` of each edge at which exactly two faces meet."""
    flat = edges.ravel()
    is_pair = np.bincount(flat) == 2
    places = np.arange(len(flat), dtype=np.int64)
    first, second = np.empty((2, len(is_pair)), np.int64)
    first[flat[::-1]] = places[::-1]
    second[flat] = places
    return first[is_pair], second[is_pair]


def shells_of(faces: Faces, areas: np.ndarray) -> Shells:
    """Sort at least one closed face, with these (f,) areas, into shells."""
    directions = np.sign(np.roll(faces.triangles, -1, axis=1) - faces.triangles)
    patches, turns = turned_alike(faces.edges, directions.ravel())
    weights = areas + np.finfo(float).tiny
    votes = np.bincount(patches, weights * turns * faces.windings)
    copies = np.bincount(patches, weights * np.abs(faces.windings))
    patch_areas = np.bincount(patches, weights)
    majorities = (np.sign(votes) * np.round(copies / patch_areas)).astype(np.int64)
    windings = turns * majorities[patches]

    # Patches that are not closed by themselves are joined at the edges where they end.
    branching = np.flatnonzero(np.bincount(faces.edges.ravel())[faces.edges.ravel()] > 2)
    end_edges, end_patches = _patch_ends(faces.edges.ravel()[branching], patches[branching // 3], len(votes))
    is_same_edge = end_edges[1:] == end_edges[:-1]
    labels = connected_labels(end_patches[1:][is_same_edge], end_patches[:-1][is_same_edge], len(votes))
    is_alone = (np.bincount(labels)[labels] == 1)[patches]
    windings[is_alone] = np.sign(windings[is_alone])
    steps = np.where(is_alone, turns, windings)

    labels = labels[patches]
    flows = (directions * steps[:, None]).ravel()
    keys = renumbered(faces.edges.ravel() * (labels.max() + 1) + np.repeat(labels, 3))
    leaks = (np.bincount(keys, flows) != 0)[keys].reshape(-1, 3).any(axis=1)
    return Shells(labels, patches, windings, steps, np.bincount(labels, leaks) == 0)


def closure_codes(edges: np.ndarray, patches: np.ndarray, progress: Progress) -> np.ndarray:
    """An (f,) code for each face, such that the codes round every edge cancel under exclusive or.

    Each bit marks a random closed surface among the faces. So the codes along a ray cancel unless it starts inside
    some closed surface, however the faces are wound. This is Gaussian elimination, with an equation for each edge.
    """
    patches = renumbered(patches)
    count = int(patches.max()) + 1
    end_edges, end_patches = _patch_ends(edges.ravel(), np.repeat(patches, 3), count)
    rows = np.split(end_patches, np.flatnonzero(np.diff(end_edges)) + 1)
    equations: dict[int, set[int]] = {}  # by their highest patch
    for done, row in enumerate(rows):
        if done % 4096 == 0:
            progress(done / len(rows))
        equation = set(row.tolist())
        while equation and (highest := max(equation)) in equations:
            equation ^= equations[highest]
        if equation:
            equations[highest] = equation
    source = random.Random(0)
    codes = [0] * count
    for patch in range(count):
        code = 0 if patch in equations else source.getrandbits(62)
        for other in equations.get(patch, ()):
            code ^= codes[other]
        codes[patch] = code
    return np.array(codes, np.int64)[patches]


def _patch_ends(edges: np.ndarray, patches: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of an edge and one of `count` patches that occur an odd number of times, in the order of the edges."""
    keys, uses = np.unique(edges * count + patches, return_counts=True)
    return np.divmod(keys[uses % 2 == 1], count)


def turned_alike(edges: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each face's patch, and 1 or -1: the turn that winds it as the rest of that patch."""
    first, second = paired_sides(edges)
    differs = directions[first] == directions[second]
    # Face i has the sides 2i and 2i + 1, and each side of a patch is one component.
    fronts = first // 3 * 2
    others = second // 3 * 2 + differs
    sides = connected_labels(np.append(fronts, fronts + 1), np.append(others, others ^ 1), 2 * len(edges))
    front, back = sides[::2], sides[1::2]
    return renumbered(np.minimum(front, back)), np.where(front <= back, 1, -1).astype(np.int64)

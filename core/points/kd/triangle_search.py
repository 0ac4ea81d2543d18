"""Kernels that search a kd-tree of triangles, eight at a time.

A leaf's rows are the three corners, the unit normal and the id. A triangle with no area has a zero normal.
"""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lane_vectors import broadcast, squared_segment_distances
from strandline.core.kernels.lanes import Lanes, doubles, minimum, where_less
from strandline.core.kernels.vectors import Vector, cross, dot, row, set_row, squared_distance, subtract
from strandline.core.points.batches import Answers
from strandline.core.points.kd.discs import CORNERS, NORMAL, lane_vector
from strandline.core.points.kd.tree import KdTree
from strandline.core.points.kd.walk import (
    NO_BOUND,
    Walk,
    better_of,
    leaf_row,
    load_vectors,
    next_leaf,
    start_walk,
)
from strandline.core.shapes.primitives import closest_on_triangle

_A, _B, _C = CORNERS
_ID = NORMAL + 3


@kernel
def search_triangles(
    tree: KdTree, walk: Walk, queries: np.ndarray, rows: np.ndarray, found: Answers, closest: np.ndarray
) -> None:
    """Put the nearest triangle to each query, and the closest point on it, in that query's entry of `rows`.

    The queries come in the order in which they are answered, so that no search waits for its query to load.
    """
    for place, i in enumerate(rows):
        q = row(queries, place)
        best = NO_BOUND
        best_id = -1.0
        best_leaf = 0
        level = start_walk(tree, walk, q, np.inf)
        while True:
            leaf = next_leaf(tree, walk, level, q, np.inf, best, best_id)
            if leaf < 0:
                break
            level = 0
            earlier = best_id
            ids = leaf_row(tree, leaf, _ID)
            squared_distances = _squared_triangle_distances(tree, leaf, q)
            squared_distances = where_less(
                ids, doubles(np.inf), squared_distances, doubles(np.inf)
            )  # spare lanes have infinite ids
            best, best_id = better_of(squared_distances, ids, best, best_id)
            if best_id != earlier:
                best_leaf = leaf
        lane = 0
        while tree.leaves[best_leaf, _ID, lane] != best_id:
            lane += 1
        point = _closest_point(tree, best_leaf, lane, q)
        found.ids[i] = best_id
        found.squared_distances[i] = squared_distance(q, point)
        set_row(closest, i, point)


@helper(inline=True)
def _squared_triangle_distances(tree: KdTree, leaf: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to a leaf's triangles.

    Each is the height over the face if `q` is above it, and else the distance to the nearest edge.
    """
    p = broadcast(q)
    start = leaf * (_ID + 1)
    a = load_vectors(tree.leaves, start + _A)
    b = load_vectors(tree.leaves, start + _B)
    c = load_vectors(tree.leaves, start + _C)
    normal = load_vectors(tree.leaves, start + NORMAL)
    to_ab, within_ab = _edge(p, a, b, normal)
    to_bc, within_bc = _edge(p, b, c, normal)
    to_ca, within_ca = _edge(p, c, a, normal)
    height = dot(subtract(p, a), normal)
    within = minimum(minimum(within_ab, within_bc), within_ca)
    return where_less(doubles(0.0), within, height * height, minimum(minimum(to_ab, to_bc), to_ca))


@helper(inline=True)
def _edge(p: Lanes, start: Lanes, end: Lanes, normal: Lanes) -> tuple[Lanes, Lanes]:
    """Return the squared distance to an edge, and a number that is positive on the triangle's side of it."""
    side = dot(cross(subtract(end, start), subtract(p, start)), normal)
    return squared_segment_distances(p, start, end), side


@helper(inline=True)
def _closest_point(tree: KdTree, leaf: int, lane: int, q: Vector) -> Vector:
    a = lane_vector(tree.leaves, leaf, _A, lane)
    b = lane_vector(tree.leaves, leaf, _B, lane)
    c = lane_vector(tree.leaves, leaf, _C, lane)
    if lane_vector(tree.leaves, leaf, NORMAL, lane) != (0.0, 0.0, 0.0):
        return closest_on_triangle(q, a, b, c)
    closest = a
    for start, end in ((a, b), (b, c), (c, a)):
        point = closest_on_triangle(q, start, end, end)
        if squared_distance(q, point) < squared_distance(q, closest):
            closest = point
    return closest

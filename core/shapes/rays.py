"""Tells which shells enclose a point, from the faces that a ray from it crosses."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.box_tree import box_tree
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, row, scaled, subtract
from strandline.core.shapes.primitives import line_crossing
from strandline.core.shapes.tree import LEAF_SIZE, STACK_SIZE, leaf_order, leaf_primitives

_RAY = (0.5377261948301, 0.6931471805599, 0.4799831704127)
_ASIDE = (0.3183098861838, -0.2071067811865, 0.1386294361120)
"""No mesh lines up with these, so a ray grazes no edge, and a step aside leaves any seam. That is shorter than 1."""


class Walls(NamedTuple):
    """The closed faces of a shape in a tree of boxes, laid out as a `ShapeTree` is."""

    boxes: np.ndarray  # (nodes, 2, 3)
    reaches: np.ndarray  # (nodes, 2, 3): the box of all the shells that have a face in a node
    corners: np.ndarray  # (f, 3, 3), times `scale`
    faces: np.ndarray  # (f,): the number of each among the faces that were given, by which the next two are indexed
    shells: np.ndarray  # (f,)
    steps: np.ndarray  # (f,): a step of the winding number in a shell that is wound, and else a closure code
    extents: np.ndarray  # (shells, 2, 3): their boxes
    is_wound: np.ndarray  # (shells,)
    signs: np.ndarray  # (shells,): 1 for a solid, -1 for a cavity
    hollows: np.ndarray  # rising: a cavity times the number of shells, plus a solid that it is taken out of
    regions: np.ndarray  # (shells,)
    region: int  # the one that counts, or -1 for all
    scale: float
    has_seams: bool  # some faces are buried, and there may be a crack of a rounding's width between two of them


class Ray(NamedTuple):
    """One thread's room to work."""

    stack: np.ndarray
    totals: np.ndarray  # (shells,): all zero between rays
    is_met: np.ndarray  # (shells,): all False between rays
    found: np.ndarray  # (shells,)


def build_walls(
    corners: np.ndarray, shells: np.ndarray, steps: np.ndarray, is_wound: np.ndarray, scale: float
) -> Walls:
    """Build the tree of faces that have been scaled already. There may be none. Every shell starts as a solid."""
    order = leaf_order(corners)
    corners = corners[order]
    a, b, c = corners.transpose(1, 0, 2)
    lows, highs = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    boxes = box_tree(lows, highs, LEAF_SIZE)
    owners = shells[order]
    grouped = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[grouped], np.arange(len(is_wound), dtype=np.int64))
    lows, highs = np.minimum.reduceat(lows[grouped], starts), np.maximum.reduceat(highs[grouped], starts)
    reaches = box_tree(lows[owners], highs[owners], LEAF_SIZE)
    extents = np.stack([lows, highs], axis=1)
    signs = np.ones(len(is_wound), np.int64)
    hollows = np.empty(0, np.int64)
    return Walls(
        boxes, reaches, corners, order, shells, steps, extents, is_wound, signs, hollows, 0 * signs, -1, scale, False
    )


@cache
def no_walls() -> Walls:
    """The walls of a shape that has no inside."""
    none = np.empty(0, np.int64)
    return build_walls(np.empty((0, 3, 3)), none, none, np.empty(0, bool), 1.0)


def new_ray(walls: Walls) -> Ray:
    count = len(walls.signs)
    return Ray(
        np.empty(STACK_SIZE, np.int64), np.zeros(count, np.int64), np.zeros(count, bool), np.empty(count, np.int64)
    )


@helper
def is_enclosed(walls: Walls, p: Vector, clearance: float, ray: Ray) -> bool:
    """Say whether `p` is in a solid, and in none of its cavities. The boundary must be `clearance` or more away."""
    if not walls.has_seams:
        return _is_in_solid(walls, scaled(p, walls.scale), ray)
    # All within the clearance is on one side. Of two points there, one may be in a crack, but not both.
    for share in (1.0, -0.6180339887499):
        if _is_in_solid(walls, scaled(add_scaled(p, _ASIDE, share * clearance), walls.scale), ray):
            return True
    return False


@helper(inline=True)
def _is_in_solid(walls: Walls, p: Vector, ray: Ray) -> bool:
    found = ray.found[: _enclosing(walls, p, ray)]
    for solid in found:
        if walls.signs[solid] > 0 and (walls.region < 0 or walls.regions[solid] == walls.region):
            for other in found:
                key = other * len(walls.signs) + solid
                place = np.searchsorted(walls.hollows, key)
                if place < len(walls.hollows) and walls.hollows[place] == key:
                    break
            else:
                return True
    return False


@helper(inline=True)
def _is_reached(walls: Walls, node: int, p: Vector) -> bool:
    """Say whether the ray meets a node's box, and starts in the box of one of its shells."""
    enter = 0.0
    leave = np.inf
    for axis in range(3):
        enter = max(enter, (walls.boxes[node, 0, axis] - p[axis]) / _RAY[axis])
        leave = min(leave, (walls.boxes[node, 1, axis] - p[axis]) / _RAY[axis])
    return enter <= leave and _is_in_box(walls.reaches, node, p)


@helper
def _enclosing(walls: Walls, p: Vector, ray: Ray) -> int:
    """Put the shells that enclose the scaled point `p` at the front of `ray.found`, and return how many they are."""
    met = 0
    ray.stack[0] = 1
    depth = 1
    while depth:
        depth -= 1
        node = ray.stack[depth]
        if not _is_reached(walls, node, p):
            continue
        if 2 * node < len(walls.boxes):
            ray.stack[depth] = 2 * node
            ray.stack[depth + 1] = 2 * node + 1
            depth += 2
            continue
        for place in leaf_primitives(walls.boxes, len(walls.corners), node):
            corners = walls.corners[place]
            a, b, c = row(corners, 0), row(corners, 1), row(corners, 2)
            face = walls.faces[place]
            shell = walls.shells[face]
            if not (_is_in_box(walls.extents, shell, p) and line_crossing(p, _RAY, a, b, c) > 0):
                continue
            if not ray.is_met[shell]:
                ray.is_met[shell] = True
                ray.found[met] = shell
                met += 1
            if not walls.is_wound[shell]:
                ray.totals[shell] ^= walls.steps[face]
            elif dot(cross(subtract(b, a), subtract(c, a)), _RAY) > 0:
                ray.totals[shell] += walls.steps[face]
            else:
                ray.totals[shell] -= walls.steps[face]
    count = 0
    for i in range(met):
        shell = ray.found[i]
        if ray.totals[shell] != 0:
            ray.found[count] = shell
            count += 1
        ray.totals[shell] = 0
        ray.is_met[shell] = False
    return count


@helper(inline=True)
def _is_in_box(boxes: np.ndarray, number: int, p: Vector) -> bool:
    low, high = row(boxes[number], 0), row(boxes[number], 1)
    return low[0] <= p[0] <= high[0] and low[1] <= p[1] <= high[1] and low[2] <= p[2] <= high[2]


@kernel
def list_enclosing(walls: Walls, points: np.ndarray, first: int, ray: Ray, pairs: np.ndarray) -> tuple[int, int]:
    """Fill rows of `pairs` with the number of a scaled point, from `first` on, and a shell that encloses it.

    Return the number of rows, and the first point that found no room. There must be a row for every shell.
    """
    count = 0
    for i in range(first, len(points)):
        found = _enclosing(walls, row(points, i), ray)
        if count + found > len(pairs):
            return count, i
        for j in range(found):
            pairs[count, 0] = i
            pairs[count, 1] = ray.found[j]
            count += 1
    return count, len(points)

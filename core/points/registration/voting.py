"""Finds where a model may lie in a scene, by the votes of point pairs (Drost et al. 2010).

Two points with normals have four measures that no motion changes. A pair of the scene looks up the model's pairs with
the same measures. Each of those votes for one point of the model, and one turn about its normal.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, dot, row, subtract
from strandline.core.points.registration.samples import Samples
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

_TURNS = 32
_FINE = 8  # an angle is stored in this many steps to a turn's bin
_TILTS = 5  # the bins of a sine, on each side of zero
_TILT_BINS = 2 * _TILTS + 1
_LENGTHS = 40  # the longest pair, in spacings
_KEYS = _LENGTHS * _TILT_BINS**3
_MOST_ALIKE = 96
"""Of pairs with the same measures, only this many vote. Flat faces would otherwise drown the features."""
_CHUNK = 16


class _Frames(NamedTuple):
    """Samples, in units of their spacing. Each has two axes across its normal."""

    points: np.ndarray
    first_axes: np.ndarray
    second_axes: np.ndarray
    normals: np.ndarray


class _Table(NamedTuple):
    """The model's pairs by their key. An entry is its first point, times a whole turn, plus its angle."""

    starts: np.ndarray
    entries: np.ndarray


def voted_poses(model: Samples, scene: Samples, spacing: float, voters: int, progress: Progress) -> np.ndarray:
    """Return (k, 4, 4) motions that take the model into the scene, by falling votes.

    Each of the scene's first `voters` samples names its best two: one for each side of its surface.
    """
    own = _frames_of(model, spacing)
    table, longest = _table_of(own)
    front = _frames_of(scene, spacing)
    back = front._replace(second_axes=-front.second_axes, normals=-front.normals)
    voters = min(voters, len(scene.points))

    def vote(start: int, stop: int) -> np.ndarray:
        winners = np.empty((stop - start, 2, 2), np.int64)
        tallies = np.empty((2, len(own.points) * _TURNS), np.int32)
        _vote(table, front, start, longest, tallies, winners)
        return winners

    winners = np.concatenate(run_chunks(vote, voters, _CHUNK, progress))
    poses = []
    for side, frames in enumerate((front, back)):
        ids, turns = np.divmod(winners[:, side, 0], _TURNS)
        angles = (turns[:, None] + 1) * (2 * np.pi / _TURNS)
        first, second, normals = (axes[:voters] for axes in frames[1:])
        turned = np.cos(angles) * first + np.sin(angles) * second
        there = np.stack([turned, np.cross(normals, turned), normals], axis=2)
        here = np.stack([axes[ids] for axes in own[1:]], axis=1)
        pose = np.tile(np.eye(4), (voters, 1, 1))
        pose[:, :3, :3] = there @ here
        pose[:, :3, 3] = scene.points[:voters] - np.einsum("ijk,ik->ij", pose[:, :3, :3], model.points[ids])
        poses.append(pose)
    return np.concatenate(poses)[np.argsort(-winners[:, :, 1].T.ravel(), kind="stable")]


def _frames_of(samples: Samples, spacing: float) -> _Frames:
    normals = samples.normals
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    arrays = (samples.points - samples.points[0]) / spacing, first, np.cross(normals, first), normals
    return _Frames(*map(np.ascontiguousarray, arrays))


def _table_of(model: _Frames) -> tuple[_Table, float]:
    """Return the table, and the length of its longest pairs."""
    count = len(model.points)
    slots = np.empty((_KEYS, _MOST_ALIKE), np.int32)
    counts = np.zeros(_KEYS, np.int64)
    _file_pairs(model, np.random.default_rng(0).permutation(count), slots, counts)
    entries = slots[np.arange(_MOST_ALIKE, dtype=np.int64) < counts[:, None]]
    longest = np.flatnonzero(counts).max(initial=0) // _TILT_BINS**3 + 1
    return _Table(offsets_of(counts), entries), float(longest)


@kernel
def _file_pairs(model: _Frames, strides: np.ndarray, slots: np.ndarray, counts: np.ndarray) -> None:
    """Every point files one pair in turn, so that a full key favours none of them."""
    count = len(model.points)
    for stride in strides:
        for first in range(count):
            key, _, angle = _measure(model, first, (first + stride) % count, float(_LENGTHS))
            if key >= 0 and counts[key] < _MOST_ALIKE:
                slots[key, counts[key]] = first * _TURNS * _FINE + angle
                counts[key] += 1


@kernel
def _vote(table: _Table, scene: _Frames, start: int, longest: float, tallies: np.ndarray, winners: np.ndarray) -> None:
    """For each voter from `start` on and each of its sides, write the best bin and its votes to `winners`."""
    whole = _TURNS * _FINE
    for voter in range(len(winners)):
        tallies[:] = 0
        for other in range(len(scene.points)):
            front_key, back_key, angle = _measure(scene, start + voter, other, longest)
            if front_key < 0:
                continue
            for side, key, seen in ((0, front_key, angle), (1, back_key, whole - 1 - angle)):
                for place in range(table.starts[key], table.starts[key + 1]):
                    entry = table.entries[np.uint64(place)]
                    turn = ((seen - entry) & (whole - 1)) // _FINE
                    tallies[side, np.uint64(entry // whole * _TURNS + turn)] += 1
        for side in range(2):
            best = 0
            most = -1
            for slot in range(tallies.shape[1]):  # a peak may straddle two bins
                following = slot - slot % _TURNS + (slot + 1) % _TURNS
                votes = tallies[side, np.uint64(slot)] + tallies[side, np.uint64(following)]
                if votes > most:
                    best = slot
                    most = votes
            winners[voter, side, 0] = best
            winners[voter, side, 1] = most


@helper(inline=True)
def _measure(frames: _Frames, first: int, second: int, longest: float) -> tuple[int, int, int]:
    """Return a pair's key, its key if the first normal is reversed, and its angle about that normal. -1 is no key."""
    offset = subtract(row(frames.points, second), row(frames.points, first))
    square = dot(offset, offset)
    if not 1.0 <= square < longest * longest:
        return -1, -1, 0
    x, y, z = _in_frame(frames, first, offset)
    across = math.sqrt(x * x + y * y)
    length = math.sqrt(square)
    if across < 0.5 or length >= _LENGTHS:
        return -1, -1, 0
    normal = _in_frame(frames, first, row(frames.normals, second))
    sense = math.copysign(1 / across, normal[2])
    rise = _tilt_bin(z / length)
    outward = _tilt_bin((normal[0] * x + normal[1] * y) * sense)
    sideways = _tilt_bin((normal[1] * x - normal[0] * y) * sense)
    last = _TILT_BINS - 1
    front = ((int(length) * _TILT_BINS + rise) * _TILT_BINS + outward) * _TILT_BINS + sideways
    back = ((int(length) * _TILT_BINS + last - rise) * _TILT_BINS + last - outward) * _TILT_BINS + sideways
    angle = math.floor(math.atan2(y, x) * (_TURNS * _FINE / (2 * math.pi)))
    return front, back, angle & (_TURNS * _FINE - 1)


@helper(inline=True)
def _in_frame(frames: _Frames, i: int, vector: Vector) -> Vector:
    x = dot(vector, row(frames.first_axes, i))
    y = dot(vector, row(frames.second_axes, i))
    return x, y, dot(vector, row(frames.normals, i))


@helper(inline=True)
def _tilt_bin(sine: float) -> int:
    return int(sine * _TILTS + _TILTS + 0.5)

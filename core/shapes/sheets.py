"""Sorts the triangles of surfaces that need not be closed into sheets, each of which faces one way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.shapes.shells import faces_of, turned_alike
from strandline.core.shapes.welding import weld


class Sheets(NamedTuple):
    """The different triangles of a mesh, sheet by sheet. A sheet is joined across edges at which two of them meet."""

    corners: np.ndarray  # (f, 3, 3), wound as most of their sheet's area is
    vertices: np.ndarray  # (f, 3): equal for corners that are welded
    labels: np.ndarray  # (f,), rising: the sheet
    areas: np.ndarray  # (f,)
    sources: np.ndarray  # (f,): one of the given triangles that each is

    def take(self, mask: np.ndarray) -> Sheets:
        """Only the triangles in a mask."""
        return Sheets(*(each[mask] for each in self))


def sheets_of(corners: np.ndarray) -> Sheets:
    """Sort at least one of (m, 3, 3) triangles, whose coordinates are at most about 1."""
    points, triangles, _ = weld(corners)
    faces = faces_of(triangles, len(points))
    proper = np.flatnonzero(faces.of_triangles >= 0)[::-1]
    sources = np.empty(len(faces.triangles), np.int64)
    sources[faces.of_triangles[proper]] = proper
    own = corners[sources]
    areas = np.linalg.norm(np.cross(own[:, 1] - own[:, 0], own[:, 2] - own[:, 0]), axis=1) / 2
    if not len(sources):
        return Sheets(own, faces.triangles, sources, areas, sources)
    directions = np.sign(np.roll(faces.triangles, -1, axis=1) - faces.triangles)
    labels, turns = turned_alike(faces.edges, directions.ravel())
    votes = np.bincount(labels, areas * turns * faces.windings)
    is_reversed = (turns < 0) != (votes[labels] < 0)
    own[is_reversed] = own[is_reversed, ::-1]
    vertices = np.where(is_reversed[:, None], faces.triangles[:, ::-1], faces.triangles)
    return Sheets(own, vertices, labels, areas, sources).take(np.argsort(labels, kind="stable"))

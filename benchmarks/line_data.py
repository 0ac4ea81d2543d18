"""The line sets of the benchmarks."""

from __future__ import annotations

import numpy as np
from harness import DATA
from scipy.spatial.transform import Rotation
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

from strandline.core import CurveSet
from strandline.core.curves.resampling import resample
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.filters.arrays import cells_of, points_of


def streamlines(samples: int) -> CurveSet:
    """Streamlines of a swirling updraught in the unit cube, from random seeds, at a step of 0.005."""

    def direction(p: np.ndarray) -> np.ndarray:
        x, y = p[:, 0] - 0.5 - 0.1 * np.sin(6 * p[:, 2]), p[:, 1] - 0.5 - 0.1 * np.cos(5 * p[:, 2])
        inflow = 0.15 * (p[:, 2] - 0.5)
        v = np.column_stack([inflow * x - y, inflow * y + x, 0.04 + 0.05 * np.exp(-30 * (x * x + y * y))])
        return 0.005 * v / np.linalg.norm(v, axis=1, keepdims=True)

    p = np.random.default_rng(0).random((samples // 150, 3))
    path = np.empty((len(p), 350, 3), np.float32)
    for step in range(path.shape[1]):
        path[:, step] = p
        p += direction(p + direction(p) / 2)
    inside = np.logical_and.accumulate(((path >= 0) & (path <= 1)).all(axis=2), axis=1)
    count = np.searchsorted(np.cumsum(inside.sum(axis=1)), samples) + 1
    return CurveSet(path[:count][inside[:count]], offsets_of(inside[:count].sum(axis=1)))


def atlas() -> CurveSet:
    """The real whole-brain atlas: 10,403 fibres, 2.1 million points."""
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(DATA / "tracts" / "human_atlas.vtp"))
    reader.Update()
    points = points_of(reader.GetOutput())
    offsets, connectivity = cells_of(reader.GetOutput().GetLines(), len(points))
    return CurveSet(points[connectivity], offsets)


def tractogram(fibres: int) -> CurveSet:
    """Copies of the atlas's fibres at a 3 mm step, cut to about 25 points, with 2.5 mm and 3 degrees of jitter."""
    random, coarse = np.random.default_rng(0), resample(atlas(), 3.0).curves
    copies = coarse.take(random.integers(len(coarse), size=fibres))
    own = owners_of(copies.offsets)
    keep = np.abs(np.arange(len(own)) - (copies.offsets[own] + copies.offsets[own + 1]) // 2) <= 14
    points, own = copies.points[keep], own[keep]
    offsets = offsets_of(np.bincount(own))
    middles = points[(offsets[:-1] + offsets[1:]) // 2]
    turns = Rotation.from_rotvec(random.normal(0, np.radians(3) / np.sqrt(3), (fibres, 3))).as_matrix()
    points = np.einsum("nij,nj->ni", turns[own], points - middles[own])
    points += (middles + random.normal(0, 2.5 / np.sqrt(3), (fibres, 3)))[own]
    return CurveSet(points.astype(np.float32), offsets)

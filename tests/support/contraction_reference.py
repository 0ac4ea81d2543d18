"""Fibre contraction in scipy and numpy. The tests' oracle, and the benchmark's peer. Only the resampling is shared."""

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from strandline.core.curves.resampling import resample


def plain_contraction(curves, settings):
    """For each scale: the displacement and the neighbour count of the original points."""
    even = resample(curves, 0.6 * settings.maximum_scale)
    start, offsets = even.curves.points, even.curves.offsets
    count, every = len(start), np.arange(len(start))
    own = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    ahead, behind = np.minimum(every + 1, offsets[own + 1] - 1), np.maximum(every - 1, offsets[own])

    def tangents(points):
        steps = points[ahead] - points[behind]
        return steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-30)

    p, q = cKDTree(start).query_pairs(settings.maximum_scale, output_type="ndarray").T
    direction = tangents(start)
    cosine = np.einsum("ij,ij->i", direction[p], direction[q])
    keep = (own[p] != own[q]) & (np.abs(cosine) >= np.cos(np.radians(settings.maximum_angle)))
    p, q = p[keep], q[keep]
    gaps = start[q] - start[p]
    here, there = (np.abs(np.einsum("ij,ij->i", gaps, direction[end])) / even.step for end in (p, q))
    keep = (np.minimum(here, there) <= 0.5) & (np.maximum(here, there) <= 1.5)
    p, q, lengths = p[keep], q[keep], np.linalg.norm(gaps[keep], axis=1)

    shifts = np.arange(-4, 5)
    bands = [np.exp(-(shift**2) / 8) * (own[abs(shift) :] == own[: count - abs(shift)]) for shift in shifts]
    smooth = sparse.diags(bands, shifts, format="csr")
    smooth = sparse.diags(1 / np.asarray(smooth.sum(axis=1)).ravel()) @ smooth

    results = []
    for scale in np.arange(1, settings.scales + 1) / settings.scales * settings.maximum_scale:
        near = lengths <= scale
        weights = 1 - lengths[near] / scale if settings.distance_weighting else np.ones(near.sum())
        graph = sparse.csr_matrix((weights, (p[near], q[near])), shape=(count, count))
        graph = graph + graph.T
        totals, points = np.asarray(graph.sum(axis=1)), start.copy()
        for _ in range(settings.iterations):
            move, along = smooth @ ((graph @ points - totals * points) / np.maximum(totals, 1e-3)), tangents(points)
            points += (move - along * np.einsum("ij,ij->i", move, along)[:, None]) / 2
        _keep_lengths(points, offsets, *(np.linalg.norm(each[ahead] - each, axis=1) for each in (start, points)))
        neighbours = np.bincount(p[near], minlength=count) + np.bincount(q[near], minlength=count)
        results.append((even.carry_back(points - start), even.carry_back(neighbours)))
    return results


def _keep_lengths(points, offsets, old_steps, new_steps):
    before, after = np.add.reduceat(old_steps, offsets[:-1]), np.add.reduceat(new_steps, offsets[:-1])
    wanted = np.clip(after, 0.95 * before, 1.05 * before)
    for fibre in np.flatnonzero(wanted != after):
        path, steps = points[offsets[fibre] : offsets[fibre + 1]], new_steps[offsets[fibre] : offsets[fibre + 1]]
        arcs = np.cumsum(steps) - steps
        targets = after[fibre] / 2 + (arcs - after[fibre] / 2) * wanted[fibre] / after[fibre]
        at = np.clip(np.searchsorted(arcs, targets) - 1, 0, len(path) - 2)
        path[:] = path[at] + (path[at + 1] - path[at]) * ((targets - arcs[at]) / steps[at])[:, None]

"""Finds whole curves of like shape and place, by their mean direct-flip (MDF) distance.

The distance between two curves is at least the mean of the distances between the centres of their first halves and of
their second halves. So curves are points of six dimensions in a tree of boxes, whose leaves are measured 16 at a time.
"""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

import numpy as np

from strandline.core.curves.index import check_result_count
from strandline.core.curves.nodes import Frame, frame_of, nodes_of
from strandline.core.curves.streamlines import Streamlines, as_curves
from strandline.core.errors import InputError
from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.median_split import median_split_order
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import SINGLE_LANES, Lanes, at_most, first_lane, load, minimum, root, singles, store
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

_CHUNK = 256
_SLACK = 1 + 1e-4  # bounds and distances are float32
_STACK_SIZE = 64
HIT = np.dtype([("id", "<i4"), ("distance", "<f4")])
"""Read as one int64, hits are in the order of their distances, and then of their ids."""


class _Tree(NamedTuple):
    boxes: np.ndarray  # (nodes, 2, 6) float32, round the centres of the halves
    leaves: np.ndarray  # (leaves, points, 3, 16) float32; spare lanes are NaN
    ids: np.ndarray  # (16 leaves,) int32


class _Scratch(NamedTuple):
    stack: np.ndarray
    bounds: np.ndarray  # (stack, 2): a waiting node's lower bounds, direct and flipped
    distances: np.ndarray  # (16,) float32
    bits: np.ndarray  # the same memory, as int32


class SimilarityIndex:
    """An index that finds curves by their MDF distance from other curves, exactly. Build it once, and query it often.

    Curves are resampled to `points` points. The MDF distance is the mean distance between corresponding points, in the
    better of the two directions. `streamlines` and queries are nibabel's, a `Tractogram` or a list of (n, 3) arrays.
    """

    def __init__(
        self, streamlines: Streamlines, points: int = 12, *, frame: Frame | None = None, progress: Progress = SILENT
    ) -> None:
        curves = as_curves(streamlines)
        self.count = len(curves)
        self.points = points
        self.frame = frame or frame_of(curves)
        nodes = nodes_of(curves, points, self.frame, progress.stage(0.0, 0.4))
        ids = np.flatnonzero(np.diff(curves.offsets))
        halves = _halves_of(nodes)[ids]
        # Turned alike, the curves of a bundle share their boxes whichever way they were traced.
        ways = halves[:, 3:] - halves[:, :3]
        is_turned = np.take_along_axis(ways, np.abs(ways).argmax(axis=1)[:, None], axis=1)[:, 0] < 0
        halves = np.where(is_turned[:, None], np.roll(halves, 3, axis=1), halves)
        order = median_split_order(halves, SINGLE_LANES)
        progress(0.8)
        ids = ids[order].astype(np.int32)
        leaves = np.full((-(-len(ids) // SINGLE_LANES), points, 3, SINGLE_LANES), np.nan, np.float32)
        _fill_leaves(nodes, ids, is_turned[order], leaves)
        halves = halves[order]
        self._tree = _Tree(box_tree(halves, halves, SINGLE_LANES), leaves, ids)

    def within(
        self, queries: Streamlines, radius: float, eligible: np.ndarray | None = None, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Find all curves at most `radius` from each of q query curves, among those in the (curves,) mask `eligible`.

        Returns (q + 1,) starts, (m,) ids and (m,) distances. The curves of query i are `ids[starts[i]:starts[i + 1]]`,
        nearest first.
        """
        if not isinstance(radius, numbers.Real) or not radius >= 0:
            raise InputError(f"radius must be a number that is not negative, not {radius!r}.")
        counts, hits = self._search(queries, float(radius), 0, eligible, progress)
        return offsets_of(counts), hits["id"].astype(np.int64), hits["distance"].astype(float) / self.frame.scale

    def nearest(
        self, queries: Streamlines, k: int = 1, eligible: np.ndarray | None = None, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q, k) ids and distances of the `k` nearest curves, nearest first, padded with -1 and inf.

        Only those in the (curves,) mask `eligible` count. Ties go to the lowest id.
        """
        if not isinstance(k, numbers.Integral) or k < 1:
            raise InputError(f"k must be a whole number of at least 1, not {k!r}.")
        curves = as_curves(queries)
        check_result_count(len(curves) * k, "k")
        counts, hits = self._search(curves, math.inf, int(k), eligible, progress)
        is_found = np.arange(k, dtype=np.int64) < counts[:, None]
        ids = np.full(is_found.shape, -1, np.int64)
        distances = np.full(is_found.shape, np.inf)
        ids[is_found] = hits["id"]
        distances[is_found] = hits["distance"].astype(float) / self.frame.scale
        return ids, distances

    def _search(
        self, queries: Streamlines, radius: float, k: int, eligible: np.ndarray | None, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """The number of hits of each query, and the sorted hits end to end. A `k` of 0 sets no limit on them."""
        if eligible is not None and np.shape(eligible) != (self.count,):
            raise InputError(f"eligible must have one value for each of the {self.count:,} curves.")
        allowed = np.ones(self.count, bool) if eligible is None else np.array(eligible, bool)
        nodes = nodes_of(as_curves(queries), self.points, self.frame)
        halves = _halves_of(nodes)
        counts = np.zeros(len(nodes), np.int64)
        limit = radius * self.frame.scale
        most = min(k or self.count, self.count)
        totals: list[int] = []  # the sizes of all threads' results so far

        def search(start: int, stop: int) -> np.ndarray:
            distances = np.empty(SINGLE_LANES, np.float32)
            stack = np.empty(_STACK_SIZE, np.int64)
            scratch = _Scratch(stack, np.empty((_STACK_SIZE, 2)), distances, distances.view(np.int32))
            parts = []
            while start < stop:
                hits = np.empty(most + 1024 * _CHUNK, np.int64)
                rows = slice(start, stop)
                done = _find(
                    self._tree, nodes[rows], halves[rows], allowed, limit, k, most, scratch, counts[rows], hits
                )
                ends = offsets_of(counts[start : start + done])
                for row in np.flatnonzero(np.diff(ends) > 1).tolist():
                    hits[ends[row] : ends[row + 1]].sort()
                parts.append(hits[: ends[-1]].copy())
                totals.append(int(ends[-1]))
                check_result_count(sum(totals), "the radius")
                start += done
            return np.concatenate(parts)

        parts = run_chunks(search, len(nodes), _CHUNK * (16 if k == 1 else 1), progress)
        return counts, np.concatenate([np.empty(0, np.int64), *parts]).astype("<i8", copy=False).view(HIT)


def _halves_of(nodes: np.ndarray) -> np.ndarray:
    """The (curves, 6) centres of the first and the second half of each curve. A middle node is in neither."""
    halves = np.empty((len(nodes), 6), np.float32)
    _fill_halves(nodes, halves)
    return halves


@kernel
def _fill_halves(nodes: np.ndarray, halves: np.ndarray) -> None:
    count = nodes.shape[1]
    for curve in range(len(nodes)):
        for axis in range(3):
            head = tail = 0.0
            for node in range(count // 2):
                head += nodes[curve, node, axis]
                tail += nodes[curve, count - 1 - node, axis]
            halves[curve, axis] = head / (count // 2)
            halves[curve, 3 + axis] = tail / (count // 2)


@kernel
def _fill_leaves(nodes: np.ndarray, ids: np.ndarray, is_turned: np.ndarray, leaves: np.ndarray) -> None:
    count = nodes.shape[1]
    for place, curve in enumerate(ids):
        for node in range(count):
            source = count - 1 - node if is_turned[place] else node
            for axis in range(3):
                leaves[place // SINGLE_LANES, node, axis, place % SINGLE_LANES] = nodes[curve, source, axis]


@kernel
def _find(
    tree: _Tree,
    queries: np.ndarray,
    halves: np.ndarray,
    allowed: np.ndarray,
    radius: float,
    k: int,
    most: int,
    scratch: _Scratch,
    counts: np.ndarray,
    hits: np.ndarray,
) -> int:
    """Answer queries while `hits` has room for the `most` that one can have, and say how many."""
    filled = 0
    for query in range(len(queries)):
        if filled + most > len(hits):
            return query
        if len(tree.ids) and not math.isnan(halves[query, 0]):
            counts[query] = _find_one(tree, queries[query], halves[query], allowed, radius, k, scratch, hits[filled:])
            filled += counts[query]
    return len(queries)


@helper
def _find_one(
    tree: _Tree,
    query: np.ndarray,
    halves: np.ndarray,
    allowed: np.ndarray,
    limit: float,
    k: int,
    scratch: _Scratch,
    hits: np.ndarray,
) -> int:
    """Write one query's hits in any order, and return their number. With a `k`, they are a heap of the best."""
    stack, bounds, distances, bits = scratch
    share = len(query) // 2 / len(query)
    rounding = 0.0
    for value in halves:
        rounding += 2.0**-22 * abs(value)
    stack[0] = 1
    bounds[0] = 0.0
    depth = 1
    count = 0
    while depth:
        depth -= 1
        node = stack[depth]
        reach = (limit * _SLACK + rounding) / share
        direct, flipped = bounds[depth, 0] <= reach, bounds[depth, 1] <= reach
        if not (direct or flipped):
            continue
        if 2 * node < len(tree.boxes):
            left = _bound(tree.boxes, 2 * node, halves, 0), _bound(tree.boxes, 2 * node, halves, 3)
            right = _bound(tree.boxes, 2 * node + 1, halves, 0), _bound(tree.boxes, 2 * node + 1, halves, 3)
            right_first = min(right) < min(left)  # the nearer child goes on top of the stack
            stack[depth], stack[depth + 1] = 2 * node + 1 - right_first, 2 * node + right_first
            bounds[depth, 0], bounds[depth, 1] = left if right_first else right
            bounds[depth + 1, 0], bounds[depth + 1, 1] = right if right_first else left
            depth += 2
            continue
        leaf = node - len(tree.boxes) // 2
        if leaf >= len(tree.leaves):
            continue
        found = _measure(tree.leaves, leaf, query, not direct)
        if direct and flipped:
            found = minimum(found, _measure(tree.leaves, leaf, query, True))
        store(distances, 0, found)
        mask = at_most(found, singles(min(limit, 1e38)))
        while mask:
            lane = first_lane(mask)
            mask &= mask - 1
            curve = tree.ids[leaf * SINGLE_LANES + lane]
            if not allowed[curve] or distances[lane] > limit:
                continue
            hit = np.int64(bits[lane]) << 32 | curve
            if k == 0:
                hits[count] = hit
                count += 1
            else:
                count = _offer(hits, count, k, hit)
        if k and count == k:
            bits[0] = hits[0] >> 32
            limit = np.float64(distances[0])
    return count


@helper(inline=True)
def _bound(boxes: np.ndarray, node: int, halves: np.ndarray, shift: int) -> float:
    """The sum of the distances of the query's halves from a box's. A `shift` of 3 swaps them."""
    head = tail = np.float32(0)
    for axis in range(3):
        first, second = halves[np.uint64(axis + shift)], halves[np.uint64(axis + 3 - shift)]
        gap = max(max(boxes[node, 0, axis] - first, first - boxes[node, 1, axis]), np.float32(0))
        head += gap * gap
        gap = max(max(boxes[node, 0, axis + 3] - second, second - boxes[node, 1, axis + 3]), np.float32(0))
        tail += gap * gap
    return math.sqrt(head) + math.sqrt(tail)


@helper(inline=True)
def _measure(leaves: np.ndarray, leaf: int, query: np.ndarray, is_flipped: bool) -> Lanes:
    """The mean distances from the query to a leaf's curves. They are added up along the query, either way."""
    count = len(query)
    total = singles(0.0)
    for node in range(count):
        start = (leaf * count + (count - 1 - node if is_flipped else node)) * 3 * SINGLE_LANES
        x = load(leaves, start) - singles(query[node, 0])
        y = load(leaves, start + SINGLE_LANES) - singles(query[node, 1])
        z = load(leaves, start + 2 * SINGLE_LANES) - singles(query[node, 2])
        total = total + root(x * x + y * y + z * z)
    return total / singles(float(count))


@helper(inline=True)
def _offer(heap: np.ndarray, count: int, k: int, hit: int) -> int:
    """Keep a hit if it is among the `k` least, in a heap of `count` with the greatest first. Returns the new count."""
    if count < k:
        place = count
        while place and heap[(place - 1) // 2] < hit:
            heap[place] = heap[(place - 1) // 2]
            place = (place - 1) // 2
        heap[place] = hit
        return count + 1
    if hit < heap[0]:
        place = 0
        while 2 * place + 1 < k:
            child = 2 * place + 1
            child += child + 1 < k and heap[child + 1] > heap[child]
            if heap[child] <= hit:
                break
            heap[place] = heap[child]
            place = child
        heap[place] = hit
    return count

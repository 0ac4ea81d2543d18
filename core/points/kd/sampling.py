"""The kernel of farthest-point sampling."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import Lanes, at_most, doubles, first_lane, least, load, minimum, store, where_less
from strandline.core.kernels.vectors import row
from strandline.core.points.batches import Answers
from strandline.core.points.kd.tree import POINT_ID, WIDTH, KdTree
from strandline.core.points.kd.walk import NO_BOUND, leaf_row, squared_box_distances, squared_point_distances


class Gaps(NamedTuple):
    """Squared distances to the nearest sample so far. Spare lanes hold -1."""

    of_points: np.ndarray  # (leaves, 8)
    widest: np.ndarray  # (nodes, 8): the largest in each child
    widest_ids: np.ndarray  # (nodes, 8): the lowest id that has it
    queue: np.ndarray  # (nodes, 2): the level and number of each node that the newest sample reaches


def new_gaps(tree: KdTree) -> Gaps:
    of_points = np.where(np.isfinite(tree.leaves[:, 0]), NO_BOUND, -1.0)
    widest = np.where(np.isfinite(tree.nodes[:, 0]), NO_BOUND, -1.0)
    return Gaps(of_points, widest, np.zeros_like(widest), np.empty((len(widest), 2), np.int64))


@kernel
def sample(tree: KdTree, gaps: Gaps, points: np.ndarray, start: int, stop: int, found: Answers) -> int:
    """Choose samples `start` to `stop`, given the earlier ones. Returns where it stopped: early if no gap is left."""
    for count in range(start, stop):
        q = row(points, found.ids[count - 1])
        gaps.queue[0, 0] = len(tree.level_starts) - 1
        gaps.queue[0, 1] = 0
        done = 0
        queued = 1
        while done < queued:
            level = gaps.queue[done, 0]
            number = gaps.queue[done, 1]
            node = tree.level_starts[level] + number
            done += 1
            unchanged = at_most(load(gaps.widest, node * WIDTH), squared_box_distances(tree, node, q))
            reached = ~unchanged & ((1 << WIDTH) - 1)
            while reached:
                lane = first_lane(reached)
                reached &= reached - 1
                child = number * WIDTH + lane
                if level:
                    gaps.queue[queued, 0] = level - 1
                    gaps.queue[queued, 1] = child
                    queued += 1
                else:
                    to_sample = squared_point_distances(tree, child, q)
                    squared_distances = minimum(load(gaps.of_points, child * WIDTH), to_sample)
                    store(gaps.of_points, child * WIDTH, squared_distances)
                    ids = leaf_row(tree, child, POINT_ID)
                    gaps.widest[node, lane], gaps.widest_ids[node, lane] = _widest(squared_distances, ids)
        # Backwards, the queue has children before their parents, and the root last.
        squared_distance = point = 0.0
        for place in range(queued - 1, -1, -1):
            level = gaps.queue[place, 0]
            number = gaps.queue[place, 1]
            at = (tree.level_starts[level] + number) * WIDTH
            squared_distance, point = _widest(load(gaps.widest, at), load(gaps.widest_ids, at))
            if place:
                parent = tree.level_starts[level + 1] + number // WIDTH
                lane = number % WIDTH
                gaps.widest[parent, lane] = squared_distance
                gaps.widest_ids[parent, lane] = point
        if squared_distance == 0.0:
            return count
        found.ids[count] = point
        found.squared_distances[count] = squared_distance
    return stop


@helper(inline=True)
def _widest(squared_distances: Lanes, ids: Lanes) -> tuple[float, float]:
    """Return the largest squared distance among the lanes, and the lowest id that has it."""
    squared_distance = -least(doubles(0.0) - squared_distances)
    return squared_distance, least(where_less(squared_distances, doubles(squared_distance), doubles(np.inf), ids))

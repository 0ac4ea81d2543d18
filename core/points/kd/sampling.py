"""The kernel of farthest-point sampling."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import Lanes, at_most, doubles, first_lane, least, load, minimum, store, where_less
from strandline.core.kernels.vectors import row
from strandline.core.points.batches import Answers
from strandline.core.points.kd.tree import WIDTH, KdTree
from strandline.core.points.kd.walk import NO_BOUND, box_squares, leaf_row, point_squares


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
        gaps.queue[0, 0], gaps.queue[0, 1] = len(tree.level_starts) - 1, 0
        done, queued = 0, 1
        while done < queued:
            level, number = gaps.queue[done, 0], gaps.queue[done, 1]
            node = tree.level_starts[level] + number
            done += 1
            reached = ~at_most(load(gaps.widest, node * WIDTH), box_squares(tree, node, q)) & ((1 << WIDTH) - 1)
            while reached:
                lane = first_lane(reached)
                reached &= reached - 1
                child = number * WIDTH + lane
                if level:
                    gaps.queue[queued, 0], gaps.queue[queued, 1] = level - 1, child
                    queued += 1
                else:
                    squares = minimum(load(gaps.of_points, child * WIDTH), point_squares(tree, child, q))
                    store(gaps.of_points, child * WIDTH, squares)
                    gaps.widest[node, lane], gaps.widest_ids[node, lane] = _widest(squares, leaf_row(tree, child, 3))
        # Backwards, the queue has children before their parents, and the root last.
        square = point = 0.0
        for place in range(queued - 1, -1, -1):
            level, number = gaps.queue[place, 0], gaps.queue[place, 1]
            at = (tree.level_starts[level] + number) * WIDTH
            square, point = _widest(load(gaps.widest, at), load(gaps.widest_ids, at))
            if place:
                parent, lane = tree.level_starts[level + 1] + number // WIDTH, number % WIDTH
                gaps.widest[parent, lane], gaps.widest_ids[parent, lane] = square, point
        if square == 0.0:
            return count
        found.ids[count], found.squares[count] = point, square
    return stop


@helper(inline=True)
def _widest(squares: Lanes, ids: Lanes) -> tuple[float, float]:
    square = -least(doubles(0.0) - squares)
    return square, least(where_less(squares, doubles(square), doubles(np.inf), ids))

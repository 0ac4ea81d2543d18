"""The one binary tree of boxes. Its users order the items with `median_split_order`, and each has its own search."""

from __future__ import annotations

import numpy as np


def box_tree(lows: np.ndarray, highs: np.ndarray, leaf_size: int = 1) -> np.ndarray:
    """The (nodes, 2, d) low and high corners of a complete binary tree over boxes with the (n, d) corners given.

    Node 1 is the root, node i has the children 2i and 2i + 1, and the second half of the nodes are the leaves. Each
    leaf holds the next `leaf_size` boxes. NaN is ignored, and a node that holds nothing runs from inf to -inf.
    """
    filled_leaves = -(-len(lows) // leaf_size)
    first_leaf = 1 << max(filled_leaves - 1, 0).bit_length()
    boxes = np.empty((2 * first_leaf, 2, lows.shape[1]), lows.dtype)
    boxes[:, 0] = np.inf
    boxes[:, 1] = -np.inf
    for nodes, corners, extreme in ((boxes[:, 0], lows, np.fmin), (boxes[:, 1], highs, np.fmax)):
        for place in range(leaf_size):
            items = corners[place::leaf_size]
            leaves = nodes[first_leaf : first_leaf + len(items)]
            extreme(leaves, items, out=leaves)
        first = first_leaf // 2
        while first:
            children = nodes[2 * first : 4 * first]
            nodes[first : 2 * first] = extreme(children[::2], children[1::2])
            first //= 2
    return boxes

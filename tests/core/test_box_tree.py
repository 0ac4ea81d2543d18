"""Each node of the box tree is the tightest box round the items below it."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from strandline.core.indexing.box_tree import box_tree


@st.composite
def corners(draw):
    """The (n, d) low and high corners of boxes, of which some have NaN in them."""
    shape = 2, draw(st.integers(0, 40)), draw(st.sampled_from([1, 3, 6]))
    dtype = draw(st.sampled_from([np.float32, np.float64]))
    values = st.floats(-100, 100, width=32) | st.just(np.nan)
    return np.sort(draw(arrays(dtype, shape, elements=values)), axis=0)


def leaves_below(node, first_leaf):
    if node >= first_leaf:
        return [node - first_leaf]
    return leaves_below(2 * node, first_leaf) + leaves_below(2 * node + 1, first_leaf)


@settings(derandomize=True, database=None, deadline=None)
@given(corners(), st.integers(1, 6))
def test_every_node_agrees_with_brute_force(boxes, leaf_size):
    lows, highs = boxes
    tree = box_tree(lows, highs, leaf_size)
    first_leaf = min(2**power for power in range(8) if 2**power * leaf_size >= len(lows))
    assert tree.shape == (2 * first_leaf, 2, lows.shape[1])
    assert tree.dtype == lows.dtype
    for node in range(1, len(tree)):
        below = np.isin(np.arange(len(lows)) // leaf_size, leaves_below(node, first_leaf))
        np.testing.assert_array_equal(tree[node, 0], np.nanmin(lows[below], axis=0, initial=np.inf))
        np.testing.assert_array_equal(tree[node, 1], np.nanmax(highs[below], axis=0, initial=-np.inf))


def test_a_node_without_items_runs_from_inf_to_minus_inf():
    points = np.array([[1.0], [np.nan], [3.0]])
    leaves = box_tree(points, points)[4:, :, 0]
    assert leaves.tolist() == [[1, 1], [np.inf, -np.inf], [3, 3], [np.inf, -np.inf]]

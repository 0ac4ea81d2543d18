"""The one pass for opaque curves gives what the separate steps do, to the bit."""

import numpy as np
import pytest

from strandline.core import CurveSet, InputError
from strandline.core.curves.colours import direction_colours
from strandline.core.curves.shading import shade_opaque, shading_vectors, unit_tangents


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("is_occluded", [False, True])
@pytest.mark.parametrize("pauses", [(), ((3, 7), (20, 25)), ((58, 60),), ((1, 3),)])
def test_one_pass_equals_the_separate_steps(dtype, is_occluded, pauses):
    random = np.random.default_rng(0)
    points = random.normal(size=(60, 3)).astype(dtype)
    for start, stop in pauses:  # at a curve's start, in its middle, at its end, or all along
        points[start:stop] = points[start]
    curves = CurveSet(points, [0, 0, 1, 3, 15, 15, 60, 60])
    occlusion = random.random(60) if is_occluded else 0.0
    vectors, colours = np.empty((60, 3), np.float32), np.empty((60, 4), np.uint8)
    shade_opaque(curves, occlusion, vectors, colours)
    np.testing.assert_array_equal(vectors, shading_vectors(unit_tangents(curves), 1.0, occlusion))
    np.testing.assert_array_equal(colours, direction_colours(curves))


@pytest.mark.parametrize("name", ["occlusion", "vectors", "colours"])
def test_an_array_of_the_wrong_size_is_refused(name):
    arrays = {"occlusion": 0.0, "vectors": np.empty((3, 3), np.float32), name: np.zeros(2)}
    with pytest.raises(InputError, match=name):
        shade_opaque(CurveSet(np.eye(3), [0, 3]), **arrays)

import numpy as np
import pytest

from strandline.filters.line_saliency_opacity import LineSaliencyOpacity
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.speed import speeds_of
from support.pipeline import attach, polylines

TIMES = np.linspace(1, 2, 200)
ANGLES = TIMES**2  # so the speed round the unit circle is twice the time
PLACES = np.c_[np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES]
TANGENTS = np.c_[-np.sin(ANGLES), np.cos(ANGLES), 0 * ANGLES]
VELOCITY = 2 * TIMES[:, None] * TANGENTS


def speeds(samples=None, **arrays):
    data = polylines([PLACES])
    attach(data.GetPointData(), **arrays)
    return speeds_of(read_lines(LineSaliencyOpacity(), data, True), samples)


@pytest.mark.parametrize(
    "arrays",
    [
        {"across": PLACES, "u": VELOCITY},
        {"backwards": -VELOCITY, "IntegrationTime": 5 * TIMES},
        {"across": PLACES, "IntegrationTime": -TIMES},
    ],
    ids=["by direction", "vectors before time", "time"],
)
def test_the_speed_is_found(arrays):
    np.testing.assert_allclose(speeds(**arrays), 2 * TIMES, rtol=5e-3)
    np.testing.assert_allclose(speeds(np.array([90, 3]), **arrays), 2 * TIMES[[90, 3]], rtol=5e-3)


@pytest.mark.parametrize("arrays", [{}, {"across": 3 * PLACES}, {"direction": TANGENTS}, {"LineShading": 2 * TANGENTS}])
def test_fibres_have_none(arrays):
    assert speeds(**arrays) is None


def test_what_is_not_finite_stands_still():
    velocity = VELOCITY.copy()
    velocity[[5, 6], 0] = np.nan, np.inf
    assert speeds(u=velocity)[4:8] == pytest.approx([2 * TIMES[4], 0, 0, 2 * TIMES[7]])
    assert not speeds(IntegrationTime=0 * TIMES).any()

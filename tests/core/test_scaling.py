import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core.curves.scaling import SCALINGS, scaled_to_unit
from support.thread_team import on_ranks


def by_percentiles(values):
    return scaled_to_unit(np.asarray(values), scaling="Percentiles")[0]


def test_arrays_are_scaled_and_their_nans_counted():
    values, skipped = scaled_to_unit(np.array([-1e308, np.nan, 0, 1e308, np.inf]))
    assert (values.tolist(), skipped) == ([0, 0, 0.5, 1, 0], 2)
    assert scaled_to_unit(np.array([[3, 4], [0, 0], [-6, 8]]))[0].tolist() == [0.5, 0, 1]


def test_what_is_not_finite_stays_the_lowest_when_inverted():
    assert scaled_to_unit(np.array([1, np.nan, 2, 5]), invert=True)[0].tolist() == [1, 0, 0.75, 0]


@given(st.integers(0, 10**6), st.floats(10, 1e300))
def test_percentiles_are_numpys_and_an_outlier_does_not_move_them(seed, outlier):
    values = np.random.default_rng(seed).normal(size=1001)
    low, high = np.percentile(values, [2, 98])
    expected = np.clip((values - low) / (high - low), 0, 1)
    values[values.argmax()], values[values.argmin()] = outlier, -outlier
    np.testing.assert_allclose(by_percentiles(values), expected, atol=1e-6)


@pytest.mark.parametrize("rare", [0, 1])
def test_percentiles_keep_a_mask_of_a_small_feature(rare):
    mask = np.where(np.arange(1000) < 3, rare, 1 - rare)
    assert by_percentiles(mask).tolist() == mask.tolist()


def test_equal_values_are_all_important():
    assert by_percentiles([7, 7, 7]).tolist() == [1, 1, 1]


@pytest.mark.parametrize("scaling", SCALINGS)
@pytest.mark.parametrize("middle", [0, -5, 1e12])
def test_ranks_agree(scaling, middle):
    values = np.random.default_rng(0).normal(middle, size=500)
    options = scaling, (middle - 1, middle + 1)
    parts = on_ranks(lambda part, team: scaled_to_unit(part, team, *options)[0], np.split(values, [0, 123]))
    assert np.array_equal(np.concatenate(parts), scaled_to_unit(values, scaling=scaling, limits=options[1])[0])

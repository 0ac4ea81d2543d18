"""Every operation on SIMD lanes gives what numpy gives."""

import numpy as np
import pytest

from strandline.core.kernels import lanes
from strandline.core.kernels.jit import kernel

MASK = 0b0110_0001_1010_0100
START = 3  # not a multiple of the vector's size


def bits_of(flags):
    return sum(1 << int(lane) for lane in np.flatnonzero(flags))


# In the order in which `apply_all` writes them.
VECTORS = {
    "load and store": lambda a, b: a,
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "minimum": lambda a, b: np.where(a < b, a, b),
    "maximum": lambda a, b: np.where(a > b, a, b),
    "root": lambda a, b: np.sqrt(a),
    "where_less": lambda a, b: np.where(a < b, a + b, a - b),
    "where_set": lambda a, b: np.where(MASK >> np.arange(len(a)) & 1, a, b),
}


@kernel
def apply_all(first, second, results):
    a = lanes.load(first, START)
    b = lanes.load(second, START)
    vectors = (
        a,
        a + b,
        a - b,
        a * b,
        a / b,
        lanes.minimum(a, b),
        lanes.maximum(a, b),
        lanes.root(a),
        lanes.where_less(a, b, a + b, a - b),
        lanes.where_set(MASK, a, b),
    )
    for i in range(len(vectors)):
        lanes.store(results, i * results.shape[1], vectors[i])
    return lanes.at_most(a, b)


@kernel
def least_of(values):
    return lanes.least(lanes.load(values, 0))


@kernel
def broadcast_to(value, singles, doubles):
    lanes.store(singles, 0, lanes.singles(value))
    lanes.store(doubles, 0, lanes.doubles(value))


@kernel
def copy_lanes(values, result):
    lanes.store(result, 0, lanes.load(values, START))


@kernel
def copy_columns(points, first_row, columns):
    vectors = lanes.load_rows(points, 3 * first_row)
    for axis in range(3):
        lanes.store(columns, axis * lanes.DOUBLE_LANES, vectors[axis])


@kernel
def read_mask(mask):
    return lanes.first_lane(mask), lanes.count_lanes(mask)


each_precision = pytest.mark.parametrize(
    ("dtype", "count"), [(np.float32, lanes.SINGLE_LANES), (np.float64, lanes.DOUBLE_LANES)]
)


def run_all(dtype, count):
    """Two vectors with a tie, NaN on each side, a zero and an infinity, and what `apply_all` makes of them."""
    first, second = np.random.default_rng(0).normal(size=(2, START + count)).astype(dtype)
    a, b = first[START:], second[START:]
    a[:5] = 2, np.nan, 1, 3, -np.inf
    b[:5] = 2, 1, np.nan, 0, 1
    results = np.zeros((len(VECTORS), count), dtype)
    mask = apply_all(first, second, results)
    return a, b, dict(zip(VECTORS, results, strict=True)), mask


@each_precision
@pytest.mark.parametrize("name", VECTORS)
def test_an_operation_agrees_with_numpy(name, dtype, count):
    a, b, results, _ = run_all(dtype, count)
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(results[name], VECTORS[name](a, b))


@each_precision
def test_a_comparison_gives_a_bit_per_lane(dtype, count):
    a, b, _, mask = run_all(dtype, count)
    assert mask == bits_of(a <= b)


@each_precision
def test_the_least_value_is_found_in_any_lane(dtype, count):
    values = np.random.default_rng(0).normal(size=count).astype(dtype)
    for shift in range(count):
        assert least_of(np.roll(values, shift)) == values.min()


@pytest.mark.parametrize("value", [0.1, -np.inf, 7])
def test_a_number_fills_every_lane(value):
    singles = np.zeros(lanes.SINGLE_LANES, np.float32)
    doubles = np.zeros(lanes.DOUBLE_LANES)
    broadcast_to(value, singles, doubles)
    assert (singles == np.float32(value)).all()
    assert (doubles == value).all()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_unsigned_integers_load_as_float32(dtype):
    values = np.linspace(0, np.iinfo(dtype).max, START + lanes.SINGLE_LANES).astype(dtype)
    result = np.zeros(lanes.SINGLE_LANES, np.float32)
    copy_lanes(values, result)
    np.testing.assert_array_equal(result, values[START:])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rows_load_as_float64_columns(dtype):
    points = np.random.default_rng(0).normal(size=(1 + lanes.DOUBLE_LANES, 3)).astype(dtype)
    columns = np.zeros((3, lanes.DOUBLE_LANES))
    copy_columns(points, 1, columns)
    np.testing.assert_array_equal(columns, points[1:].T)


@pytest.mark.parametrize("chosen", [[0], [15], [2, 5, 7], range(16)])
def test_a_mask_gives_its_first_lane_and_its_count(chosen):
    assert read_mask(sum(1 << lane for lane in chosen)) == (chosen[0], len(chosen))


def test_lanes_refuse_to_run_outside_a_kernel():
    with pytest.raises(NotImplementedError, match="kernels"):
        lanes.doubles(1.0)

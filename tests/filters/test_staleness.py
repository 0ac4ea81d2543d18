"""No change gives a stale result, and none rebuilds what it leaves alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from strandline.core.indexing import checksum as checksum_module
from strandline.core.indexing.checksum import checksum
from strandline.filters.base import cache
from strandline.filters.data import keys
from strandline.filters.nearest_curves import NearestCurves
from support import bad_data
from support.catalogue import FILTERS, LINE_FILTERS, VOLUME_FILTERS, class_of
from support.pipeline import attach, cell_array, multiblock, points, polylines, run
from support.random_changes import CHOICES, check_random_changes


@pytest.mark.parametrize("name", FILTERS)
def test_random_changes_give_what_a_fresh_filter_gives(name):
    check_random_changes(name, seed=0, steps=14)


@pytest.mark.slow
@pytest.mark.parametrize("name", FILTERS)
def test_many_random_changes_give_what_a_fresh_filter_gives(name):
    check_random_changes(name, seed=2, steps=60)


@pytest.fixture
def readings(monkeypatch):
    """The shapes of the arrays whose checksums are taken."""
    shapes = []
    monkeypatch.setattr(keys, "checksum", lambda values: shapes.append(values.shape) or checksum(values))
    return shapes


def entries():
    """What the cache holds but for keys' parts, and for the arrays that are put in order at next to no cost."""
    return {key for key in cache._shared if key[0] not in ("checksum", "data key", "all curves", "shape contents")}


@pytest.mark.parametrize("name", [name for name in CHOICES if "Surface" not in name or name.endswith("StreamSurface")])
def test_an_update_reads_nothing_and_points_that_were_only_touched_rebuild_nothing(name, readings, log):
    inputs = [bad_data.lines() if name in LINE_FILTERS else bad_data.tetrahedra(), bad_data.triangles()]
    if name in VOLUME_FILTERS:
        inputs[1] = bad_data.lattice()
    algorithm = class_of(name)()
    if name.startswith("CurvesIn"):  # otherwise they read their own output, to pass its index on
        algorithm.SetKeep("All Curves")
    run(algorithm, *inputs[: algorithm.input_count])
    held = entries()
    assert readings
    readings.clear()
    algorithm.Modified()
    run(algorithm)
    assert not readings
    for data in inputs:
        data.GetPoints().Modified()  # as Clip and Threshold do
    run(algorithm)
    assert readings and entries() == held
    log.warnings()


def test_a_drag_of_one_of_our_filters_makes_the_next_read_no_points(readings):
    data = polylines(np.random.default_rng(0).random((9, 5, 3)))
    first, second = NearestCurves(), NearestCurves()
    second.SetInputConnection(first.GetOutputPort())
    for place in (0.0, 0.5):
        readings.clear()
        run(first, data, Keep="All Curves", QueryPoint=(place,) * 3)
        run(second, Combine="Intersection")
        assert ((45,) in readings) == (place == 0)  # the connectivity


def test_an_edit_in_a_block_counts_though_only_the_composite_is_marked():
    blocks = [polylines([[[0, y, 0], [1, y, 0]]]) for y in (1, 2)]
    for block in blocks:
        attach(block.GetCellData(), label=np.zeros(1))
    group, nearest = multiblock(*blocks), NearestCurves()
    run(nearest, group, QueryPoint=(0, 0, 0), NumberOfCurves=1)
    points(blocks[1])[:, 1] = 0.25
    cell_array(blocks[1], "label")[:] = 7
    group.Modified()
    result = run(nearest)
    assert (cell_array(result, "Distance")[0], cell_array(result, "label")[0]) == (0.25, 7)


def test_a_block_that_a_script_moves_is_judged_where_it_is_now(log):
    blocks = [bad_data.tetrahedra(), bad_data.tetrahedra()]
    for block in blocks:
        attach(block.GetCellData(), p=np.arange(block.GetNumberOfCells(), dtype=float))
    points(blocks[1])[:] += 100
    blocks[1].GetPoints().Modified()
    group, contour = multiblock(*blocks), class_of("SpanSpaceContour")()
    run(contour, group, ContourBy=("CELLS", "p"), Isosurfaces=[50])
    assert blocks[1].GetBounds()[0] > 90 and log.warnings() == []
    points(blocks[1])[:] -= 100
    group.Modified()
    run(contour)
    assert "seams" in log.warning()


@given(arrays(np.uint8, st.integers(2, 200)), st.data())
def test_the_checksum_sees_a_changed_bit_and_a_swap(values, data):
    i, j = (data.draw(st.integers(0, len(values) - 1)) for _ in range(2))
    flipped, swapped = values.copy(), values.copy()
    flipped[i] ^= 1 << data.draw(st.integers(0, 7))
    swapped[[i, j]] = values[[j, i]]
    assert checksum(flipped) != checksum(values) == checksum(values.copy())
    assert (checksum(swapped) == checksum(values)) == (values[i] == values[j])


def test_the_checksum_sees_mirrored_points_and_swapped_chunks(monkeypatch):
    monkeypatch.setattr(checksum_module, "_WORDS_AT_A_TIME", 6)
    places = np.arange(1.0, 13).reshape(4, 3)
    assert len({checksum(each) for each in (places, places * [-1, 1, 1], np.roll(places, 2, axis=0))}) == 3

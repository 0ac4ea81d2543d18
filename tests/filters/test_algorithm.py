"""What all filters share: the cache, progress, Abort and the error path."""

import gc
import weakref

import numpy as np
import pytest

from strandline.core import CurveIndex, limit_threads
from strandline.filters.fiber_contraction import FiberContraction
from strandline.filters.fiber_phantom import FiberPhantom
from strandline.filters.lines import input as lines_module
from strandline.filters.messages import FilterError, raise_errors
from strandline.filters.nearest_curves import NearestCurves
from support.lines import walks
from support.pipeline import attach, cell_array, points, polylines, run


@pytest.fixture
def built(monkeypatch):
    """Weak references to the curve indexes that filters build."""
    indexes = []

    class Counted(CurveIndex):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            indexes.append(weakref.ref(self))

    monkeypatch.setattr(lines_module, "CurveIndex", Counted)
    return indexes


def test_only_new_geometry_rebuilds_an_index(built, log):
    data, nearest = polylines(walks(0)), NearestCurves()
    run(nearest, data)
    run(nearest, QueryPoint=(1, 1, 1), Search="Within Radius", Radius=0.3)
    run(nearest, NumberOfCurves=-4)
    assert "Number Of Curves is -4, which is out of range. Set it to at least 1." in log.error()
    attach(data.GetPointData(), other=points(data))
    run(nearest, NumberOfCurves=4, Keep="All Curves", MinimumLength=0.1)
    assert len(built) == 1

    points(data)[:] += 5
    data.GetPoints().Modified()
    assert cell_array(run(nearest), "Distance").min() > 3
    assert len(built) == 2 and built[0]() is None


def test_chained_filters_share_one_index_until_both_are_deleted(built):
    data = polylines(walks(0))
    attach(data.GetCellData(), SeedIds=np.arange(60))
    first, second = NearestCurves(), NearestCurves()
    second.SetInputConnection(first.GetOutputPort())
    for place in (0.0, 1.0):
        run(first, data, Keep="All Curves", QueryPoint=(place,) * 3)
        run(second, Combine="Union")
    assert len(built) == 1 and built[0]() is not None
    del first, second
    gc.collect()
    assert built[0]() is None


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_rises_and_abort_stops(threads, log):
    fibres, contraction, seen = run(FiberPhantom, FibersPerBundle=20 + threads), FiberContraction(), []

    def watch(algorithm, _):
        seen.append(algorithm.GetProgress())
        if 0.5 < seen[-1] < 1 and contraction.settings.Iterations == 20:
            algorithm.SetAbortExecute(1)

    contraction.AddObserver("ProgressEvent", watch)
    with limit_threads(threads):
        assert run(contraction, fibres).GetNumberOfPoints() == 0
    assert "aborted" in log.warning()
    assert seen == sorted(seen) and len(seen) > 10 and sum(0.5 < each < 1 for each in seen) == 1
    assert run(contraction, Iterations=2).GetNumberOfPoints() == fibres.GetNumberOfPoints()


def test_a_filter_in_a_reference_cycle_is_collected_with_its_index(built):
    nearest = NearestCurves()
    run(nearest, polylines(walks(0)))
    gc.collect()
    cycle = [nearest]  # younger than the filter's observers, which the collector so wipes first
    cycle.append(cycle)
    del nearest, cycle
    gc.collect()
    assert len(built) == 1 and built[0]() is None


def test_a_script_can_turn_an_error_into_an_exception(log):
    with pytest.raises(FilterError, match=r"^Nearest Curves: Query Point is nan"), raise_errors():
        run(NearestCurves, polylines(walks(0)), QueryPoint=(0, np.nan, 0))
    log.error()

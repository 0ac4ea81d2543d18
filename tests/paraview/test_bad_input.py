"""Every filter on every kind of bad input. CI runs this with NUMBA_BOUNDSCHECK=1 on one ParaView."""

import gc
import json
import weakref
from pathlib import Path

import pytest

from strandline.filters.base import cache
from support.catalogue import DESCRIPTORS, FILTERS, SOURCES, small_pipeline
from support.programs import SCRIPTS, pvpython

pytestmark = pytest.mark.slow

MAIN = ("NearestCurves", "LineSaliencyOpacity", "FiberContraction", "SpanSpaceContour", "FlowOrthogonalStreamSurface")


@pytest.mark.parametrize("name", FILTERS + SOURCES)
def test_nothing_crashes_hangs_or_shows_a_traceback(name):
    text = pvpython(SCRIPTS / "bad_input.py", name)
    results = [json.loads(line[7:]) for line in text.splitlines() if line.startswith("RESULT ")]
    assert len(results) == text.count("CASE ") > 10
    for _, case, size, errors, warnings in results:
        assert len(errors) <= 1 and not (errors and size), (case, errors)
        for line in errors + warnings:
            assert (
                line.startswith(f"{DESCRIPTORS[name].label}: ") and "\n" not in line and "not enough memory" not in line
            ), (case, line)
        if case == "good":
            assert size and not errors, errors
        elif case.startswith("input 0: empty"):
            assert (size, errors, warnings) == (0, [], []), case
        elif case.endswith(("nan,)", "inf,)")) or case == "input 0: a table":
            assert errors, case


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name in MAIN else pytest.mark.once) for name in FILTERS]
)
def test_five_hundred_updates_leak_nothing_and_deleting_frees_the_index(pv, name, log):
    gc.collect()
    others = set(cache._shared)
    proxy = small_pipeline(pv, name)
    if "EdgeLength" in DESCRIPTORS[name].properties:
        proxy.EdgeLength, proxy.Refinement = 0.3, 1
    if name in ("FlowOrthogonalPathSurface", "StreakSurface"):  # or each update would search for a seed
        proxy.Point1, proxy.Point2 = [0.1, 0, 0.5], [0.7, 0, 0.5]
    if "MaximumIterations" in DESCRIPTORS[name].properties:
        proxy.MaximumIterations = 2
    algorithm = proxy.GetClientSideObject()

    def update(count):
        for _ in range(count):
            algorithm.Modified()
            algorithm.UpdateTimeStep(0.1)
            log.warnings()
            log.taken.clear()
        gc.collect()
        return len(gc.get_objects()), resident_bytes()

    (objects, memory), (objects_after, memory_after) = update(30), update(500)
    assert objects_after - objects < 100 and memory_after - memory < 4e6
    held = [weakref.ref(entry) for key, entry in cache._shared.items() if key not in others]
    assert held
    pv.Delete(proxy)
    proxy = algorithm = None
    gc.collect()
    assert not any(entry() for entry in held)

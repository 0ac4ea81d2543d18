"""What the benchmarks of Span-Space Contour and Span-Space Slice share: equal threads, and equal surfaces."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

import numpy as np
from harness import race
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkFiltersCore import vtkMassProperties, vtkTriangleFilter

from strandline.core.contour import extraction
from strandline.core.threads import limit_threads
from strandline.filters.contour import cutter, fills
from strandline.filters.data.blocks import leaves
from strandline.filters.data.stock import run_stock

MANY_CORES = 16


@contextmanager
def both_on_threads(count: int) -> Iterator[None]:
    """Give ParaView and the suite the same number of threads."""
    vtkSMPTools.SetBackend("Sequential" if count == 1 else "STDThread")
    vtkSMPTools.Initialize(count)
    with limit_threads(count):
        yield


def updated(proxy: Any) -> vtkDataObject:
    proxy.UpdatePipeline()
    return proxy.GetClientSideObject().GetOutputDataObject(0)


def sweep(contenders: Sequence[Callable[[Any], object]], steps: Sequence[Any], threads: int) -> list[float]:
    """Each contender's seconds for one step, as the mean over the steps."""
    runs = [lambda each=each: [each(step) for step in steps] for each in contenders]
    with both_on_threads(threads):
        return [seconds / len(steps) for seconds in race(*runs)]


def check_same(ours: vtkDataObject, theirs: vtkDataObject, has_polyhedra: bool = False) -> None:
    """Stop unless two surfaces have the same area and, but for slivers at tied values, the same size.

    In polyhedra VTK draws other diagonals across the same outlines, and leaves some equal points unmerged.
    """
    areas = np.zeros(2)
    sizes = np.zeros((2, 2))
    for side, surface in enumerate((ours, theirs)):
        for leaf in leaves(surface):
            triangles = run_stock(vtkTriangleFilter(), leaf.data)
            measure = vtkMassProperties()
            measure.SetInputData(triangles)
            areas[side] += measure.GetSurfaceArea()
            sizes[side] += triangles.GetNumberOfPoints(), triangles.GetNumberOfCells()
    if has_polyhedra:
        sizes = sizes[:, 1]
    area_share, size_share = (1e-2, 1e-2) if has_polyhedra else (1e-6, 1e-3)
    if not (np.isclose(*areas, rtol=area_share, atol=0) and np.allclose(*sizes, rtol=size_share)):
        raise SystemExit(f"The surfaces differ: areas {areas}, points and triangles {sizes.tolist()}.")


def serial_share(work: Callable[[], object]) -> tuple[float, float]:
    """The share of the time outside the threads' tasks, and the most that `MANY_CORES` could gain over one.

    The work is divided as for that many threads, and its tasks are timed one after another.
    """
    rounds: list[list[float]] = []

    def run_in_turn(task_work: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        results = []
        seconds = []
        with limit_threads(1):
            for task in tasks:
                start = time.perf_counter()
                results.append(task_work(task))
                seconds.append(time.perf_counter() - start)
        if len(tasks) > 1:
            rounds.append(seconds)
        return results

    figures = []
    with limit_threads(MANY_CORES), ExitStack() as patches:
        for module in (extraction, fills, cutter):
            patches.enter_context(mock.patch.object(module, "run_tasks", run_in_turn))
        for _ in range(5):
            rounds.clear()
            start = time.perf_counter()
            work()
            total = time.perf_counter() - start
            serial = total - sum(map(sum, rounds))
            longest = serial + sum(max(*seconds, sum(seconds) / MANY_CORES) for seconds in rounds)
            figures.append((serial / total, total / longest))
    share, gain = np.median(figures, axis=0)
    return share, gain

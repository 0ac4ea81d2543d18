"""Span-Space Contour against Contour and against VTK's own span space, and how its search grows with the grid.

Further arguments choose the cases whose names hold one of them, as in `span_space_contour.py pipe blocks`.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from grid_data import blocks, dual_of, lattice, polyhedra, real_grid, source_of
from harness import SMOKE, duration, on_threads, print_table, race
from paraview import simple
from surface_race import MANY_CORES, both_on_threads, check_same, serial_share, sweep, updated
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkSpanSpace
from vtkmodules.vtkFiltersCore import vtkContour3DLinearGrid

from strandline.core.contour.index import ContourIndex
from strandline.core.contour.span_tree import SpanIndex
from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache
from strandline.filters.contour.grid import Grid
from strandline.filters.data.blocks import leaves
from strandline.filters.data.copies import shallow_copy

THREADS = 1, 2
WANTED = [word for word in sys.argv[1:] if word != "smoke"]


class Case(NamedTuple):
    name: str
    make: Callable[[], vtkDataObject | None]
    array: str = "field"
    has_polyhedra: bool = False


def cases() -> list[Case]:
    small, large, cubes, faceted, parts = (10, 16, 12, 8, 3) if SMOKE else (55, 94, 100, 40, 10)
    pipe = partial(real_grid, "pipe_flow.vtu", "Pressure")
    return [
        Case("tetrahedra, small", partial(lattice, small)),
        Case("tetrahedra, smooth", partial(lattice, large)),
        Case("tetrahedra, noisy", partial(lattice, large, 0.15)),
        Case("hexahedra", partial(lattice, cubes, tetrahedra=False)),
        Case("polyhedra, from hexahedra", partial(polyhedra, faceted), has_polyhedra=True),
        Case("polyhedra, the pipe's dual", lambda: (grid := pipe()) and dual_of(grid), "Pressure", True),
        Case(f"hexahedra in {parts**3:,} blocks", partial(blocks, parts, 10)),
        Case("tetrahedra, the pipe", pipe, "Pressure"),
        Case("tetrahedra, the beam", partial(real_grid, "beam_tet4.vtu", "VonMises_stress"), "VonMises_stress"),
    ]


def contour(proxy: Any, isovalue: float) -> vtkDataObject:
    proxy.Isosurfaces = [isovalue]
    return updated(proxy)


def with_span_space(grid: vtkUnstructuredGrid) -> Callable[[float], vtkPolyData]:
    tree = vtkContour3DLinearGrid()
    tree.SetInputData(grid)
    tree.SetScalarTree(vtkSpanSpace())
    for switch in (tree.UseScalarTreeOn, tree.MergePointsOn, tree.InterpolateAttributesOn, tree.ComputeNormalsOn):
        switch()

    def run(isovalue: float) -> vtkPolyData:
        tree.SetValue(0, isovalue)
        tree.Update()
        return tree.GetOutput()

    return run


class TimeSteps:
    """As from a reader, each step has other values, and the same mesh in new arrays."""

    def __init__(self, make: Any, data: vtkDataObject, array: str) -> None:
        self._data, self._array = data, array
        self._shown = data.NewInstance()
        self._shown.DeepCopy(data)
        self._factors = cycle([1.0001, 1.0])
        self._proxy = make(Input=source_of(self._shown), ContourBy=["POINTS", array])

    def read(self) -> None:
        """The reader's part, with ParaView's summary of its output, and with freeing an earlier step."""
        self._earlier = shallow_copy(self._shown)
        step = self._data.NewInstance()
        step.DeepCopy(self._data)
        factor = next(self._factors)
        for leaf in leaves(step):
            view(leaf.data.GetPointData().GetArray(self._array))[:] *= factor
        self._shown.ShallowCopy(step)
        self._shown.Modified()
        source = self._proxy.Input
        source.SMProxy.MarkModified(source.SMProxy)
        source.UpdatePipeline()
        source.GetDataInformation()

    def contour(self, isovalue: float) -> vtkDataObject:
        return contour(self._proxy, isovalue)


def race_steps(series: list[TimeSteps], isovalues: list[float], threads: int) -> list[float]:
    """The seconds that each filter takes for a step, as the mean over isovalues of the better of two steps."""
    seconds = np.zeros((2, len(isovalues), len(series)))
    with both_on_threads(threads):
        for turn, place, side in np.ndindex(seconds.shape):
            series[side].read()
            start = time.perf_counter()
            series[side].contour(isovalues[place])
            seconds[turn, place, side] = time.perf_counter() - start
    return seconds.min(axis=0).mean(axis=0).tolist()


def measure(case: Case, data: vtkDataObject) -> dict[Any, Any]:
    """Seconds for one surface, as the mean over isovalues spread across the range."""
    ranges = np.array([leaf.data.GetPointData().GetArray(case.array).GetRange() for leaf in leaves(data)])
    isovalues = np.linspace(ranges.min(), ranges.max(), 9)[1:-1].tolist()
    makers = simple.SpanSpaceContour, simple.Contour
    sweeping = [partial(contour, make(Input=source_of(data), ContourBy=["POINTS", case.array])) for make in makers]
    is_one_grid = isinstance(data, vtkUnstructuredGrid)
    if is_one_grid and not case.has_polyhedra:
        sweeping.append(with_span_space(data))
    stepping = [TimeSteps(make, data, case.array) for make in makers]
    for isovalue in isovalues[::3]:
        for each in stepping:
            each.read()
        for ours, *peers in (sweeping, [each.contour for each in stepping]):
            for peer in peers:
                check_same(ours(isovalue), peer(isovalue), case.has_polyhedra)

    found: dict[Any, Any] = {"name": f"{data.GetNumberOfCells():,} {case.name}"}
    for threads in THREADS:
        found["sweep", threads] = sweep(sweeping, isovalues, threads)
        found["step", threads] = race_steps(stepping, isovalues[1::2], threads)
    found["serial"] = serial_share(lambda: [sweeping[0](isovalue) for isovalue in isovalues])
    if is_one_grid:
        build = partial(ContourIndex, Grid(data, Cache()).field(data.GetPointData().GetArray(case.array)))
        found["build"] = race(*(on_threads(threads, build) for threads in THREADS), rounds=1)
        found["bytes"] = build().nbytes / data.GetNumberOfCells()
    for proxy in reversed(list(simple.GetSources().values())):
        simple.Delete(proxy)
    return found


def race_rows(results: list[dict[Any, Any]], work: str) -> Iterator[Sequence[object]]:
    for each in results:
        for threads in THREADS:
            ours, *peers = each[work, threads]
            yield each["name"], threads, duration(ours), *(f"{duration(t)}, {t / ours:.1f}x" for t in peers)


def index_row(each: dict[Any, Any]) -> Sequence[object]:
    share, gain = each["serial"]
    row = [each["name"], f"{share:.0%}", f"{gain:.1f}x"]
    if "build" in each:
        row += [*map(duration, each["build"]), f"{each['build'][0] / each['sweep', 1][1]:.1f}", f"{each['bytes']:.1f}"]
    return row


def growth() -> Iterator[Sequence[object]]:
    """The spans that a search tests, as the mean over isovalues."""
    for side in (5, 10) if SMOKE else (12, 19, 30, 48, 76):
        grid = lattice(side, 0.15)
        field = Grid(grid, Cache()).field(grid.GetPointData().GetArray("field"))
        cells, index = SpanIndex(*field.spans(field.scan()[0])), ContourIndex(field)
        isovalues, root = np.linspace(*field.range, 41)[1:-1], len(field.mesh) ** 0.5
        by_cell = np.mean([cells.count(isovalue).visited for isovalue in isovalues])
        by_vertex = np.mean([index.nodes_visited(isovalue) for isovalue in isovalues])
        yield (
            f"{len(field.mesh):,}",
            f"{by_cell:,.0f}",
            f"{by_cell / root:.2f}",
            f"{by_vertex:,.0f}",
            f"{by_vertex / root:.2f}",
        )


def main() -> None:
    chosen = [case for case in cases() if not WANTED or any(word in case.name for word in WANTED)]
    results = [measure(case, data) for case in chosen if (data := case.make()) is not None]
    print_table(["An isovalue", "Threads", "Ours", "Contour", "vtkSpanSpace"], race_rows(results, "sweep"))
    print_table(["A time step", "Threads", "Ours", "Contour"], race_rows(results, "step"))
    header = [
        "Mesh",
        "Serial share",
        f"{MANY_CORES} cores at best",
        "Build",
        "Two threads",
        "In contours",
        "Bytes a cell",
    ]
    print_table(header, map(index_row, results))
    if not WANTED:
        print_table(["Tetrahedra", "Tested, tree of cells", "Over √n", "Tested, tree of vertices", "Over √n"], growth())


if __name__ == "__main__":
    main()

"""Span-Space Contour against Contour and against VTK's own span space, and how its search grows with the grid."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from harness import DATA, SMOKE, duration, print_table, race
from paraview import simple
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkSpanSpace
from vtkmodules.vtkFiltersCore import vtkContour3DLinearGrid, vtkMassProperties

from strandline.core.contour.cell_shapes import HEXAHEDRON, TETRAHEDRON
from strandline.core.contour.index import ContourIndex
from strandline.core.contour.span_tree import SpanIndex
from strandline.core.threads import limit_threads
from strandline.filters.arrays import add_arrays, make_cells, make_points
from strandline.filters.base.cache import Cache
from strandline.filters.contour.input import field_of

ROUNDS = 3


class Case(NamedTuple):
    name: str
    grid: vtkUnstructuredGrid
    array: str = "field"


def lattice(side: int, noise: float = 0.0, tetrahedra: bool = True) -> vtkUnstructuredGrid:
    """A jittered lattice of side^3 cubes, with a field of sines, a second scalar, a vector and a cell array."""
    random = np.random.default_rng(0)
    points = np.indices((side + 1,) * 3).reshape(3, -1).T[:, ::-1] + random.uniform(-0.15, 0.15, ((side + 1) ** 3, 3))
    points = np.ascontiguousarray(points / side, np.float32)
    strides = np.array([1, side + 1, (side + 1) ** 2])
    cubes = (np.indices((side,) * 3).reshape(3, -1).T @ strides[::-1])[:, None] + HEXAHEDRON.corners.astype(
        int
    ) @ strides
    cells = cubes[:, HEXAHEDRON.tetrahedra].reshape(-1, 4) if tetrahedra else cubes
    grid = vtkUnstructuredGrid()
    grid.SetPoints(make_points(points))
    shape = TETRAHEDRON if tetrahedra else HEXAHEDRON
    grid.SetCells(shape.cell_type, make_cells(np.arange(len(cells) + 1) * cells.shape[1], cells.ravel()))
    x, y, z = points.T
    field = np.sin(5 * x) * np.cos(4 * y) + np.sin(3 * z + 2 * x) + noise * random.normal(size=len(x))
    add_arrays(grid.GetPointData(), field=field.astype(np.float32), height=z, position=points)
    add_arrays(grid.GetCellData(), material=random.random(len(cells), np.float32))
    grid.GetPointData().SetActiveScalars("field")
    return grid


def cases() -> Iterator[Case]:
    small, large, cubes = (10, 16, 12) if SMOKE else (55, 94, 100)
    yield Case("tetrahedra, smooth", lattice(small))
    yield Case("tetrahedra, smooth", lattice(large))
    yield Case("tetrahedra, noisy", lattice(large, 0.15))
    yield Case("hexahedra, smooth", lattice(cubes, tetrahedra=False))
    for file, array in (("pipe_flow.vtu", "Pressure"), ("beam_tet4.vtu", "VonMises_stress")):
        if (DATA / "grids" / file).exists():
            grid = simple.servermanager.Fetch(simple.OpenDataFile(str(DATA / "grids" / file)))
            grid.GetPointData().SetActiveScalars(array)
            yield Case(file, grid, array)


def check_same(ours: vtkPolyData, theirs: vtkPolyData) -> None:
    """Stop unless two surfaces have the same area and, but for slivers at tied values, the same size."""
    areas = []
    for surface in (ours, theirs):
        measure = vtkMassProperties()
        measure.SetInputData(surface)
        areas.append(measure.GetSurfaceArea())
    sizes = [(each.GetNumberOfPoints(), each.GetNumberOfCells()) for each in (ours, theirs)]
    if not (np.isclose(*areas, rtol=1e-6, atol=0) and np.allclose(*sizes, rtol=1e-3)):
        raise SystemExit(f"The surfaces differ: areas {areas}, points and triangles {sizes}.")


def measure(case: Case) -> dict[str, Any]:
    """Seconds for one surface, as the mean over isovalues spread across the range."""
    scalars = case.grid.GetPointData().GetArray(case.array)
    isovalues = np.linspace(*scalars.GetRange(), 9)[1:-1].tolist()
    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(case.grid)
    source.UpdatePipeline()
    stock, ours = (
        make(Input=source, ContourBy=["POINTS", case.array]) for make in (simple.Contour, simple.SpanSpaceContour)
    )
    tree = vtkContour3DLinearGrid()
    tree.SetInputData(case.grid)
    tree.SetScalarTree(vtkSpanSpace())
    for switch in (tree.UseScalarTreeOn, tree.MergePointsOn, tree.InterpolateAttributesOn, tree.ComputeNormalsOn):
        switch()

    def contour(proxy: Any, isovalue: float) -> vtkPolyData:
        proxy.Isosurfaces = [isovalue]
        proxy.UpdatePipeline()
        return proxy.GetClientSideObject().GetOutputDataObject(0)

    def with_tree(isovalue: float) -> vtkPolyData:
        tree.SetValue(0, isovalue)
        tree.Update()
        return tree.GetOutput()

    copies = [vtkUnstructuredGrid(), vtkUnstructuredGrid()]
    for copy in copies:
        copy.DeepCopy(case.grid)
    steps = cycle(copies)

    def on_new_data(isovalue: float) -> vtkPolyData:
        """As for a reader's next time step, nothing can be reused: even the cells are checked again."""
        case.grid.ShallowCopy(next(steps))
        case.grid.Modified()
        return contour(ours, isovalue)

    def sweep(*contenders: Callable[[float], object]) -> list[float]:
        runs = [lambda each=each: [each(isovalue) for isovalue in isovalues] for each in contenders]
        return [seconds / len(isovalues) for seconds in race(*runs, rounds=ROUNDS)]

    def on_two_threads(isovalue: float) -> None:
        with limit_threads(2):
            contour(ours, isovalue)

    def build(threads: int) -> ContourIndex:
        with limit_threads(threads):
            return ContourIndex(field)

    for isovalue in isovalues[::3]:
        check_same(contour(ours, isovalue), contour(stock, isovalue))
        check_same(contour(ours, isovalue), with_tree(isovalue))
    times = sweep(lambda v: contour(stock, v), with_tree, lambda v: contour(ours, v), on_two_threads)
    times += sweep(on_new_data)
    check_same(on_new_data(isovalues[0]), contour(stock, isovalues[0]))
    field = field_of(case.grid, scalars, 0, Cache())
    times += race(lambda: build(1), lambda: build(2), rounds=1)
    for proxy in (stock, ours, source):
        simple.Delete(proxy)
    count = case.grid.GetNumberOfCells()
    names = "stock", "tree", "ours", "two", "first", "build", "build two"
    return dict(zip(names, times, strict=True)) | {
        "name": f"{count:,} {case.name}",
        "bytes": build(2).nbytes / count,
    }


def growth() -> Iterator[Sequence[object]]:
    """The spans that a search tests, as the mean over isovalues."""
    for side in (5, 10) if SMOKE else (12, 19, 30, 48, 76):
        grid = lattice(side, 0.15)
        field = field_of(grid, grid.GetPointData().GetArray("field"), 0, Cache())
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
    vtkSMPTools.Initialize(1)
    with limit_threads(1):
        results = [measure(case) for case in cases()]
    print_table(
        [
            "Sweep, per isovalue",
            "Contour",
            "vtkSpanSpace",
            "Ours",
            "Two threads",
            "Against Contour",
            "Against vtkSpanSpace",
        ],
        (
            [
                each["name"],
                *(duration(each[name]) for name in ("stock", "tree", "ours", "two")),
                *(f"{each[peer] / each['ours']:.1f}x" for peer in ("stock", "tree")),
            ]
            for each in results
        ),
    )
    print_table(
        ["Without an index", "New data", "Of Contour's time", "Build", "Two threads", "In contours", "Bytes a cell"],
        (
            [
                each["name"],
                duration(each["first"]),
                f"{each['first'] / each['stock']:.2f}",
                duration(each["build"]),
                duration(each["build two"]),
                f"{each['build'] / each['stock']:.1f}",
                f"{each['bytes']:.1f}",
            ]
            for each in results
        ),
    )
    print_table(["Tetrahedra", "Tested, tree of cells", "Over √n", "Tested, tree of vertices", "Over √n"], growth())


if __name__ == "__main__":
    main()

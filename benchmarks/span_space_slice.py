"""Span-Space Slice against Slice: sliding a plane along its normal, and turning it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from grid_data import blocks, dual_of, lattice, real_grid, source_of
from harness import SMOKE, duration, print_table
from paraview import simple
from surface_race import check_same, sweep, updated
from vtkmodules.vtkCommonDataModel import vtkDataObject

Plane = tuple[list[float], list[float]]
NORMAL = np.array([0.8, 0.36, 0.48])


def grids() -> Iterator[tuple[str, vtkDataObject]]:
    large, cubes, parts = (16, 12, 3) if SMOKE else (94, 100, 10)
    yield "tetrahedra", lattice(large)
    yield "hexahedra", lattice(cubes, tetrahedra=False)
    yield f"hexahedra in {parts**3:,} blocks", blocks(parts, 10)
    if (pipe := real_grid("pipe_flow.vtu", "Pressure")) is not None:
        yield "tetrahedra, the pipe", pipe
        yield "polyhedra, the pipe's dual", dual_of(pipe)


def measure(name: str, data: vtkDataObject) -> Iterator[Sequence[object]]:
    ours, stock = (make(Input=source_of(data)) for make in (simple.SpanSpaceSlice, simple.Slice))
    low, high = np.reshape(ours.Input.GetDataInformation().GetBounds(), (3, 2)).T
    sliding = [((low + share * (high - low)).tolist(), NORMAL.tolist()) for share in np.linspace(0.17, 0.83, 7)]
    turning = [(sliding[3][0], [np.cos(angle), np.sin(angle), 0.5]) for angle in np.linspace(0.2, 2.9, 7)]

    def cut(proxy: Any, holder: Any, plane: Plane) -> vtkDataObject:
        holder.Origin, holder.Normal = plane
        return updated(proxy)

    contenders = [lambda plane: cut(ours, ours, plane), lambda plane: cut(stock, stock.SliceType, plane)]
    for plane in sliding[::3] + turning[::3]:
        check_same(*(each(plane) for each in contenders), has_polyhedra="polyhedra" in name)
    for threads in (1, 2):
        row = [f"{data.GetNumberOfCells():,} {name}", threads]
        for planes in (sliding, turning):
            own, peer = sweep(contenders, planes, threads)
            row += [duration(own), f"{duration(peer)}, {peer / own:.1f}x"]
        yield row
    for proxy in reversed(list(simple.GetSources().values())):
        simple.Delete(proxy)


if __name__ == "__main__":
    rows = (row for each in grids() for row in measure(*each))
    print_table(["Mesh", "Threads", "Sliding", "Slice", "Turning", "Slice"], rows)

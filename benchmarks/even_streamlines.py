"""Even Streamlines against Stream Tracer, per length of line, on one thread.

Stream Tracer gets our seeds, and takes fourth-order Runge-Kutta steps as long as our mean step. Its lines may be as
long as ours are on average, and have the same arrays. Ours also finds the seeds, keeps the spacing, and shades the
lines. "First Apply" includes locating the cells, for both; "again" is a later Apply, with whatever each one keeps.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from flow_orthogonal_stream_surface import single_block, updated
from harness import DATA, SMOKE, duration, print_table, race
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkFiltersFlowPaths import vtkStreamTracer

from strandline.core import limit_threads
from strandline.filters.even_streamlines import EvenStreamlines
from support.flow_cases import CASES, load
from support.pipeline import cloud, curves_of, point_array, points, run

NAMES = ["helix", "abc", "lorenz", "rectilinear", "office", "blunt fin", "combustor", "disk", "channel", "pipe"]
FINENESS = 1 if SMOKE else 2.5  # the default separation is divided by this, for some thousands of lines


def length_of(lines: Any) -> float:
    return sum(float(np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()) for curve in curves_of(lines))


def tracer(data: Any, seeds: Any, step: float, length: float) -> Any:
    algorithm = vtkStreamTracer()
    algorithm.SetInputData(data)
    algorithm.SetSourceData(seeds)
    algorithm.SetIntegratorTypeToRungeKutta4()
    algorithm.SetIntegrationDirectionToBoth()
    algorithm.SetIntegrationStepUnit(algorithm.LENGTH_UNIT)
    algorithm.SetInitialIntegrationStep(step)
    algorithm.SetMaximumPropagation(length / 2)
    algorithm.SetMaximumNumberOfSteps(int(length / step) + 1)
    return algorithm


def copy_of(data: Any) -> Any:
    """The same data, without the links and the locator that VTK leaves in it."""
    copy = data.NewInstance()
    copy.DeepCopy(data)
    return copy


def compare(name: str) -> list[object]:
    data = single_block(load(CASES[name], DATA.joinpath), CASES[name])
    vectors = "POINTS", CASES[name].vectors
    default = run(EvenStreamlines, data, Vectors=vectors).GetFieldData().GetArray("Separation").GetValue(0)
    settings = {"Vectors": vectors, "Separation": default / FINENESS}
    lines = run(EvenStreamlines, data, **settings)
    length, count = length_of(lines), lines.GetNumberOfCells()
    seeds = cloud(points(lines)[point_array(lines, "IntegrationTime") == 0])
    steps = length / (lines.GetNumberOfPoints() - count), length / count

    first = race(
        lambda: run(EvenStreamlines, copy_of(data), **settings),
        lambda: updated(tracer(copy_of(data), seeds, *steps)),
        lambda: copy_of(data),
        rounds=3,
    )
    ours, peer = EvenStreamlines(), tracer(copy_of(data), seeds, *steps)
    run(ours, data, **settings)
    again = race(lambda: updated(ours), lambda: updated(peer), rounds=3)
    share = length_of(peer.GetOutputDataObject(0)) / length
    row: list[object] = [name, f"{count:,}", f"{lines.GetNumberOfPoints():,}"]
    for our_time, peer_time in ((first[0] - first[2], first[1] - first[2]), again):
        row += [duration(our_time), duration(peer_time / share), f"{peer_time / share / our_time:.1f}x"]
    return row


if __name__ == "__main__":
    vtkSMPTools.Initialize(1)
    header = ["Flow", "Lines", "Points", "First Apply", "Stream Tracer", "Ratio", "Again", "Stream Tracer", "Ratio"]
    with limit_threads(1):
        print_table(header, map(compare, NAMES[:1] if SMOKE else NAMES))

"""Path and streak surfaces: playing against one run, memory against the series' length, and Particle Tracer.

A particle step is one particle carried across one time step, however many strides either tool takes for that. The
surfaces' times include their meshing. Particle Tracer's particles must lie on the surface, to within its own error.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

sys.path.insert(0, str(Path(__file__).parent))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from harness import SMOKE, duration, peak_bytes, print_table, race
from paraview import simple
from scipy.spatial import cKDTree
from vtkmodules.vtkCommonCore import vtkSMPTools

from strandline.core import limit_threads
from support.flow_cases import mesh_of
from support.pipeline import output, point_array, points
from support.surface_quality import quality_of

FILTERS = {"Path": simple.FlowOrthogonalPathSurface, "Streak": simple.StreakSurface}
SEED = {"Point1": [0.1, 0, 0.1], "Point2": [0.7, 0, 0.1]}
STEPS, RESOLUTION, END = (11, 16, 2.0) if SMOKE else (101, 64, 5.0)


def vortex(steps: int = STEPS, resolution: int = RESOLUTION) -> Any:
    return simple.AnalyticFlow(Field="Unsteady Vortex", Resolution=resolution, NumberOfTimeSteps=steps, Duration=END)


def afresh(proxy: Any, times: list[float]) -> Callable[[], Any]:
    def work() -> Any:
        proxy.GetClientSideObject().Modified()
        proxy.UpdatePipeline(0.0)
        return [output(proxy, time=time) for time in times][-1]

    return work


def playing(sources: dict[str, Any]) -> Iterator[list]:
    for label, source in sources.items():
        times = list(source.TimestepValues)
        for name, make in FILTERS.items():
            surface = make(Input=source, **SEED)
            once, played = afresh(surface, times[-1:]), afresh(surface, times[1:])
            mesh = [part.copy() for part in mesh_of(once())]
            assert all(map(np.array_equal, mesh, mesh_of(played())))
            one, many = race(once, played, rounds=1 if label == ".pvd series" else 3)
            figures = f"{len(mesh[0]):,}", f"{quality_of(*mesh).slivers:.2f}", duration(one), duration(many)
            yield [name, label, *figures, f"{many / one:.2f}"]


def memory() -> Iterator[list]:
    for name, make in FILTERS.items():
        surfaces = [make(Input=vortex(steps), **SEED) for steps in (20 + STEPS // 4, 20 + 2 * STEPS)]
        few, many = (peak_bytes(afresh(surface, [END])) for surface in surfaces)
        yield [name, f"{few / 1e6:.1f} MB", f"{many / 1e6:.1f} MB", f"{many / few:.2f}"]


def particle_steps() -> Iterator[list]:
    """On a small grid and a fine seed, so that making the field costs neither tool much."""
    flow, edge_length = vortex(STEPS, RESOLUTION // 2), 0.05 if SMOKE else 0.008
    times = list(flow.TimestepValues)
    streak = simple.StreakSurface(Input=flow, EdgeLength=edge_length, **SEED)
    ours = sum(output(streak, time=time).GetNumberOfPoints() for time in times[:-1])
    line = simple.Line(Resolution=max(2 * ours // len(times) ** 2, 2), **SEED)
    tracer = simple.ParticleTracer(Input=flow, SeedSource=line, ComputeVorticity=0, ForceReinjectionEveryNSteps=1)
    tracer.SelectInputVectors = ["POINTS", "Velocity"]
    theirs = sum(output(tracer, time=time).GetNumberOfPoints() for time in times[:-1])
    our_time, their_time = race(afresh(streak, times[-1:]), afresh(tracer, times[-1:]), rounds=1)
    result, traced = output(streak, time=END), output(tracer, time=END)
    gap = np.median(cKDTree(points(result)).query(points(traced))[0])
    assert gap < np.linalg.norm(point_array(result, "Velocity"), axis=1).max() * times[1]
    ratio = ours / our_time / (theirs / their_time)
    yield ["Particle Tracer", f"{theirs:,}", duration(their_time), f"{theirs / their_time:,.0f}", ""]
    yield ["Streak Surface", f"{ours:,}", duration(our_time), f"{ours / our_time:,.0f}", f"{ratio:.1f}x"]


def main() -> None:
    vtkSMPTools.Initialize(1)
    with limit_threads(1), TemporaryDirectory() as scratch:
        flow = vortex()
        simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
        simple.SaveData(f"{scratch}/flow.pvd", flow, WriteTimeSteps=1, CompressorType="None")
        sources = {"Analytic Flow": flow, ".pvd series": simple.OpenDataFile(f"{scratch}/flow.pvd")}
        header = ["Surface", "Input", "Points", "Slivers %", "One run", f"{STEPS - 1} frames", "Ratio"]
        print_table(header, playing(sources))
        print_table(["Surface", f"{20 + STEPS // 4} steps", f"{20 + 2 * STEPS} steps", "Ratio"], memory())
        print_table(["Tool", "Particle steps", "Time", "Per second", "Ratio"], particle_steps())


if __name__ == "__main__":
    main()

"""Flow-Orthogonal Stream Surface against vtkStreamSurface and a ruled Stream Tracer: speed, quality, random seeds.

Every tool gets the same data, seed, direction, length and step: one edge length, by fourth-order Runge-Kutta.
They make different meshes, so "the same output" is checked against the true surface, in the last two columns.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

sys.path.insert(0, str(Path(__file__).parent))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from harness import DATA, IMAGES, SMOKE, duration, print_table, race
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData, vtkTriangleFilter
from vtkmodules.vtkFiltersFlowPaths import vtkStreamSurface, vtkStreamTracer
from vtkmodules.vtkFiltersModeling import vtkRuledSurfaceFilter

from strandline.core import InputError, limit_threads
from strandline.core.flow.seeds import circle_seed, line_seed, unit_rows
from strandline.core.flow.stream_surface import stream_surface
from strandline.filters.data.blocks import leaves
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from support.flow_cases import CASES, Case, fidelity, field_of, lengths_used, load, mesh_of, true_surface
from support.pipeline import polylines, run
from support.surface_quality import angles_of, defects_of, directed_edges, quality_of, triangles_of

NAMES = ["saddle", "disk"] if SMOKE else list(CASES)
RANDOM_FIELDS = ["blunt fin", "office", "combustor", "disk", "channel"]
SEEDS_PER_FIELD = 2 if SMOKE else 200


def tracer(kind: type, data: Any, case: Case, edge_length: float, length: float) -> Any:
    count = int(np.linalg.norm(np.subtract(case.end, case.start)) / edge_length + 1.5)
    algorithm = kind()
    algorithm.SetInputData(data)
    algorithm.SetSourceData(polylines([np.linspace(case.start, case.end, max(count, 2))]))
    algorithm.SetInputArrayToProcess(0, 0, 0, 0, case.vectors)
    algorithm.SetIntegratorTypeToRungeKutta4()
    algorithm.SetIntegrationStepUnit(algorithm.LENGTH_UNIT)
    algorithm.SetInitialIntegrationStep(edge_length)
    algorithm.SetMaximumPropagation(length)
    algorithm.SetMaximumNumberOfSteps(int(length / edge_length) + 1)
    algorithm.SetComputeVorticity(False)
    return algorithm


def updated(*algorithms: Any) -> Any:
    for algorithm in algorithms:
        algorithm.Modified()
    algorithms[-1].Update()
    return algorithms[-1].GetOutputDataObject(0)


def as_triangles(polydata: Any) -> tuple[np.ndarray, np.ndarray]:
    triangles = vtkTriangleFilter()
    triangles.SetInputData(polydata)
    return mesh_of(updated(triangles))


def single_block(data: Any, case: Case) -> Any:
    """vtkStreamSurface wants one data set whose active point vectors are the flow. All tools get that."""
    block = leaves(data)[0].data
    if not block.GetPointData().HasArray(case.vectors):
        average = vtkCellDataToPointData()
        average.SetInputData(block)
        block = updated(average)
    block.GetPointData().SetActiveVectors(case.vectors)
    return block


def compare(name: str, meshes: dict[str, list]) -> tuple[list, list[list]]:
    """One row of speed, and a row of quality for each tool."""
    data = single_block(load(CASES[name], DATA.joinpath), CASES[name])
    ours, paper = FlowOrthogonalStreamSurface(), FlowOrthogonalStreamSurface()
    forward = {**CASES[name].properties, "IntegrationDirection": "FORWARD", "Vectors": ("POINTS", CASES[name].vectors)}
    edge_length, length = lengths_used(run(ours, data, **forward))
    case = CASES[name]._replace(edge_length=edge_length, length=length)
    run(paper, data, FrontSolver="Least Norm", **forward)
    peer, lines = (tracer(kind, data, case, edge_length, length) for kind in (vtkStreamSurface, vtkStreamTracer))
    peer.SetUseIterativeSeeding(True)
    ruled = vtkRuledSurfaceFilter()
    ruled.SetInputConnection(lines.GetOutputPort())
    ruled.SetRuledModeToPointWalk()

    our_time, paper_time, peer_time = race(*(lambda a=a: updated(a) for a in (ours, paper, peer)), rounds=3)
    ratio = peer_time / our_time
    speed = [name, *map(duration, (our_time, paper_time, peer_time)), f"{ratio:.1f}x"]

    steps = 10 if name == "carotid" else 2  # in the scan's noise, longer steps leave the true streamlines
    truth, rows = true_surface(field_of(data, case), case, edge_length, length, steps_per_edge=steps), []
    for tool, mesh in {
        "Clamped Sweeps": mesh_of(ours.GetOutputDataObject(0)),
        "Least Norm": mesh_of(paper.GetOutputDataObject(0)),
        "vtkStreamSurface": as_triangles(peer.GetOutputDataObject(0)),
        "Ruled Stream Tracer": as_triangles(updated(ruled)),
    }.items():
        figures = (*quality_of(*mesh), *fidelity(mesh, truth, edge_length)) if len(mesh[1]) else [np.nan] * 5
        texts = ["-" if np.isnan(figure) else f"{figure:.2f}" for figure in figures]
        rows.append([name, tool, f"{len(mesh[1]):,}", *texts])
        if len(mesh[1]):
            meshes.setdefault(tool, []).append((mesh[0] / edge_length, mesh[1]))
    return speed, rows


def random_seeds() -> Iterator[list]:
    """Lines, and one ring in four, through random points of each mesh, at the default settings."""
    rng = np.random.default_rng(0)
    for name in RANDOM_FIELDS:
        field = field_of(load(CASES[name], DATA.joinpath), CASES[name])
        refused = cut_short = faulty = clean = 0
        for i, centre in enumerate(
            field.locator.points_at(rng.integers(field.locator.point_count, size=SEEDS_PER_FIELD))
        ):
            arm = unit_rows(rng.normal(size=3)) * field.locator.diagonal * rng.uniform(0.01, 0.08)
            seed = line_seed(centre - arm, centre + arm) if i % 4 else circle_seed(centre, arm, np.linalg.norm(arm) / 2)
            try:
                surface = stream_surface(field, [seed])
            except InputError:
                refused += 1
                continue
            cut_short += bool(surface.exhausted)
            faulty += bool(defects_of(surface.points, surface.cells))
            clean += quality_of(surface.points, surface.cells).slivers < 5
        share = clean / max(SEEDS_PER_FIELD - refused, 1)
        yield [name, SEEDS_PER_FIELD, refused, cut_short, faulty, f"{share:.1%}"]


def plot_histograms(meshes: dict[str, list], path: Path) -> None:
    """The triangles' angles and the edges' lengths, with each case weighted alike."""
    from matplotlib.figure import Figure

    figure = Figure((9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    for tool, its_meshes in meshes.items():
        angles = [angles_of(points, triangles_of(points, cells)).ravel() for points, cells in its_meshes]
        edges = [np.linalg.norm(np.diff(p[directed_edges(cells)[0]], axis=1), axis=2) for p, cells in its_meshes]
        for axes, values, bins in ((left, angles, np.arange(1.5, 180, 3)), (right, edges, np.arange(0.025, 3, 0.05))):
            shares = np.mean([np.histogram(each, bins)[0] / each.size for each in values], axis=0)
            axes.stairs(100 * shares, bins, label=tool)
    left.set(xlabel="Angle of a triangle, in degrees", ylabel="Percent")
    right.set(xlabel="Length of an edge, in edge lengths")
    left.legend(frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    if "seeds" in sys.argv[1:] or SMOKE:
        header = ["Field", "Seeds", "Refused with a reason", "Budget reached", "Not manifold", "Under 5% slivers"]
        print_table(header, random_seeds())
    if "seeds" in sys.argv[1:]:
        return
    vtkSMPTools.Initialize(1)
    meshes: dict[str, list] = {}
    with limit_threads(1):
        speeds, qualities = zip(*(compare(name, meshes) for name in NAMES), strict=True)
    print_table(["Case", "Clamped Sweeps", "Least Norm", "vtkStreamSurface", "Ratio"], speeds)
    header = ["Case", "Tool", "Cells", "Slivers %", "Corner error °", "Quads %", "Covered %", "False %"]
    print_table(header, (row for rows in qualities for row in rows))
    print("\nRun with `seeds` for a thousand random seeds.")
    with TemporaryDirectory() as scratch:
        plot_histograms(meshes, (IMAGES or Path(scratch)) / "flow_orthogonal_stream_surface_histograms.png")


if __name__ == "__main__":
    main()

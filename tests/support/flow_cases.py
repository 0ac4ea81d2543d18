"""The flows and seeds on which stream surfaces are measured, and their true surfaces."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkStructuredGrid

from strandline.core.flow.sampling.analytic import FIELDS
from strandline.core.progress import SILENT
from strandline.filters.base.cache import Cache
from strandline.filters.flow.input import read_flow
from strandline.filters.flow.settings import plain_flow
from support.pipeline import attach, points, vtk_points
from support.surface_quality import area_vectors, triangles_of


class Case(NamedTuple):
    source: object  # a file of the real data, or a velocity function with its bounds and grid
    vectors: str
    start: tuple
    end: tuple
    edge_length: float = 0.0
    length: float = 0.0

    @property
    def properties(self):
        seed = {"Point1": self.start, "Point2": self.end, "IntegrationDirection": "FORWARD" if self.length else "BOTH"}
        return {**seed, "EdgeLength": self.edge_length, "MaximumStreamlineLength": self.length}


def helix(x, y, z, t=0.0):
    return -y, x, 0.3


def _known(name, counts, bounds=None):
    return FIELDS[name].velocity, bounds or FIELDS[name].bounds, counts


CASES = {
    "saddle": Case(_known("Saddle", (64,) * 3), "V", (-0.8, 1.9, 0), (1.03, 1.9, 0), 0.05, 5),
    "sinus": Case(_known("Sinus", (40, 256, 5), (-1, 30, -1, 8, -1, 1)), "V", (0, 0, 0), (3, 0, 0), 0.1, 25),
    "focus": Case(_known("Focus Sink", (64,) * 3), "V", (1.5, -0.5, 0.3), (2.2, 0.8, 1.2), 0.05, 14),
    "lorenz": Case(_known("Lorenz", (96,) * 3), "V", (-4, 3, 20), (6, -2, 24), 0.5, 120),
    "abc": Case(_known("ABC", (96,) * 3, (-8, 14) * 3), "V", (2, 3, 3), (4, 3.3, 3.5), 0.08, 9),
    "helix": Case((helix, (-2, 2, -2, 2, -1, 3), (64,) * 3), "V", (0.2, 0, 0), (1.5, 0, 0), 0.05, 9),
    "blunt fin, wall": Case("fields/bluntfin.vts", "Momentum", (-3, 0.1, 0), (-3, 0.1, 1.5), 0.05, 9),
    "office, inlet": Case("fields/office.binary.vtk", "vectors", (0.1, 1.9, 0.5), (0.1, 2.3, 0.5), 0.04, 6),
    "pipe": Case("grids/pipe_flow.vtu", "Velocity", (-0.7, 0, 1), (0.7, 0, 1)),
    "cylinder": Case("grids/CylinderQuadratic.vtk", "velocity", (-0.007, 0, 0.095), (0.007, 0, 0.095)),
    "combustor": Case("fields/combxyz.bin", "Momentum", (5.14, -4.08, 30.92), (5.14, -4.08, 32.83)),
    "blunt fin": Case("fields/bluntfin.vts", "Momentum", (-3, 0.1, 0.1), (-3, 2, 0.1)),
    "office": Case("fields/office.binary.vtk", "vectors", (0.1, 2, 0.5), (0.1, 2.4, 0.5)),
    "carotid": Case("fields/carotid.vtk", "vectors", (132.1, 116.3, 5), (134.1, 116.3, 5)),
    "rectilinear": Case("fields/RectGrid2.vtk", "vectors", (-1.22, 1.02, 0.56), (-1.22, 1.02, 0.84)),
    "disk": Case("fields/disk_out_ref.ex2", "V", (3, -1.5, 9), (3, 1.5, 9)),
    "channel": Case("fields/channel/box.foam", "U", (0.1, 0.2, 1), (0.1, 1.8, 1)),
}


def image_of(velocity, bounds=(-2, 2) * 3, counts=(17,) * 3):
    """An image with the point vectors V."""
    axes = [np.linspace(low, high, n) for low, high, n in zip(bounds[::2], bounds[1::2], counts, strict=True)]
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    image = vtkImageData()
    image.SetDimensions(counts)
    image.SetOrigin(bounds[::2])
    image.SetSpacing([axis[1] - axis[0] if len(axis) > 1 else 1 for axis in axes])
    attach(image.GetPointData(), V=np.column_stack([(part + 0 * x).ravel() for part in velocity(x, y, z, 0.0)]))
    return image


def curvilinear(ticks, place, velocity):
    """A structured grid with the point vectors V. `place` takes the three ticks to a position."""
    indices = [each.ravel() for each in np.meshgrid(*ticks[::-1], indexing="ij")][::-1]
    positions = np.column_stack(place(*indices))
    grid = vtkStructuredGrid()
    grid.SetDimensions(*map(len, ticks))
    grid.SetPoints(vtk_points(positions))
    attach(grid.GetPointData(), V=np.column_stack([part + 0 * indices[0] for part in velocity(*positions.T)]))
    return grid


def load(case, path_of):
    """A case's data. `path_of` finds a file of the real data."""
    if not isinstance(case.source, str):
        return image_of(*case.source)
    from paraview import simple

    path = str(path_of(case.source))
    if path.endswith("combxyz.bin"):
        reader = simple.PLOT3DReader(FileName=path, QFileName=path.replace("combxyz", "combq"))
    else:
        reader = simple.OpenDataFile(path)
    reader.UpdatePipeline()
    read = reader.GetClientSideObject().GetOutputDataObject(0)
    data = read.NewInstance()
    data.DeepCopy(read)
    simple.Delete(reader)
    return data


def field_of(data, case):
    return read_flow(data, plain_flow(case.vectors), Cache(), SILENT).field


def lengths_used(polydata):
    return [polydata.GetFieldData().GetArray(name).GetValue(0) for name in ("EdgeLength", "MaximumStreamlineLength")]


def mesh_of(polydata):
    """The points, and the polygons as (n, 4) with -1 after a triangle."""
    polygons = polydata.GetPolys()
    sizes = np.diff(vtk_to_numpy(polygons.GetOffsetsArray()))
    cells = np.full((len(sizes), 4), -1)
    cells[np.arange(4) < sizes[:, None]] = vtk_to_numpy(polygons.GetConnectivityArray())
    return points(polydata).astype(float), cells


def streamlines(field, starts, step, count):
    """(n, count + 1, 3) points by plain Runge-Kutta steps in numpy. They are NaN once a line has ended."""
    hints = None

    def direction(x):
        nonlocal hints
        velocities, hints = field.probe(x, hints)
        return velocities / np.linalg.norm(velocities, axis=1, keepdims=True)

    path = [starts]
    with np.errstate(all="ignore"):
        for _ in range(count):
            x = path[-1]
            a = direction(x)
            b = direction(x + step / 2 * a)
            c = direction(x + step / 2 * b)
            d = direction(x + step * c)
            path.append(
                np.where((a * d).sum(axis=1, keepdims=True) > 0, x + step / 6 * (a + 2 * b + 2 * c + d), np.nan)
            )
    return np.stack(path, axis=1)


def true_surface(field, case, edge_length, length, most_lines=6000, steps_per_edge=2):
    """Points on the surface, from streamlines whose seeds are bisected until neighbours stay close, and their areas."""
    start, end = np.array([case.start, case.end], float)
    count = int(np.ceil(steps_per_edge * length / edge_length))
    found = []
    for step in [length / count] if case.length else [length / count, -length / count]:
        along = np.linspace(0, 1, int(8 * np.linalg.norm(end - start) / edge_length) + 2)
        lines = streamlines(field, start + along[:, None] * (end - start), step, count)
        while True:
            gaps = np.linalg.norm(np.diff(lines, axis=0), axis=2)
            lives = np.isfinite(lines[:, :, 0]).sum(axis=1)
            parted = (gaps > edge_length / 2).any(axis=1) | (np.abs(np.diff(lives)) > 2)
            wide = np.flatnonzero(parted & (np.diff(along) > 1e-12))
            if not len(wide) or len(along) > most_lines:
                break
            middles = (along[wide] + along[wide + 1]) / 2
            fresh = streamlines(field, start + middles[:, None] * (end - start), step, count)
            along, lines = np.insert(along, wide + 1, middles), np.insert(lines, wide + 1, fresh, axis=0)
        areas = np.linalg.norm(np.cross(np.diff(lines, axis=0)[:, 1:], np.diff(lines, axis=1)[1:]), axis=2)
        areas = np.pad(np.where(gaps[:, 1:] <= edge_length, np.nan_to_num(areas), 0), ((1, 0), (1, 0)))
        alive = np.isfinite(lines[:, :, 0])
        found.append((lines[alive], areas[alive]))
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def fidelity(mesh, truth, edge_length):
    """The percent of the true area within half an edge of the mesh, and of the mesh's area farther from it."""
    rng = np.random.default_rng(0)
    triangles = triangles_of(*mesh)
    areas = np.linalg.norm(area_vectors(mesh[0], triangles), axis=1)
    chosen = rng.choice(len(areas), int(min(40 * areas.sum() / edge_length**2, 2e6)) + 5000, p=areas / areas.sum())
    on_mesh = np.einsum("ij,ijk->ik", rng.dirichlet([1] * 3, len(chosen)), mesh[0][triangles[chosen]])
    on_truth = truth[0][rng.choice(len(truth[1]), 5000, p=truth[1] / truth[1].sum())]

    def near(cloud, queries):
        tree = cKDTree(cloud, balanced_tree=False, compact_nodes=False)
        return 100 * np.isfinite(tree.query(queries, distance_upper_bound=edge_length / 2)[0]).mean()

    return near(np.concatenate([on_mesh, mesh[0]]), on_truth), 100 - near(truth[0], on_mesh[:5000])

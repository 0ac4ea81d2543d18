"""Line sets for tests: generated ones, and every real one."""

import functools

import numpy as np

from strandline.core import CurveSet, read_tracts
from support.brute_force import flatten
from support.data import real

REAL_LINES = [
    *(
        f"lines/{name}"
        for name in ("flights_switzerland.vtp", "motorbike_streamlines.vtk", "stream.vtk", "well_track.vtk")
    ),
    *(f"tracts/{name}.vtp" for name in ("human_atlas", "clusters_brain_0001", "cluster_00750")),
    *(f"tracts/{name}" for name in ("stroke.trk", "example.vtk", "fornix.trk", "sift_phantom.tck", "afq_arcuate.trx")),
    *(f"tracts/formats/{name}" for name in ("complex.trk", "standard.trk", "multiline_header_field.tck", "colby.trk")),
]


@functools.cache
def real_curves(name):
    """A real line set as points and offsets."""
    if name.endswith((".vtp", ".vtk")):  # only these need VTK
        from vtkmodules.vtkIOLegacy import vtkDataSetReader
        from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

        from support.pipeline import curves_of

        reader = vtkXMLPolyDataReader() if name.endswith(".vtp") else vtkDataSetReader()
        reader.SetFileName(real(name))
        reader.Update()
        return flatten(curves_of(reader.GetOutput()))
    tracts = read_tracts(real(name))
    return tracts.points, tracts.offsets


def walks(seed, count=60, most_points=80, step=0.02):
    """Smooth random curves in and round the unit cube."""
    rng = np.random.default_rng(seed)
    turns = [rng.normal(size=(rng.integers(1, most_points), 3)) * 0.3 for _ in range(count)]
    return [rng.random(3) + step * np.cumsum(rng.normal(size=3) + np.cumsum(turn, 0) * 0.3, 0) for turn in turns]


def straight(start, stop, count=50):
    return np.linspace(np.array(start, float), np.array(stop, float), count)


def hidden_vortex(lines=400, helices=12):
    """Helices round the z axis, first, among straight lines along z that fill a cube."""
    rng, z = np.random.default_rng(0), np.linspace(-0.5, 0.5, 300)
    turns = [(rng.uniform(0.05, 0.14), 40 * z + rng.uniform(0, 7)) for _ in range(helices)]
    vortex = [np.c_[radius * np.cos(angle), radius * np.sin(angle), z] for radius, angle in turns]
    feet = [foot for foot in rng.uniform(-1, 1, (lines, 2)) if np.hypot(*foot) > 0.2]
    return vortex + [straight([*foot, -1], [*foot, 1], 60) for foot in feet]


def curve_set(curves):
    return CurveSet(*flatten(curves))


def with_midpoints(curve):
    """The same polyline with twice the vertices."""
    return np.insert(curve, range(1, len(curve)), (curve[1:] + curve[:-1]) / 2, axis=0)


def split(values, curves):
    """Per-point values as one array per curve."""
    return np.split(values, np.cumsum([len(curve) for curve in curves])[:-1])


def unpacked(vectors):
    """The unit tangents, opacity and occlusion that a shader reads from `LineShading`."""
    lengths = np.linalg.norm(vectors.astype(float), axis=1)
    steps, rest = np.divmod((lengths - 1) * 1024, 1)
    return vectors / lengths[:, None], steps / 1023, (rest - 0.1) / 0.8


def opaque_stretches(curves, opacity):
    """The runs of two or more points of each curve that are opaque, as (m, 3) arrays."""
    stretches = []
    for curve, values in zip(curves, split(opacity, curves), strict=True):
        edges = np.flatnonzero(np.diff(np.r_[0, values == 1, 0]))
        stretches += [curve[start:stop] for start, stop in edges.reshape(-1, 2) if stop - start > 1]
    return stretches


def length_of(curve):
    return np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()


def resampled(line, count):
    arcs = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
    return np.column_stack([np.interp(np.linspace(0, arcs[-1], count), arcs, column) for column in line.T])


def both_ways(line, others):
    """The mean distances between the points of a line and of each other, as it is and reversed."""
    return np.array([np.linalg.norm(others - way, axis=2).mean(axis=1) for way in (line, line[::-1])])


def mdf_distances(line, others, count):
    return both_ways(resampled(line, count), np.array([resampled(other, count) for other in others])).min(axis=0)


DEGENERATE = {
    "one line": walks(0, 1),
    "one point": [np.zeros((1, 3))],
    "no length": [np.ones((4, 3)), np.zeros((1, 3))],
    "an empty curve": [np.empty((0, 3)), *walks(1, 3)],
    "copies": walks(1, 1) * 5,
    "stalled": [np.vstack([curve, np.tile(curve[-2:], (500, 1))]) for curve in walks(2, 10)],
}

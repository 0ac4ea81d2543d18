"""Changes a filter's properties, upstream data, time and rank count at random, and compares it with a fresh one."""

import random
from unittest import mock
from weakref import WeakValueDictionary

import numpy as np
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkStructuredGrid, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkParallelCore import vtkDummyController, vtkMultiProcessController

from strandline.filters.base import cache
from strandline.filters.messages import hold_messages
from strandline.filters.parallel.ranks import Ranks
from support.catalogue import LINE_FILTERS, VOLUME_FILTERS, class_of
from support.pipeline import attach, points, polylines, vtk_cells, vtk_points

TIMES = (0.0, 0.5, 1.0)
_SIDE = 7  # points along each edge of the grid, whose six layers of cells divide among two or three ranks
_SEED = {"Point1": [(0.3, 0.5, 0.2), (0.25, 0.4, 0.3)], "Point2": [(0.45, 0.5, 0.25)], "EdgeLength": [(0.05,), (0.08,)]}
_VECTORS = {"Vectors": [(0, "v"), (1, "cell_v")]}
_SCALARS = {"ContourBy": [(0, "s"), (1, "cell_s"), (0, "v_X")]}
_SEARCH = {
    "Search": [(0,), (1,)],
    "NumberOfCurves": [(2,), (7,)],
    "Radius": [(0.1,), (0.3,)],
    "Keep": [(0,), (1,), (2,)],
}
_RULES = {"Rule": [(0,), (2,), (4,)], "Margin": [(0.0,), (0.1,)], "Keep": [(0,), (1,), (2,), (3,)]}
CHOICES = {
    "NearestCurves": {**_SEARCH, "QueryPoint": [(0.5, 0.5, 0.5), (0.1, 0.8, 0.3)], "QueryAlong": [(0,), (2,)]},
    "NearestCurvesWithCustomQuery": {**_SEARCH, "Search": [(1,)], "CurvePart": [(0,), (1,)]},
    "CurvesInRegion": {**_RULES, "Region": [(0,), (1,)], "Radius": [(0.3,), (0.4,)], "Length": [(0.4, 0.4, 0.4)]},
    "CurvesInLabels": {**_RULES, "LabelArray": [(0, "s"), (1, "cell_s")]},
    "CurveClustering": {
        "Threshold": [(0.2,), (0.3,)],
        "MinimumClusterSize": [(1,), (3,)],
        "RemoveOutliers": [(0,), (1,)],
    },
    "BundleProfile": {"Array": [(0, "s"), (0, "v")], "NumberOfNodes": [(5,), (9,)], "Orientation": [(1,), (2,)]},
    "LineSaliencyOpacity": {"Importance": [(0,), (1,), (5,)], "ImportanceArray": [(0, "s"), (1, "cell_s")]},
    "FiberContraction": {
        "MaximumScale": [(0.2,), (0.3,)],
        "Scale": [(0.1,), (0.2,)],
        "Iterations": [(2,)],
        "Method": [(0,), (2,)],
    },
    "LineShading": {"OcclusionStrength": [(1.0,), (2.0,)]},
    "SampleVolume": {
        "Array": [(0, "s"), (0, "v"), (1, "cell_s")],
        "Interpolation": [(0,), (2,)],
        "AddPoints": [(0,), (1,)],
    },
    "SpanSpaceContour": {
        **_SCALARS,
        "Isosurfaces": [(0.31,), (0.43,), (0.37, 0.52)],
        "ComputeNormals": [(0,)],
        "SliderScale": [(0,), (1,)],
        "Percentile": [(30.0,), (61.0,)],
    },
    "SpanSpaceSlice": {
        "Origin": [(0.4, 0.5, 0.45), (0.55, 0.3, 0.6)],
        "Normal": [(1.0, 0.2, 0.1), (0.0, 0.3, 1.0)],
        "SliceOffsetValues": [(0.1,), (-0.1, 0.07)],
    },
    "ContourSpectrum": {**_SCALARS, "NumberOfSamples": [(8,), (13,)]},
    "EvenStreamlines": {**_VECTORS, "Separation": [(0.15,), (0.25,)], "TerminalSpeed": [(0.0,), (0.3,)]},
    "FlowOrthogonalStreamSurface": {**_SEED, **_VECTORS, "MaximumStreamlineLength": [(0.5,), (0.9,)]},
    "FlowOrthogonalStreamSurfaceWithCustomSeed": {**_VECTORS, "EdgeLength": [(0.1,)], "Refinement": [(1.0,)]},
    "FlowOrthogonalPathSurface": {**_SEED, **_VECTORS},
    "StreakSurface": {**_SEED, **_VECTORS},
    "FlowOrthogonalPathSurfaceWithCustomSeed": {**_VECTORS, "EdgeLength": [(0.1,)], "RepeatInTime": [(0,), (1,)]},
    "StreakSurfaceWithCustomSeed": {**_VECTORS, "EdgeLength": [(0.1,)], "RepeatInTime": [(0,), (1,)]},
    "NearestPoints": {"FirstPoints": [(0,), (40,)], "Order": [(0,), (1,)], "OrderArray": [(0, "s")]},
    "DistanceToGeometry": {"SignedDistance": [(0,), (1,)], "MaximumDistance": [(0,), (0.2,)], "SignFrom": [(0,), (1,)]},
    "ICPRegistration": {"MaximumIterations": [(2,), (4,)], "Method": [(0,), (1,)]},
    "DensityPeakClustering": {"Radius": [(0.25,), (0.4,)], "NumberOfClusters": [(2,), (3,)]},
    "FarthestPointSampling": {"NumberOfSamples": [(5,), (20,)], "StartId": [(0,), (9,)]},
}


def _arrays(places, centres, version):
    def scalars(at):
        return np.linalg.norm(at - [0.5, 0.45, 0.4 + 0.07 * version], axis=1)

    def vectors(at):
        return np.column_stack([0.5 - at[:, 1], at[:, 0] - 0.5, np.full(len(at), 0.1 + 0.05 * version)])

    return {"s": scalars(places), "v": vectors(places)}, {"cell_s": scalars(centres), "cell_v": vectors(centres)}


def _grid(shape, values, piece, count):
    """A slab of a jittered lattice of hexahedra. Some versions have a blanked cell with a wild value."""
    places = np.indices((_SIDE,) * 3).reshape(3, -1).T[:, ::-1] / (_SIDE - 1)
    places = places + np.random.default_rng(shape).uniform(-0.02, 0.02, places.shape)
    corners = np.array([0, 1, _SIDE + 1, _SIDE])
    firsts = np.arange(_SIDE**3).reshape((_SIDE,) * 3)[:-1, :-1, :-1].ravel()
    cells = firsts[:, None] + np.append(corners, corners + _SIDE**2)
    at_points, at_cells = _arrays(places, places[cells].mean(axis=1), values)
    is_blanked = np.arange(len(cells)) == (100 if shape == 1 else -1)
    at_cells["cell_s"][is_blanked] = 1e6
    at_cells["vtkGhostType"] = 32 * is_blanked.astype(np.uint8)
    own = np.array_split(np.arange(len(cells)), count)[piece]
    used, renumbered = np.unique(cells[own], return_inverse=True)
    grid = vtkUnstructuredGrid()
    grid.SetPoints(vtk_points(places[used]))
    grid.SetCells(12, vtk_cells(renumbered.reshape(-1, 8)))
    attach(grid.GetPointData(), **{name: each[used] for name, each in at_points.items()})
    attach(grid.GetCellData(), **{name: each[own] for name, each in at_cells.items()})
    return grid


def _lattice(shape, values, piece, count):
    """A sheared lattice round the lines, all of it on the first rank, as the Volume Reader gives it."""
    side = 0 if piece else _SIDE
    steps = np.array([[0.3, 0.02 * shape, 0], [0, 0.3, 0], [0.01, 0, 0.3]])
    places, centres = (np.indices((max(n, 0),) * 3).reshape(3, -1).T[:, ::-1] @ steps - 0.3 for n in (side, side - 1))
    grid = vtkStructuredGrid()
    grid.SetDimensions(side, side, side)
    grid.SetPoints(vtk_points(places))
    at_points, at_cells = _arrays(places, centres, values)
    attach(grid.GetPointData(), **at_points)
    attach(grid.GetCellData(), **at_cells)
    return grid


def _lines(shape, values, piece, count, total=24):
    generator = np.random.default_rng(shape)
    curves = generator.uniform(0.2, 0.7, (total, 1, 3)) + generator.normal(0.015, 0.008, (total, 12, 3)).cumsum(axis=1)
    own = np.array_split(curves, count)[piece]
    data = polylines(own)
    at_points, at_cells = _arrays(points(data), own.mean(axis=1), values)
    attach(data.GetPointData(), **at_points)
    attach(data.GetCellData(), **at_cells)
    return data


def _seeds(shape, values, piece, count):
    return _lines(shape + 10, values, piece, count, total=3)


class Script(VTKPythonAlgorithmBase):
    """A source that writes each new version into the arrays of the last, as a Programmable Filter may."""

    def __init__(self, make, shape=0, values=0):
        self.make, self.shape, self.values, self.kept = make, shape, values, {}
        super().__init__(nInputPorts=0, outputType=make(0, 0, 0, 1).GetClassName())

    def RequestInformation(self, request, inputs, outputs):
        information = outputs.GetInformationObject(0)
        information.Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)
        if self.make is _lattice:
            information.Set(Pipeline.WHOLE_EXTENT(), [0, _SIDE - 1] * 3, 6)
        information.Set(Pipeline.TIME_STEPS(), TIMES, len(TIMES))
        information.Set(Pipeline.TIME_RANGE(), TIMES[::2], 2)
        return 1

    def RequestData(self, request, inputs, outputs):
        asked = outputs.GetInformationObject(0).Get
        piece = asked(Pipeline.UPDATE_PIECE_NUMBER()), asked(Pipeline.UPDATE_NUMBER_OF_PIECES())
        new = self.make(self.shape, self.values + asked(Pipeline.UPDATE_TIME_STEP()), *piece)
        old = self.kept.setdefault(piece, new)
        points(old)[:] = points(new)
        for target, source in ((old.GetPointData(), new.GetPointData()), (old.GetCellData(), new.GetCellData())):
            for i in range(source.GetNumberOfArrays()):
                vtk_to_numpy(target.GetArray(i))[:] = vtk_to_numpy(source.GetArray(i))
        self.GetOutputDataObject(0).ShallowCopy(old)
        return 1


def _pipeline(name, makers, versions, settings):
    sources = [Script(make, *version) for make, version in zip(makers, versions, strict=True)]
    algorithm = class_of(name)()
    for port, source in enumerate(sources):
        algorithm.SetInputConnection(port, source.GetOutputPort())
    for key, elements in settings.items():
        algorithm.store(key, elements)
    return algorithm, sources


def _table(algorithm, time, controller):
    """The points of all ranks' outputs with their values, or the rows of a table, as columns by name."""
    vtkMultiProcessController.SetGlobalController(controller)
    with hold_messages() as messages:
        algorithm.UpdateTimeStep(time, controller.GetLocalProcessId(), controller.GetNumberOfProcesses(), 0)
    assert not messages.errors, messages.errors
    output = algorithm.GetOutputDataObject(0)
    arrays = output.GetRowData() if output.IsA("vtkTable") else output.GetPointData()
    own = {} if output.IsA("vtkTable") else {"place": points(output)}
    for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
        own[array.GetName()] = vtk_to_numpy(array)
    parts = Ranks().share(own) if controller.GetNumberOfProcesses() > 1 else [own]
    parts = [part for part in parts if part and len(next(iter(part.values())))]
    return {key: np.concatenate([part[key] for part in parts]).astype(float) for key in (parts or [{}])[0]}


def _assert_same(found, expected, is_exact):
    assert found.keys() == expected.keys()
    if is_exact:
        for key, values in expected.items():
            np.testing.assert_array_equal(found[key], values, key)
    elif expected:  # in another order, and with the points of a cut on both of its sides
        keys = [key for key in expected if key != "RGBA"]
        found, expected = ({key: np.nan_to_num(each[key], nan=-9) for key in keys} for each in (found, expected))
        first, second = (
            np.column_stack([each[key] / (np.ptp(expected[key]) or 1) for key in keys]) for each in (expected, found)
        )
        assert cKDTree(first).query(second)[0].max() < 1e-4
        assert cKDTree(second).query(first)[0].max() < 1e-4


def check_random_changes(name, seed, steps, controllers=()):
    """`controllers` has one for the first two ranks, one for the first three and so on, or None on a rank outside."""
    alone, usual = vtkDummyController(), vtkMultiProcessController.GetGlobalController()
    teams = [alone, *controllers]
    generator = random.Random(f"{name} {seed}")
    second = _seeds if name.endswith("Seed") else _grid
    if name in VOLUME_FILTERS:
        second = _lattice
    makers = [_lines if name in LINE_FILTERS or class_of(name).input_count == 2 else _grid, second]
    makers = [_grid, second] if name.endswith("Seed") else makers[: class_of(name).input_count]
    settings = {key: values[0] for key, values in CHOICES[name].items()}
    algorithm, sources = _pipeline(name, makers, [(0, 0)] * len(makers), settings)
    time, team, sizes, history = 0.5, teams[-1], [], []
    try:
        for _ in range(steps):
            change = generator.choice(["property"] * 3 + ["shape", "values", "new arrays", "touch", "time", "ranks"])
            source = generator.choice(sources)
            history.append(change)
            if change == "property":
                key = generator.choice(list(settings))
                settings[key] = generator.choice(CHOICES[name][key])
                algorithm.store(key, settings[key])
            elif change == "time":
                time = generator.choice(TIMES)
            elif change == "ranks":
                team = generator.choice(teams)
                algorithm.Modified()
            else:
                if change == "new arrays":
                    source.kept.clear()
                elif change == "touch":
                    for data in source.kept.values():
                        data.GetPoints().Modified()
                else:
                    setattr(source, change, generator.randrange(3))
                source.Modified()
            if team is None:
                continue
            found = _table(algorithm, time, team)
            with mock.patch.object(cache, "_shared", WeakValueDictionary()):  # or it would share what is stale
                fresh, _ = _pipeline(name, makers, [(each.shape, each.values) for each in sources], settings)
                expected = _table(fresh, time, alone)
            try:
                _assert_same(found, expected, is_exact=team is alone)
            except AssertionError as error:
                raise AssertionError(f"{name} after {history}, with {settings}") from error
            sizes.append(len(next(iter(expected.values()), ())))
    finally:
        vtkMultiProcessController.SetGlobalController(usual)
    assert np.count_nonzero(sizes) >= len(sizes) / 2

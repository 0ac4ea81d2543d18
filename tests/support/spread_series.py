"""Flows that change, whole and in pieces, for the tests that a surface does not depend on who holds their steps."""

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.filters.arrays import view
from strandline.filters.data.blocks import leaves
from strandline.filters.flow_orthogonal_path_surface import FlowOrthogonalPathSurface
from strandline.filters.messages import collect_messages
from strandline.filters.streak_surface import StreakSurface, StreakSurfaceWithCustomSeed
from support.pipeline import configure, multiblock, points, polylines
from support.spread_flows import ON_CELLS, SEARCH, blanked, contents, curvilinear, filled, hexahedra, image, lidded

TIMES = 0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0
FRAMES = 0.2, 1.5, 1.7, 3.0, 0.7
SEED = {"Point1": (0.3, 0, -1), "Point2": (1.7, 0, -1), "EdgeLength": 0.15}
FEW_STEPS = {"TimeStepsInMemory": 3}

SERIES = {
    "path in an image": (FlowOrthogonalPathSurface, lambda: filled(image()), SEED),
    "path in hexahedra": (FlowOrthogonalPathSurface, lambda: filled(hexahedra(), np.float64), SEED | FEW_STEPS),
    "path by a lid": (FlowOrthogonalPathSurface, lambda: lidded(filled(curvilinear())), SEED | FEW_STEPS | ON_CELLS),
    "path from a search": (FlowOrthogonalPathSurface, lambda: filled(image()), SEED | SEARCH),
    "streak in a blanked image": (StreakSurface, lambda: blanked(filled(image())), SEED | ON_CELLS),
    "streak in hexahedra": (StreakSurface, lambda: filled(hexahedra()), SEED | ON_CELLS),
    "streak on a mesh that starts to move": (StreakSurface, lambda: filled(hexahedra()), SEED),
    "streak from a curve": (StreakSurfaceWithCustomSeed, lambda: filled(image()), {"EdgeLength": 0.15}),
    "streak from nothing": (StreakSurfaceWithCustomSeed, lambda: filled(image()), {}),
}


class Series(VTKPythonAlgorithmBase):
    """Writes each time step into the arrays of the last, as a script may."""

    def __init__(self, data, moves):
        super().__init__(nInputPorts=0, outputType="vtkMultiBlockDataSet")
        self.data = data if data.IsA("vtkMultiBlockDataSet") else multiblock(data)
        self.moves = moves
        blocks = [leaf.data for leaf in leaves(self.data)]
        arrays = [each.GetArray(name) for block in blocks for each, name in self._changing(block)]
        self.firsts = [(view(array), view(array).copy()) for array in arrays if array is not None]
        self.places = [(points(block), points(block).copy()) for block in blocks if moves]

    @staticmethod
    def _changing(block):
        return (block.GetPointData(), "V"), (block.GetPointData(), "Height"), (block.GetCellData(), "C")

    def RequestInformation(self, request, inputs, outputs):
        information = outputs.GetInformationObject(0)
        information.Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)
        information.Set(Pipeline.TIME_STEPS(), TIMES, len(TIMES))
        information.Set(Pipeline.TIME_RANGE(), [TIMES[0], TIMES[-1]], 2)
        return 1

    def RequestData(self, request, inputs, outputs):
        time = outputs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP())
        for values, first in self.firsts:
            values[...] = first * (1 + time / 2)
        for places, first in self.places:
            places[...] = first + 0.05 * max(time - 1, 0)
        self.GetOutputDataObject(0).ShallowCopy(self.data)
        return 1


def frames_of(name, data, rank=0, count=1):
    """What one rank's filter gives and says at some times, of which the last is a jump back."""
    kind, _, properties = SERIES[name]
    source, surface = Series(data, "move" in name), configure(kind, **properties)
    surface.SetInputConnection(source.GetOutputPort())
    if surface.input_count == 2:
        curve = polylines([[SEED["Point1"], SEED["Point2"]]])
        surface.SetInputDataObject(1, curve.NewInstance() if rank or "nothing" in name else curve)
    frames = []
    for time in FRAMES:
        with collect_messages() as said:
            surface.UpdateTimeStep(time, rank, count, 0)
        frames.append((contents(surface.GetOutputDataObject(0)), said.errors + said.warnings))
    return frames

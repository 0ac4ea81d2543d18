"""Measures each rank's peak memory while a surface grows, under `pvbatch --symmetric`: flow_memory_on_ranks.py OUT

The surface is a stack of sheets, one in each layer of cells, in a tenth of the layers. It crosses every rank.
"""

import ctypes
import json
import re
import sys
from pathlib import Path

import numpy as np
from paraview import servermanager
from paraview import simple as pv
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkMassProperties, vtkTriangleFilter

from strandline.filters.arrays import add_arrays
from strandline.filters.data.stock import run_stock
from strandline.filters.flow.tiles import reading

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.pipeline import polylines

process = servermanager.vtkProcessModule.GetProcessModule()
rank, count = process.GetPartitionId(), process.GetNumberOfLocalPartitions()


def resident(name):
    return 1024 * int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def source_of(data):
    source = pv.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    source.UpdatePipeline()
    return source


def own_piece(size, is_image):
    """This rank's slab of a cube of cells. It has float32 vectors and nothing else, so the field is as small as any."""
    first, last = (size * each // count for each in (rank, rank + 1))
    piece = vtkImageData()
    piece.SetExtent(0, size, 0, size, first, last)
    z, _, x = np.ogrid[first : last + 1, : size + 1, : size + 1]
    vectors = np.zeros((last - first + 1, size + 1, size + 1, 3), np.float32)
    vectors[..., 0] = 0.2 * np.sin(np.pi * x / size) * np.cos(6 * z / size)
    vectors[..., 2] = 1
    add_arrays(piece.GetPointData(), V=vectors.reshape(-1, 3))
    return piece if is_image else run_stock(vtkAppendFilter(), piece)


def measure(size, is_image):
    piece = own_piece(size, is_image)
    layers = 0.43 * size // 1 + 0.5 + np.arange(size // 10)
    lines = [[[0, y, 0.5], [size, y, 0.5]] for y in layers]
    surface = pv.FlowOrthogonalStreamSurfaceWithCustomSeed(
        Input=source_of(piece), SeedSource=source_of(polylines(lines[rank::count])), Vectors=["POINTS", "V"]
    )
    surface.EdgeLength = size / 20
    ctypes.CDLL(None).malloc_trim(0)  # memory that was freed before must not hide any of the rise
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from here
    before = resident("VmRSS")
    surface.UpdatePipeline()
    figures = {"rise": resident("VmHWM") - before}
    output = surface.GetClientSideObject().GetOutputDataObject(0)
    figures |= {"piece": 1024 * piece.GetActualMemorySize(), "points": output.GetNumberOfPoints(), "share": 0.0}
    if output.GetNumberOfCells():
        mass = vtkMassProperties()
        mass.SetInputData(run_stock(vtkTriangleFilter(), output))
        figures["share"] = mass.GetSurfaceArea() / size**3  # a sheet has an area of at most 1 in each cell
    return figures


# Loading numba and the kernels costs the same for any field, so two small ones come first.
usual, reading.MOST_GATHERED_BYTES = reading.MOST_GATHERED_BYTES, 0
for is_image in (True, False):
    measure(30, is_image)
reading.MOST_GATHERED_BYTES = usual
results = {"image": measure(300, True), "unstructured": measure(160, False)}
(Path(sys.argv[1]) / f"{rank}.json").write_text(json.dumps(results))

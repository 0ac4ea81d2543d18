"""Runs every filter under `pvbatch --symmetric`, and saves each rank's outputs and messages: on_ranks.py DATA OUT"""

import pickle
import sys
from pathlib import Path

import numpy as np
from paraview import servermanager
from paraview import simple as pv
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from strandline.filters.data.blocks import leaves
from strandline.filters.data.stock import run_stock
from strandline.filters.messages import collect_messages
from strandline.filters.parallel import gathering

data, out = map(Path, sys.argv[1:])
rank = servermanager.vtkProcessModule.GetProcessModule().GetPartitionId()
saved = {}


def named(attributes):
    arrays = map(attributes.GetArray, range(attributes.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array).copy() for array in arrays if array is not None}


def keep_output(name, proxy, time=None):
    with collect_messages() as messages:
        proxy.UpdatePipeline(time)
    output = proxy.GetClientSideObject().GetOutputDataObject(0)
    if output.IsA("vtkTable"):
        parts = [{"rows": named(output.GetRowData())}]
    else:
        parts = []
        for block in (leaf.data for leaf in leaves(output)):
            places = np.array([block.GetPoint(i) for i in range(block.GetNumberOfPoints())])
            parts.append(
                {"points": {"place": places, **named(block.GetPointData())}, "cells": named(block.GetCellData())}
            )
    fields = named(output.GetFieldData())
    saved[name] = {"parts": parts, "fields": fields, "messages": messages.errors + messages.warnings}


def fibres(most=0):
    reader = pv.OpenDataFile(str(data / "tracts/fornix.trk"))
    reader.MaximumNumberOfFibers = most
    return reader


# Fibres: shared out by the reader; so few that ranks are empty; and all on rank 0.
for name, source in (("shared", fibres()), ("two", fibres(2)), ("phantom", pv.FiberPhantom(FibersPerBundle=15))):
    keep_output(f"{name} source", source)
    point = {"QueryPoint": [88, 110, 85]}
    first = pv.NearestCurves(Input=source, Keep="All Curves", NumberOfCurves=1 if name == "two" else 25, **point)
    keep_output(f"{name} nearest", first)
    keep_output(
        f"{name} union", pv.NearestCurves(Input=first, QueryPoint=[70, 90, 85], Combine="Union", NumberOfCurves=1)
    )
    keep_output(
        f"{name} along",
        pv.NearestCurves(Input=source, Search="Within Radius", Radius=0.2, QueryAlong="Nearest Curve", **point),
    )
    ball = pv.Sphere(Center=[88, 112, 88] if name != "phantom" else [0, 18, 0], Radius=6)
    keep_output(
        f"{name} region", pv.NearestCurvesWithCustomQuery(Input=source, Query=ball, Search="Within Radius", Radius=0)
    )
    keep_output(f"{name} sphere", pv.CurvesInRegion(Input=source, Center=ball.Center, Radius=6, Keep="All Curves"))
    like = {"QueryAlong": "Similar Shape", "NumberOfCurves": 3, "CountCurves": "In Total"}
    keep_output(f"{name} similar", pv.NearestCurvesWithCustomQuery(Input=source, Query=fibres(2), **like))
    keep_output(f"{name} clusters", pv.CurveClustering(Input=source, Threshold=5, MinimumClusterSize=2))
    keep_output(f"{name} saliency", pv.LineSaliencyOpacity(Input=source, OpacityMode="View Dependent"))
    keep_output(f"{name} strongest", pv.LineSaliencyOpacity(Input=source, VisibleShare=0.3))
    keep_output(f"{name} entropy", pv.LineSaliencyOpacity(Input=source, Importance="Angular Entropy"))
    keep_output(f"{name} curvature", pv.LineSaliencyOpacity(Input=source, Importance="Curvature"))
    keep_output(
        f"{name} array", pv.LineSaliencyOpacity(Input=first, Importance="Array", ImportanceArray=["CELLS", "Distance"])
    )
    keep_output(
        f"{name} contraction",
        pv.FiberContraction(Input=source, MaximumScale=3, Scale=3, NumberOfScales=2, Iterations=4),
    )
    keep_output(f"{name} shading", pv.LineShading(Input=source))
keep_output("large pick", pv.NearestCurves(Input=fibres(), QueryPoint=[88, 110, 85], NumberOfCurves=280))
keep_output("supported", pv.FiberContraction(Input=fibres(), MaximumScale=3, Scale=2, Iterations=2, MinimumSupport=0.4))
pv.SaveData(str(out / "saved.trk"), fibres())

# Streamlines, which the ranks cut apart.
wavelet = pv.Wavelet()
flow = pv.Calculator(Input=wavelet, ResultArrayName="v", Function="-coordsY*iHat + coordsX*jHat + 2*kHat")
flow.UpdatePipeline()
tracer = pv.StreamTracer(Input=flow, Vectors=["POINTS", "v"], MaximumStreamlineLength=1000)
tracer.SeedType.Point1, tracer.SeedType.Point2, tracer.SeedType.Resolution = [1.3, 0.4, 0.3], [8.2, 1.1, 2.4], 9
keep_output("tracer", tracer)
chosen = pv.NearestCurves(Input=tracer, QueryPoint=[0, 5, 3], NumberOfCurves=4)
keep_output("joined", chosen)
keep_output("extracted", pv.ExtractSelection(Input=tracer, Selection=pv.OutputPort(chosen, 1)))
keep_output(
    "joined contraction", pv.FiberContraction(Input=tracer, MaximumScale=1.5, Scale=1.5, NumberOfScales=1, Iterations=3)
)
keep_output("joined support", pv.FiberContraction(Input=tracer, MaximumScale=1.5, Scale=1.5, MinimumSupport=0.45))
keep_output("joined shading", pv.LineShading(Input=tracer))

# Grids
grid = pv.Threshold(Input=flow, Scalars=["POINTS", "RTData"], LowerThreshold=0, UpperThreshold=999)
cells = pv.PointDatatoCellData(Input=grid)
keep_output("contour", pv.SpanSpaceContour(Input=grid, ContourBy=["POINTS", "RTData"], Isosurfaces=[150.5, 260]))
by_points = {"ContourBy": ["POINTS", "RTData"], "Isosurfaces": [150.5]}
keep_output("contour of an image", pv.SpanSpaceContour(Input=wavelet, **by_points))
by_percentile = {"ContourBy": ["POINTS", "RTData"], "SliderScale": "Percentile", "Percentile": 71.3}
keep_output("percentile", pv.SpanSpaceContour(Input=grid, **by_percentile))
keep_output("percentile of an image", pv.SpanSpaceContour(Input=wavelet, **by_percentile))
for name, source in (("slice", grid), ("slice of an image", wavelet)):
    keep_output(name, pv.SpanSpaceSlice(Input=source, Origin=[0.31, 0.2, 0.1], Normal=[1, 0.3, 0.4]))
upstream = pv.PointDatatoCellData(Input=pv.Tetrahedralize(Input=pv.Wavelet()), PassPointData=1)
runs = []
upstream.Input.GetClientSideObject().AddObserver("StartEvent", lambda *_: runs.append(1))
upstream.UpdatePipeline()
for association in ("POINTS", "CELLS"):
    pv.SpanSpaceContour(Input=upstream, ContourBy=[association, "RTData"], Isosurfaces=[150.5]).UpdatePipeline()
pv.SpanSpaceSlice(Input=upstream).UpdatePipeline()
saved["upstream runs"] = {"count": len(runs)}
keep_output("spectrum", pv.ContourSpectrum(Input=grid, ContourBy=["POINTS", "RTData"]))
seed = {"Point1": [2, 0.3, -8], "Point2": [7, 0.3, -8], "EdgeLength": 0.5, "MaximumStreamlineLength": 30}
keep_output("surface on an image", pv.FlowOrthogonalStreamSurface(Input=flow, Vectors=["POINTS", "v"], **seed))
keep_output("surface on cells", pv.FlowOrthogonalStreamSurface(Input=cells, Vectors=["CELLS", "v"], **seed))
line = pv.Line(Point1=seed["Point1"], Point2=seed["Point2"])
keep_output(
    "custom surface", pv.FlowOrthogonalStreamSurfaceWithCustomSeed(Input=flow, SeedSource=line, Vectors=["POINTS", "v"])
)
for name in ("FlowOrthogonalPathSurface", "StreakSurface"):
    unsteady = pv.RedistributeDataSet(Input=pv.AnalyticFlow(Field="Unsteady Vortex", Resolution=8))
    keep_output(
        name, getattr(pv, name)(Input=unsteady, Point1=[-0.3, 0.1, 0.5], Point2=[0.4, 0.1, 0.5], EdgeLength=0.1), 0.5
    )

# Points
ball = pv.Sphere(Radius=7, Center=[0.3, 0.2, 0.1], ThetaResolution=12, PhiResolution=12)
keep_output("nearest points", pv.NearestPoints(Input=fibres(), Target=wavelet))
keep_output("distance", pv.DistanceToGeometry(Input=wavelet, Target=ball, SignedDistance=1))
skin = pv.Plane(Origin=[-20, -20, 0.5], Point1=[20, -20, 0.5], Point2=[-20, 20, 2], XResolution=6, YResolution=6)
keep_output("deviation", pv.DistanceToGeometry(Input=wavelet, Target=skin, SignedDistance=1, Tolerance=3))
turned = pv.Transform(Input=(blob := pv.Contour(Input=wavelet, ContourBy=["POINTS", "RTData"], Isosurfaces=[180])))
turned.Transform.Rotate = [70, 20, 130]
keep_output("icp on faces", pv.ICPRegistration(Input=turned, Target=blob))
moved = pv.Transform(Input=fibres(40))
moved.Transform.Translate = [0.3, -0.2, 0.2]
keep_output("icp", pv.ICPRegistration(Input=moved, Target=fibres(40)))
keep_output(
    "peaks", pv.DensityPeakClustering(Input=pv.Wavelet(WholeExtent=[0, 5, 0, 6, 0, 7]), Radius=2, NumberOfClusters=3)
)
keep_output("sampling", pv.FarthestPointSampling(Input=wavelet, NumberOfSamples=40))

# Cell data, with ghost cells from the source, and with none.
spread = pv.RedistributeDataSet(Input=pv.PointDatatoCellData(Input=pv.Wavelet()), GenerateGlobalCellIds=0)
by_cells = {"ContourBy": ["CELLS", "RTData"], "Isosurfaces": [150.5], "ComputeNormals": 0}
keep_output("cell contour", pv.SpanSpaceContour(Input=spread, **by_cells))
keep_output("cell contour with ghosts", pv.SpanSpaceContour(Input=cells, **by_cells))

# A file in six pieces: two channels that flow opposite ways on the two sides of a thin wall.
pieces = out / f"pieces of {rank}"
pieces.mkdir()
for number in range(6):
    box = vtkImageData()
    box.SetExtent(4 * (number % 3), 4 * (number % 3) + 4, 4 * (number // 3), 4 * (number // 3) + 4, 0, 4)
    for attributes, count in ((box.GetPointData(), 125), (box.GetCellData(), 64)):
        along = np.linspace(1, 2, count) * (1 if number < 3 else -1)
        array = numpy_to_vtk(np.column_stack([along, 0 * along, 0 * along]), deep=True)
        array.SetName("v")
        attributes.AddArray(array)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(run_stock(vtkAppendFilter(), box))
    writer.SetFileName(str(pieces / f"{number}.vtu"))
    writer.Write()
vectors = '<PDataArray type="Float64" Name="v" NumberOfComponents="3"/>'
(pieces / "all.pvtu").write_text(
    f'<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid><PPointData>{vectors}</PPointData>'
    f'<PCellData>{vectors}</PCellData><PPoints><PDataArray type="Float32" NumberOfComponents="3"/></PPoints>'
    + "".join(f'<Piece Source="{number}.vtu"/>' for number in range(6))
    + "</PUnstructuredGrid></VTKFile>"
)
channels = pv.Calculator(
    Input=pv.XMLPartitionedUnstructuredGridReader(FileName=[str(pieces / "all.pvtu")]), Function="1"
)
seed = {"Point1": [6, 3.9, 1], "Point2": [6, 3.9, 3], "EdgeLength": 0.5}
keep_output("wall", pv.FlowOrthogonalStreamSurface(Input=channels, Vectors=["POINTS", "v"], **seed))
keep_output("wall, cell vectors", pv.FlowOrthogonalStreamSurface(Input=channels, Vectors=["CELLS", "v"], **seed))
keep_output(
    "cell contour of pieces", pv.SpanSpaceContour(Input=channels, ContourBy=["CELLS", "v_X"], Isosurfaces=[1.4])
)
keep_output("peaks of pieces", pv.DensityPeakClustering(Input=channels, Radius=1.5, NumberOfClusters=2))
twice = pv.GroupDatasets(
    Input=[pv.PassArrays(Input=fibres(9), CellDataArrays=[], PointDataArrays=[]) for _ in range(2)]
)
keep_output("ids of blocks", pv.LineShading(Input=twice))

# Errors: on every rank, on the one rank that holds a cell, and in the middle of the exchanges.
keep_output("error no lines", pv.LineSaliencyOpacity(Input=wavelet))
damaged = pv.ProgrammableFilter(Input=fibres(), Script="""
lines = output.VTKObject
lines.DeepCopy(inputs[0].VTKObject)
ids = lines.GetCellData().GetArray("CurveId")
if ids is None or ids.GetTuple1(0) == 1:
    lines.GetLines().GetConnectivityArray().SetValue(3, 10**6)
""")  # fmt: skip
for name in ("NearestCurves", "LineSaliencyOpacity", "FiberContraction", "SpanSpaceContour", "SpanSpaceSlice"):
    keep_output(f"error {name}", getattr(pv, name)(Input=damaged))
keep_output("error budget", pv.FiberContraction(Input=pv.FiberPhantom(), MemoryBudget=1))
gathering.MAX_GATHERED_BYTES = 1000
keep_output("too large", pv.FarthestPointSampling(Input=wavelet))
keep_output("afterwards", pv.NearestCurves(Input=fibres(), QueryPoint=[88, 110, 85]))

(out / f"{rank}.pickle").write_bytes(pickle.dumps(saved))

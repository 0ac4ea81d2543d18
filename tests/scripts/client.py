"""Uses the suite on a server, from a client that runs no filter: client.py PORT FILE PICTURES"""

import sys
from pathlib import Path

import numpy as np
from paraview import simple

from strandline.plugins.camera import follow_view

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.scenes import picture_of, shaded_sources

assert simple.Connect("127.0.0.1", int(sys.argv[1])).IsRemote()
fibres, flow = simple.OpenDataFile(sys.argv[2]), simple.AnalyticFlow()
fibres.UpdatePipeline()
flow.UpdatePipeline()
opacity = simple.LineSaliencyOpacity(Input=fibres)
for proxy in (
    simple.NearestCurves(Input=fibres),
    opacity,
    simple.FiberContraction(Input=fibres),
    simple.SpanSpaceContour(Input=simple.Tetrahedralize(Input=simple.Wavelet()), Isosurfaces=[150]),
    simple.FlowOrthogonalStreamSurface(Input=flow),
):
    proxy.UpdatePipeline()
    print("CELLS", proxy.GetXMLName(), proxy.GetDataInformation().GetNumberOfCells())

view = simple.CreateRenderView(CameraFocalPoint=[88, 105, 80], CameraViewUp=[0, 0, 1])
follow_view(opacity, view)
for position in ([300, 105, 80], [88, 400, 80]):
    view.CameraPosition = position
    opacity.UpdatePipeline()
    values = simple.servermanager.Fetch(opacity).GetPointData().GetArray("Opacity")
    print("OPACITY", sum(map(values.GetValue, range(values.GetNumberOfValues()))))

pictures = {}
for name, source in shaded_sources().items():
    for place, threshold in (("client", 1e6), ("server", 0)):
        pictures[f"{name} {place}"] = picture_of(source, threshold)
np.savez(sys.argv[3], **pictures)
print("NUMBA", "numba" in sys.modules)
simple.Disconnect()

"""Imports every filter, and runs one, with only the vtk wheel."""

import importlib.util

from strandline.filters.base.descriptor import proxies
from strandline.filters.fiber_phantom import FiberPhantom
from strandline.filters.line_saliency_opacity import LineSaliencyOpacity
from strandline.filters.messages import raise_errors

assert importlib.util.find_spec("paraview") is None
for proxy in proxies().values():
    if proxy.get("class", "").startswith("strandline"):
        importlib.import_module(proxy.get("class").rpartition(".")[0])

phantom, opacity = FiberPhantom(), LineSaliencyOpacity()
phantom.SetFibersPerBundle(4)
opacity.SetInputConnection(phantom.GetOutputPort())
opacity.SetImportance("Length")
with raise_errors():
    opacity.Update()
print("RAN", opacity.GetOutputDataObject(0).GetNumberOfCells())

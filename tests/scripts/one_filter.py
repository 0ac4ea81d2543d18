"""Runs one filter in a ParaView that has the suite, or that loads the plugin file given as the argument."""

import sys

from paraview import simple

for plugin in sys.argv[1:]:
    simple.LoadPlugin(plugin, ns=vars(simple))
opacity = simple.LineSaliencyOpacity(Input=simple.FiberPhantom(FibersPerBundle=4), Importance="Length")
opacity.UpdatePipeline()
assert opacity.GetDataInformation().GetNumberOfCells() == 20
assert opacity.PointData["Importance"].GetRange()[1] == 1
print("RAN FROM", sys.modules["strandline"].HOME_FOLDER)

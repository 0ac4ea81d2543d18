"""Deletes one end of a saved camera link, in a script that imports nothing of ours: delete_from_state.py STATE END"""

import gc
import sys

from paraview import simple

state, end = sys.argv[1:]
simple.LoadState(state)
ends = {"filter": simple.FindSource("following"), "view": simple.GetRenderViews()[0]}
simple.Delete(ends.pop(end))
gc.collect()
(other,) = ends.values()
other.CameraPosition = [1, 200, 3]
simple.SaveState(state)

"""Run by `strandline doctor` in a pvpython: runs a filter as a user would, and compares its result with brute force."""

import sys

import numpy as np
from paraview import simple

from strandline.filters.arrays import points_of, view
from strandline.filters.messages import hold_messages


def fault() -> str:
    """What went wrong, or nothing."""
    if not hasattr(simple, "NearestPoints"):
        return "ParaView did not load its descriptor, so it is not in the menu"
    cloud = simple.PointSource(NumberOfPoints=200, Radius=1.0)
    sphere = simple.Sphere()
    nearest = simple.NearestPoints(Input=cloud, Target=sphere, Method="KD-Tree")
    with hold_messages() as messages:
        nearest.UpdatePipeline()
    if messages.errors:
        return messages.errors[0].splitlines()[-1]
    queries, targets, result = (each.GetClientSideObject().GetOutputDataObject(0) for each in (cloud, sphere, nearest))
    expected = np.linalg.norm(points_of(queries)[:, None] - points_of(targets), axis=2).min(axis=1)
    found = result.GetPointData().GetArray("Distance")
    if found is None or view(found).shape != expected.shape or not np.allclose(view(found), expected, atol=1e-5):
        return "its distances are wrong"
    return ""


if __name__ == "__main__":
    if reason := fault():
        print(f"ERROR: {reason}", file=sys.stderr)
    else:
        print("FILTERED")

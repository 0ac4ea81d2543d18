"""Eight lines along x, one above the other, whose pixels are easy to find."""

import numpy as np

from support.lines import straight
from support.pictures import colours_at, look_down
from support.pipeline import attach, points, polylines

RUNGS = np.arange(8)
ALONG_X = (255, 41, 31)
"""The colour of that direction."""
LIGHT = 22
"""The most by which light changes a colour of these lines."""


def rungs(flowing=False):
    """With `flowing` they are streamlines, and rung y has the speed 10 + y."""
    data = polylines([straight([0, y, 0], [10, y, 0], 21) for y in RUNGS])
    x, y, _ = points(data).T
    attach(data.GetPointData(), heat=100 + y * y, wind=np.c_[3 * y, 4 * y, 0 * y])
    attach(data.GetCellData(), weight=-RUNGS / 2, push=np.c_[RUNGS, 0 * RUNGS, 0 * RUNGS] * 2.0)
    attach(data.GetCellData(), BundleId=(RUNGS + 3).astype(np.int32))
    if flowing:
        attach(data.GetPointData(), IntegrationTime=x / (10 + y))
    return data


def show(pv, view, source, **properties):
    display = pv.Show(source, view, **({"LineWidth": 5} | properties))
    look_down(view, (5, 3.5), 5)
    return display


def rung_colours(view, x=3.2):
    return colours_at(view, [(x, y) for y in RUNGS])


def assert_close(found, expected, tolerance=LIGHT):
    assert np.abs(found - np.array(expected)).max() <= tolerance, (
        f"{np.round(found).tolist()}\n{np.round(expected).tolist()}"
    )

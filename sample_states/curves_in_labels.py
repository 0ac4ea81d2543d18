"""The parts of fibres between two labels of a small atlas."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample

_LABELS = "(abs(coordsX) < 9) * (abs(coordsY - 20) < 9) * (abs(coordsZ + 25) < 4)"
_LABELS += " + 2 * (abs(coordsX - 15) < 15) * (abs(coordsY - 20) < 15) * (abs(coordsZ - 30) < 4)"


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.5)
    atlas = simple.Calculator(Input=simple.Wavelet(WholeExtent=[-40, 40] * 3), Function=_LABELS)
    atlas.ResultArrayName = "Values"
    atlas.UpdatePipeline()
    between = simple.CurvesInLabels(Input=fibres, Volume=atlas, Labels=[1, 2], Keep="Between Parts")
    simple.Show(between, view)
    simple.Show(simple.OutputPort(between, 2), view)
    return between


if __name__ == "__main__":
    save_sample(build, __file__)

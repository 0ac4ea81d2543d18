"""An image's values along a bundle, as a chart beside it."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.2)
    bundle = simple.CurvesInRegion(Input=fibres, Center=[0, 22, -36], Radius=10, Rule="Either End")
    image = simple.Wavelet(WholeExtent=[-70, 70] * 3, XFreq=20, YFreq=10, ZFreq=15)
    image.UpdatePipeline()
    sampled = simple.SampleVolume(Input=bundle, Volume=image)
    simple.Show(sampled, view)
    profile = simple.BundleProfile(Input=sampled)
    chart = simple.CreateView("XYChartView")
    if layout := simple.GetLayout(view):
        layout.AssignView(layout.SplitViewHorizontal(view, 0.5) + 1, chart)
    simple.Show(profile, chart)
    return profile


if __name__ == "__main__":
    save_sample(build, __file__)

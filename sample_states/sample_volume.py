"""Fibres coloured by an image that they run through."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.4, -1, 0.6), zoom=1.1)
    image = simple.Wavelet(WholeExtent=[-70, 70] * 3, XFreq=20, YFreq=10, ZFreq=15)
    image.UpdatePipeline()
    sampled = simple.SampleVolume(Input=fibres, Volume=image)
    simple.Show(sampled, view).SetScalarBarVisibility(view, True)
    return sampled


if __name__ == "__main__":
    save_sample(build, __file__)

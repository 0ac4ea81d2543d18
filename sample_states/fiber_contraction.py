"""The phantom's bundles, drawn together."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.35)
    contraction = simple.FiberContraction(Input=fibres, MaximumScale=5, Scale=3)
    simple.Show(contraction, view)
    return contraction


if __name__ == "__main__":
    save_sample(build, __file__)

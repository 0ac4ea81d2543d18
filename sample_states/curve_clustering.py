"""The phantom's bundles as tubes, each as thick as its cluster is large."""

from __future__ import annotations

from typing import Any

from paraview import simple

from strandline.sample_states.scene import look_at, save_sample


def build(view: Any) -> Any:
    fibres = simple.FiberPhantom()
    look_at(view, fibres, (0.35, -1, 0.25), zoom=1.35)
    clusters = simple.CurveClustering(Input=fibres, Threshold=8, MinimumClusterSize=5)
    simple.Show(simple.OutputPort(clusters, 2), view)
    return clusters


if __name__ == "__main__":
    save_sample(build, __file__)

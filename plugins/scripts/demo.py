"""Run by `strandline demo` in a pvpython: the sample scenes of the five main filters, as data, states and pictures."""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

from paraview import simple

from strandline.filters.messages import FilterError, raise_errors
from strandline.sample_states.scene import new_view

SCENES = (
    "nearest_curves",
    "line_saliency_opacity",
    "fiber_contraction",
    "span_space_contour",
    "flow_orthogonal_stream_surface",
)


def write_scene(name: str, folder: Path, picture: bool) -> None:
    view = new_view()
    result = importlib.import_module(f"strandline.sample_states.{name}").build(view)
    simple.SaveData(str(folder / f"{name}.vtp"), simple.OutputPort(result, 0))
    if picture:
        simple.SaveScreenshot(str(folder / f"{name}.png"), view)
    simple.SaveState(str(folder / f"{name}.pvsm"))
    print(f"{folder / name}.{{vtp,pvsm{',png' if picture else ''}}}", flush=True)
    simple.ResetSession()


if __name__ == "__main__":
    try:
        with raise_errors():
            for scene in SCENES:
                write_scene(scene, Path(sys.argv[1]), sys.argv[2] == "pictures")
    except FilterError:
        sys.exit("strandline: the demo failed; the cause is above.")
    print(f"To explore one: strandline {Path(sys.argv[1]) / SCENES[1]}.pvsm")

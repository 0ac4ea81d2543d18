"""A frame of a million fibres while the view turns, against one at rest, and a step of a drag among them."""

from __future__ import annotations

import tempfile
from itertools import cycle
from pathlib import Path

from harness import SMOKE, duration, on_threads, print_table, race
from line_data import tractogram
from paraview import simple

from strandline.core import Tractogram, write_tracts

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fibres, path = tractogram(20_000 if SMOKE else 1_000_000), Path(folder, "fibres.tck")
        write_tracts(path, Tractogram(fibres.points, fibres.offsets))
        view, reader = simple.CreateRenderView(ViewSize=[900, 700]), simple.OpenDataFile(str(path))
        simple.Show(reader, view)
        simple.Render(view)
    (still,) = race(view.StillRender, rounds=1)
    (turning,) = race(view.InteractiveRender)
    nearest, places = simple.NearestCurves(Input=reader), cycle([[-25, -20, 20], [20, -10, 25], [0, 10, 15]])

    def drag() -> None:
        nearest.QueryPoint = next(places)
        nearest.UpdatePipeline()

    (dragging,) = race(on_threads(1, drag))
    print_table(["At rest", "Turning", "Picking 25 of all"], [list(map(duration, (still, turning, dragging)))])

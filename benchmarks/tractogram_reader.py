"""Opening a million fibres in ParaView, against nibabel's own load, and what ambient occlusion adds to that."""

from __future__ import annotations

import tempfile
from pathlib import Path

import nibabel
import numpy as np
from harness import SMOKE, duration, on_threads, print_table, race
from line_data import tractogram
from paraview import simple

from strandline.core import Tractogram, write_tracts
from strandline.filters.arrays import points_of


def row(path: Path) -> tuple[str, ...]:
    def load(occluded: bool = False) -> np.ndarray:
        reader = simple.OpenDataFile(str(path))
        reader.AmbientOcclusion = int(occluded)
        reader.UpdatePipeline()
        points = points_of(reader.GetClientSideObject().GetOutputDataObject(0))
        simple.Delete(reader)
        return points

    np.testing.assert_allclose(load()[::97], nibabel.streamlines.load(path).streamlines.get_data()[::97], atol=1e-4)
    ours, theirs, occluded = race(
        on_threads(1, load), lambda: nibabel.streamlines.load(path), on_threads(1, lambda: load(True)), rounds=2
    )
    return path.suffix, duration(ours), duration(theirs), f"{ours / theirs:.2f}", duration(occluded)


if __name__ == "__main__":
    fibres = tractogram(50_000).take(np.arange(20_000 if SMOKE else 1_000_000) % 50_000)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "fibres.trk"), Path(folder, "fibres.tck")]
        for path in paths:
            write_tracts(path, Tractogram(fibres.points, fibres.offsets))
        print_table(["Format", "Ours", "nibabel", "Share of its time", "Ours with occlusion"], map(row, paths))

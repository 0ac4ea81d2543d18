"""Reading a million fibres against nibabel's own load: as arrays, and in ParaView with their cells and shading."""

from __future__ import annotations

import tempfile
from pathlib import Path

import nibabel
import numpy as np
from harness import SMOKE, duration, on_threads, print_table, race
from line_data import tractogram
from paraview import simple

from strandline.core import Tractogram, read_tracts, write_tracts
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
    contenders = [on_threads(1, work) for work in (lambda: read_tracts(path), load, lambda: load(True))]
    theirs, *ours = race(lambda: nibabel.streamlines.load(path), *contenders, rounds=3)
    return path.suffix, duration(theirs), *(f"{duration(each)}, {theirs / each:.1f}x" for each in ours)


if __name__ == "__main__":
    fibres = tractogram(20_000 if SMOKE else 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "fibres.trk"), Path(folder, "fibres.tck")]
        for path in paths:
            write_tracts(path, Tractogram(fibres.points, fibres.offsets))
        print_table(["Format", "nibabel", "read_tracts", "In ParaView", "With occlusion"], map(row, paths))

"""Compiles the kernels of this package by reading tiny files."""

import struct
import tempfile
from pathlib import Path

import numpy as np

from strandline.core.tracts.files import read_tracts, write_tracts
from strandline.core.tracts.tractogram import Tractogram


def warm_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("fibre.trk", "fibre.tck"):
            write_tracts(Path(folder, name), Tractogram(np.eye(3), np.array([0, 3], np.int64)))
            read_tracts(Path(folder, name))
        Path(folder, "fibre.tt.gz").write_bytes(struct.pack("<5i6s4i", 50, 16, 1, 0, 6, b"track", 3, 0, 0, 0))
        read_tracts(Path(folder, "fibre.tt.gz"))

"""Compiles the kernels of this package by reading a tiny file."""

import tempfile
from pathlib import Path

import numpy as np

from strandline.core.tracts.files import read_tracts, write_tracts
from strandline.core.tracts.tractogram import Tractogram


def warm_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_tracts(Path(folder, "fibre.trk"), Tractogram(np.eye(3), np.array([0, 3], np.int64)))
        read_tracts(Path(folder, "fibre.trk"))

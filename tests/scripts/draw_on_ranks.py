"""Draws shaded lines and a flow surface under pvbatch: draw_on_ranks.py PICTURES"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.scenes import picture_of, shaded_sources

np.savez(sys.argv[1], **{name: picture_of(source) for name, source in shaded_sources().items()})

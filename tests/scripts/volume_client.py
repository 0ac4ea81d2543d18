"""Draws a folder's volumes from a server, and saves the picture there: volume_client.py PORT FOLDER"""

import sys
from pathlib import Path

import numpy as np
from paraview import simple

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.pictures import pixels
from support.volumes import show_both

assert simple.Connect("127.0.0.1", int(sys.argv[1])).IsRemote()
folder = Path(sys.argv[2])
np.save(folder / "picture.npy", pixels(show_both(folder)))
simple.Disconnect()

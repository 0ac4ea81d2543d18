"""DIPY's loader, inside ParaView. There h5py meets another HDF5 than its own and fails, and only .dpy files need it."""

import sys
from types import ModuleType

sys.modules["h5py"] = ModuleType("h5py")
try:
    from dipy.io.streamline import load_tractogram
finally:
    del sys.modules["h5py"]

__all__ = ["load_tractogram"]

"""Makes random changes to every filter, among them to its number of ranks. Run under `pvbatch --symmetric`."""

import os
import sys
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from vtkmodules.vtkParallelCore import vtkMultiProcessController

from support.random_changes import CHOICES, check_random_changes

world = vtkMultiProcessController.GetGlobalController()
rank = world.GetLocalProcessId()
pair = world.PartitionController(int(rank < 2), rank)
for name in CHOICES:
    try:
        check_random_changes(name, 1, 30, [pair if rank < 2 else None, world])
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)  # the other ranks would wait for this one
    if rank == 0:
        print("AS FRESH", name, flush=True)

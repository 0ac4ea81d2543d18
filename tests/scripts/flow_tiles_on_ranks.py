"""Grows surfaces from tiles and from the whole field, under `pvbatch --symmetric`: flow_tiles_on_ranks.py OUT

Rank 0 saves both, with their messages, and every rank saves the size of its output.
"""

import pickle
import sys
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

from paraview import servermanager

from strandline.core import InputError
from strandline.filters.data.copies import shallow_copy
from strandline.filters.flow.tiles import reading
from strandline.filters.flow.tiles.mesh_cutter import MeshCutter
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface as Surface
from strandline.filters.messages import collect_messages
from strandline.filters.parallel import gathering

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.pipeline import configure, run
from support.spread_flows import CASES, SEARCH, SEED, contents, share_of
from support.spread_series import SERIES, frames_of

process = servermanager.vtkProcessModule.GetProcessModule()
rank, count = process.GetPartitionId(), process.GetNumberOfLocalPartitions()
reading.MOST_GATHERED_BYTES = 0
gathering.MAX_GATHERED_BYTES = TOO_FEW = 50_000  # enough for a seed, but for no flow
saved = {}


def on_ranks(algorithm):
    with collect_messages() as said:
        algorithm.UpdatePiece(rank, count, 0)
    return contents(algorithm.GetOutputDataObject(0)), said.errors + said.warnings


def compare(name, whole, own, properties):
    found = on_ranks(configure(Surface, own, **properties))
    with collect_messages() as said:
        expected = contents(run(Surface, whole, **properties)) if rank == 0 else None
    saved[name] = found, (expected, said.errors + said.warnings)


for name, case in CASES.items():
    whole, properties = case.make(), SEED | case.properties
    compare(name, whole, share_of(whole, rank, count), properties)
    if "cell vectors" in name or "blanked" in name:
        compare(f"{name} / with ghosts", whole, share_of(whole, rank, count, ghosts=True), properties)
    if name in ("image, cell vectors", "curvilinear", "hexahedra, cell vectors"):
        compare(f"{name} / whole on every rank", whole, shallow_copy(whole), properties)
        own = share_of(whole, rank - 1, count - 1) if rank else whole.NewInstance()
        compare(f"{name} / none on rank 0", whole, own, properties)
        compare(f"{name} / all on rank 0", whole, whole.NewInstance() if rank else whole, properties)

for name, (_, make, _) in SERIES.items():
    gathering.MAX_GATHERED_BYTES = 10**9 if "move" in name else TOO_FEW
    saved[name] = frames_of(name, share_of(make(), rank, count), rank, count), [] if rank else frames_of(name, make())

# The last rank fails while it serves, rank 0 is aborted in the middle of the surface, and then all is well again.
whole = CASES["hexahedra"].make()
surface = configure(Surface, share_of(whole, rank, count), **SEED)
for name, error in (("refusal", InputError("the tile is lost.")), ("memory", MemoryError())):
    with patch.object(MeshCutter, "cut", side_effect=error) if rank == count - 1 else nullcontext():
        surface.Modified()
        saved[name] = on_ranks(surface)
observer = surface.AddObserver("ProgressEvent", lambda *_: surface.SetAbortExecute(surface.GetProgress() > 0.4))
surface.Modified()
saved["abort"] = on_ranks(surface)
surface.RemoveObserver(observer)
surface.Modified()
saved["afterwards"] = on_ranks(surface), saved["hexahedra"][1]

# The client moves the widgets to the seed that rank 0 has found. No rank may then run again without the others.
surface = configure(Surface, share_of(whole, rank, count), **SEED | SEARCH)
on_ranks(surface)
version = surface.GetMTime()
configure(surface, Point1=surface.GetPoint1Range()[::2], Point2=surface.GetPoint2Range()[::2])
saved["widgets"] = surface.stored("Point1"), surface.GetMTime() == version

(Path(sys.argv[1]) / f"{rank}.pickle").write_bytes(pickle.dumps(saved))

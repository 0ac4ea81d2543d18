"""Time and memory per rank: mpirun -np N ./strandline batch --symmetric benchmarks/ranks.py FILTER

It needs a ParaView with MPI. Each filter gets a process of its own, because a process's peak memory never falls.
`./strandline python benchmarks/ranks.py` runs them all on one and on two ranks.
"""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import SMOKE, duration, print_table
from line_data import tractogram
from paraview import simple

from strandline.core import Tractogram, write_tracts
from strandline.filters.parallel.ranks import Ranks

FILTERS = (
    "NearestCurves",
    "LineSaliencyOpacity",
    "FiberContraction",
    "FiberContraction/All Fibers",
    "SpanSpaceContour",
    "FlowOrthogonalStreamSurface",
)


def pipeline(name: str, path: str, small: bool) -> object:
    if name in FILTERS[:4]:
        source = simple.OpenDataFile(path)
        source.MaximumNumberOfFibers = 50 if small else 0
    else:
        swirl = "-coordsY*iHat + coordsX*jHat + 9*kHat"
        source = simple.Calculator(
            Input=simple.Wavelet(WholeExtent=[-10, 10] * 3 if small else [-50, 50] * 3), Function=swirl
        )
        if name == "SpanSpaceContour":
            source = simple.Threshold(Input=source, Scalars=["POINTS", "RTData"], LowerThreshold=0, UpperThreshold=999)
    source.UpdatePipeline()
    name, _, method = name.partition("/")
    return getattr(simple, name)(Input=source, **({"Method": method} if method else {}))


def measure(name: str, path: str) -> None:
    pipeline(name, path, small=True).UpdatePipeline()  # loads the kernels
    proxy = pipeline(name, path, small=SMOKE)
    ranks = Ranks()
    before, start = ranks.share(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)[ranks.rank], time.perf_counter()
    proxy.UpdatePipeline()
    figures = ranks.share((time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before))
    if ranks.rank == 0:
        print(f"FIGURES {duration(max(each[0] for each in figures))}, {max(each[1] for each in figures) / 1000:.0f} MB")


def launch(name: str, path: Path, count: int) -> str:
    environment = {key: text for key, text in os.environ.items() if not key.startswith(("OMPI_MCA", "PMIX_", "ORTE_"))}
    mpirun = ["mpirun", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-np", str(count)]
    command = [*mpirun, "pvbatch", "--symmetric", __file__, name, str(path), *sys.argv[1:]]
    text = subprocess.check_output(command, env={**environment, "NUMBA_NUM_THREADS": "1"}, text=True)
    return text.split("FIGURES ")[1].splitlines()[0]


if __name__ == "__main__" and sys.argv[1:2] and sys.argv[1] in FILTERS:
    measure(*sys.argv[1:3])
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fibres, file = tractogram(2_000 if SMOKE else 77_000), Path(folder, "fibres.trx")
        write_tracts(file, Tractogram(fibres.points, fibres.offsets))
        print_table(
            ["Filter", "One rank", "Two ranks"],
            ([name, launch(name, file, 1), launch(name, file, 2)] for name in FILTERS),
        )

"""Installs conda-forge's ParaView 6.0.1 for Linux into a folder: fetch_paraview.py DIR. It needs py-rattler.

Solving for that ParaView fails on mirrors without cgns 4.5, which it asks for and never loads. So the solver gets only
the libraries that it does load, and ParaView and the Qt that it was built with are added as they are.
"""

from __future__ import annotations

import asyncio
import sys
from pathlib import Path

import rattler

CHANNELS = ["conda-forge"]
LIBRARIES = [
    "python 3.13.*",
    "vtk-base 9.5.2.*",
    "libprotobuf 6.31.1.*",
    "libharu >=2.4.5",
    "libzip",
    "matplotlib-base",
    "numpy",
]
AS_THEY_ARE = ["paraview ==6.0.1 py313*", "qt6-main ==6.10.1 h6f76662_3"]


async def fetch(prefix: Path) -> None:
    downloads = prefix.with_name("downloads")
    gateway = rattler.Gateway(cache_dir=downloads / "index")
    solved = await rattler.solve(CHANNELS, LIBRARIES, gateway=gateway, virtual_packages=rattler.VirtualPackage.detect())
    records = {record.name.normalized: record for record in solved}
    for wanted in AS_THEY_ARE:
        (builds,) = await gateway.query(CHANNELS, ["linux-64"], [wanted], recursive=False)
        newest = max(builds, key=lambda record: record.build_number)
        records[newest.name.normalized] = newest
    await rattler.install(list(records.values()), prefix, cache_dir=downloads / "packages", show_progress=False)


if __name__ == "__main__":
    folder = Path(sys.argv[1]).absolute()
    if not (folder / ".complete").exists():
        asyncio.run(fetch(folder))
        (folder / ".complete").touch()

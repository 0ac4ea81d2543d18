"""Fetches conda-forge's ParaView, for a machine that has none."""

from __future__ import annotations

import asyncio
import shutil
import sys
from pathlib import Path

from strandline.cache_folder import cache_folder
from strandline.plugins.launcher.finding import chosen_folder
from strandline.plugins.launcher.installation import SetupError, say
from strandline.plugins.launcher.packages import NEEDS, install

# These come with ParaView, so that they fit its numpy. pip adds the rest, as it does for any ParaView.
_COMPILED = [need for need in NEEDS if need.module in ("numba", "scipy")]
# ParaView's package allows any numpy, but its Python Calculator and Find Data need `in1d`, which 2.4 removed.
_WANTED = ["paraview >=5.11", "python >=3.10", "numpy <2.4", *(f"{need.package} {need.bounds}" for need in _COMPILED)]


def fetched_folder() -> Path | None:
    """The folder of pvpython, if a fetch has run to its end."""
    prefix = cache_folder() / "conda-paraview"
    return chosen_folder(str(prefix)) if (prefix / ".complete").exists() else None


def fetch_paraview() -> Path:
    prefix = cache_folder() / "conda-paraview"
    say(f"found no ParaView that will do, so fetching conda-forge's into {prefix} (a few GB)")
    tools = cache_folder() / "rattler-{}.{}".format(*sys.version_info)
    if not tools.is_dir():
        install(tools, ["py-rattler"])
    sys.path.insert(0, str(tools))
    shutil.rmtree(prefix, ignore_errors=True)  # what an interrupted run downloaded is kept elsewhere, and reused
    try:
        asyncio.run(_solve_and_install(prefix))
    except Exception as error:
        reason = " ".join(str(error).split())[:300]
        raise SetupError(f"could not fetch ParaView ({reason}). Rerun, or install ParaView yourself.") from error
    (prefix / ".complete").touch()
    return chosen_folder(str(prefix))


async def _solve_and_install(prefix: Path) -> None:
    import rattler

    downloads = cache_folder() / "conda-downloads"
    records = await rattler.solve(
        ["conda-forge"],
        _WANTED,
        gateway=rattler.Gateway(cache_dir=downloads / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=downloads / "packages", show_progress=sys.stderr.isatty())

"""Starts ParaView's programs, and the launcher, in processes of their own."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from paraview import servermanager

from support.data import ROOT

FOLDER = Path(os.environ["STRANDLINE_PARAVIEW"])
PYTHON = os.environ.get("STRANDLINE_PYTHON") or shutil.which("python3")
"""An ordinary Python. This process's own is pvpython."""
VERSION = servermanager.vtkSMProxyManager.GetVersionMajor(), servermanager.vtkSMProxyManager.GetVersionMinor()
SCRIPTS = ROOT / "tests" / "scripts"
NOISE = re.compile(r"ERR\||WARN\||Traceback|internal error|Segmentation")
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": 1,
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": 1,
    "OMPI_MCA_rmaps_base_oversubscribe": 1,
    "OMPI_MCA_mpi_yield_when_idle": 1,
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def environment(**changes):
    """This process's environment, less what its own MPI start-up added. None removes a variable."""
    whole = {name: text for name, text in os.environ.items() if not name.startswith(("OMPI_", "PMIX_", "ORTE_"))}
    return {name: str(text) for name, text in (whole | changes).items() if text is not None}


def execute(*command, status=0, timeout=600, cwd=None, **changes):
    """The program's output and error output. It must end in time, with this status, and report nothing."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    process = subprocess.Popen(
        list(map(str, command)), env=environment(**changes), cwd=cwd, start_new_session=True, **options
    )
    try:
        text = process.communicate(timeout=timeout)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGTERM)
        pytest.fail(f"it hung:\n{process.communicate()[0][-3000:]}")
    noise = [text[max(0, found.start() - 200) : found.end() + 300] for found in NOISE.finditer(text)]
    assert not noise, "\n...\n".join(noise[:4])
    assert process.returncode == status, text[-3000:]
    return text


def pvpython(script, *arguments, **options):
    return execute(FOLDER / "pvpython", "--dr", script, *arguments, **options)


def dependency_path():
    """PYTHONPATH with the packages that the suite needs, and without the suite."""
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return os.pathsep.join(entry for entry in entries if entry and not list(Path(entry).glob("strandline*")))


def need(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed")

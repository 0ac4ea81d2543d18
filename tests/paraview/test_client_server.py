import re
import socket
import subprocess

import numpy as np
import pytest

from support.data import real
from support.programs import FOLDER, NOISE, SCRIPTS, VERSION, environment, pvpython
from support.scenes import assert_alike, picture_of, shaded_sources

pytestmark = pytest.mark.slow


@pytest.mark.not_applicable(VERSION < (5, 13), "this pvserver cannot be kept to the loopback address")
def test_the_five_filters_the_reader_the_camera_link_and_the_pictures(view, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [FOLDER / "pvserver", "--dr", "--bind-address=127.0.0.1", f"--server-port={port}"]
    with subprocess.Popen(
        command, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            assert any("Accepting connection" in line for line in server.stdout)
            text = pvpython(SCRIPTS / "client.py", port, real("tracts/fornix.trk"), tmp_path / "seen.npz", timeout=180)
            assert not NOISE.search(server.communicate(timeout=60)[0])
        finally:
            server.kill()
    cells = {name: int(count) for name, count in re.findall(r"CELLS (\w+) (\d+)", text)}
    assert (cells["NearestCurves"], cells["LineSaliencyOpacity"], cells["FiberContraction"]) == (25, 300, 300)
    assert cells["SpanSpaceContour"] > 1000 and cells["FlowOrthogonalStreamSurface"] > 1000
    first, second = map(float, re.findall(r"OPACITY (\S+)", text))
    assert abs(first - second) > 10
    assert "NUMBA False" in text
    remote = np.load(tmp_path / "seen.npz")
    for name, source in shaded_sources().items():
        expected = picture_of(source)
        for place, share in (("client", 0.01), ("server", 0.15)):  # the server gives wide lines other pixels
            assert_alike(remote[f"{name} {place}"], expected, share, f"{name}, drawn by the {place}")

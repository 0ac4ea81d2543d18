"""Starts pytest inside pvpython. pvpython would read pytest's options as its own, so they come as JSON."""

import json
import os
import sys

import pytest

status = int(pytest.main(json.loads(os.environ.pop("STRANDLINE_PYTEST_ARGUMENTS", "[]"))))
sys.stdout.flush()
os._exit(status)  # ParaView 5.11 can fail in X while it closes the windows of past sessions, whatever the tests did

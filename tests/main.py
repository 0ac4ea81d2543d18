"""Starts pytest inside pvpython. pvpython would read pytest's options as its own, so they come as JSON."""

import json
import os
import sys

import pytest

sys.exit(int(pytest.main(json.loads(os.environ.pop("STRANDLINE_PYTEST_ARGUMENTS", "[]")))))

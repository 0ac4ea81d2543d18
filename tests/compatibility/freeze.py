"""Adds the sample states that are not frozen yet to states/: ./strandline python tests/compatibility/freeze.py"""

import gzip
import json
import sys
from pathlib import Path

from paraview import simple

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from support.states import summary  # noqa: E402

file = HERE / "states" / "summaries.json"
summaries = json.loads(file.read_text())
for state in sorted((HERE.parents[1] / "sample_states").glob("*.pvsm")):
    if state.stem not in summaries:
        simple.LoadState(str(state))
        summaries[state.stem] = summary(simple)
        file.with_name(f"{state.name}.gz").write_bytes(gzip.compress(state.read_bytes(), mtime=0))
        simple.ResetSession()
file.write_text(json.dumps(summaries, indent=1, sort_keys=True) + "\n")

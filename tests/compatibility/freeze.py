"""Adds what is new to the record of releases: ./strandline python tests/compatibility/freeze.py

Nothing that is recorded already is changed.
"""

import gzip
import json
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from paraview import simple
from vtkmodules.vtkCommonCore import vtkMath

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(HERE.parent))

from compatibility import known_tracts, names  # noqa: E402
from support.manual import scripts_by_page  # noqa: E402
from support.pipeline import attach, polylines, producer  # noqa: E402
from support.states import contents, summary  # noqa: E402

TRACTOGRAM_FORMAT = 1


def write_json(file, record):
    text = json.dumps(record, indent=1, sort_keys=True)
    text = re.sub(r"\[[^{}:]*\]", lambda found: json.dumps(json.loads(found[0])), text)  # a list to a line
    file.write_text(text + "\n", encoding="utf-8")


def freeze_states():
    folder = HERE / "states"
    summaries = json.loads((folder / "summaries.json").read_text(encoding="utf-8"))
    for state in sorted((ROOT / "sample_states").glob("*.pvsm")):
        if (folder / f"{state.stem}.json").exists():
            continue
        frozen = folder / f"{state.name}.gz"
        if not frozen.exists():
            frozen.write_bytes(gzip.compress(state.read_bytes(), mtime=0))
        vtkMath.RandomSeed(1177)
        with TemporaryDirectory() as scratch:
            Path(scratch, state.name).write_bytes(gzip.decompress(frozen.read_bytes()))
            simple.LoadState(str(Path(scratch, state.name)))
        write_json(folder / f"{state.stem}.json", contents(simple))
        summaries.setdefault(state.stem, summary(simple))
        simple.ResetSession()
    write_json(folder / "summaries.json", summaries)


def freeze_tractograms():
    lines = polylines(known_tracts.CURVES)
    attach(lines.GetPointData(), **known_tracts.POINT_ARRAYS)
    attach(lines.GetCellData(), **known_tracts.FIBRE_ARRAYS)
    for extension in ("trk", "tck", "trx"):
        file = names.TRACTOGRAMS / f"{TRACTOGRAM_FORMAT}.{extension}"
        if not file.exists():
            simple.SaveData(str(file), producer(lines))


def freeze_scripts():
    known = {file.read_text(encoding="utf-8") for file in (HERE / "scripts").iterdir()}
    for page, script in scripts_by_page().items():
        if script not in known:
            number = 1 + len(list((HERE / "scripts").glob(f"{page}.*.txt")))
            (HERE / "scripts" / f"{page}.{number}.txt").write_text(script, encoding="utf-8")


def freeze_names():
    lines = {*names.FILE.read_text(encoding="utf-8").splitlines(), *names.public_names(simple)}
    names.FILE.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


freeze_states()
freeze_tractograms()
freeze_scripts()
freeze_names()

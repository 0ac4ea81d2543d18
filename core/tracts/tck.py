"""MRtrix track files. They hold points only."""

from __future__ import annotations

import io
import re

import numpy as np

from strandline.core.progress import Progress
from strandline.core.tracts.streaming import collect
from strandline.core.tracts.tractogram import BadFile, Header, Subset, Tractogram

MAGIC = b"mrtrix tracks"
_MAX_HEADER_BYTES = 1 << 22
_STRUCTURE = ("count", "datatype", "file")


def read_tck(path: str, subset: Subset, progress: Progress) -> Tractogram:
    """Read the fibres of `subset`, and the text fields of the header."""
    from nibabel.streamlines.tck import DataError, TckFile

    with open(path, "rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            raise BadFile("it does not start with 'mrtrix tracks'")
        head = MAGIC + file.read(_MAX_HEADER_BYTES)
        end = re.search(rb"\n\s*END *\r?\n", head)
        if not end:
            raise BadFile("its header has no END line")
        head = head[: end.end()]
        if re.search(rb"\ndatatype: *Float64", head):
            raise BadFile("its points are Float64, and only Float32 is read; convert it with MRtrix's tckedit")
        # Old comments can be in any encoding. The length stays, since the points' offset may be taken from it.
        fields = TckFile._read_header(io.BytesIO(re.sub(rb"[\x80-\xff]", b"?", head)))
        count = fields.get("count", "").split("\n")[-1]
        claimed = int(count) if count.isdecimal() else 0  # real files get this wrong, and nothing is sized by it
        try:
            found = collect(zip(TckFile._read(file, fields), strict=True), subset, claimed, progress)
        except (DataError, ValueError):
            raise BadFile("its points stop before the end marker, so it is truncated") from None
    texts = {
        key: text for key, text in fields.items() if isinstance(text, str) and key not in (*_STRUCTURE, "endianness")
    }
    points = found.columns[0] if found.columns else np.empty((0, 3), np.float32)
    tracts = Tractogram(points, found.offsets, header=Header(tck_fields=texts), fibre_ids=found.ids)
    if claimed and found.seen not in (None, claimed):
        tracts.warnings.append(f"its header says {claimed:,} fibres and it holds {found.seen:,}, which were read")
    return tracts


def write_tck(path: str, tracts: Tractogram) -> list[str]:
    """Write the points, and return the names of the arrays, which the format cannot hold."""
    from nibabel import streamlines

    # nibabel refuses a colon in a value, and writes further lines without their key.
    fields = {
        key: text.replace("\n", "; ").replace(":", " ")
        for key, text in tracts.header.tck_fields.items()
        if key.isidentifier() and key not in (*_STRUCTURE, "magic_number", "nb_streamlines")
    }
    whole = streamlines.Tractogram(tracts.sequence(tracts.points), affine_to_rasmm=np.eye(4))
    with open(path, "wb") as file:
        streamlines.TckFile(whole, {**streamlines.TckFile.create_empty_header(), **fields}).save(file)
    return [*tracts.point_arrays, *tracts.fibre_arrays]

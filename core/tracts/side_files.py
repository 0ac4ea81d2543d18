"""Gives fibres the values that MRtrix keeps in files of their own: .tsf scalars, and text such as SIFT2's weights."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from strandline.core.errors import InputError
from strandline.core.progress import Progress
from strandline.core.tracts import tsf
from strandline.core.tracts.text_values import TextFile
from strandline.core.tracts.tractogram import BadFile, Contents, Tractogram, cause_of, check_regular

SAME_STEM_ARRAY = "scalars"
"""One name for all, so that the values of several tractograms make one array."""

_Side = tsf.ScalarFile | TextFile
_OTHER_TIMESTAMP = "its timestamp is not that of the fibres, so MRtrix made it from another file"


def attach_same_stem(contents: Contents, stem: str, named: Sequence[str]) -> None:
    """Add the .tsf file with this `stem`, unless it is `named` anyway. If it does not fit, that is only a warning."""
    path = next(filter(os.path.isfile, (f"{stem}.tsf", f"{stem}.TSF")), None)
    if path is None or any(os.path.isfile(other) and os.path.samefile(path, other) for other in named):
        return
    tracts = contents.tracts
    cure = "Remove it, or make it again from these fibres"
    try:
        side = tsf.ScalarFile(path)
        fault = side.misfit(contents.sizes, are_all=contents.total is not None)
    except (BadFile, OSError) as error:
        tracts.warnings.append(f"left out {path}: {cause_of(error)}. {cure}")
        return
    if contents.total is None and side.count and contents.claimed not in (0, side.count):
        fault = f"it has values for {side.count:,} fibres, not {contents.claimed:,}"
    if not fault and _differ_in_time(side, tracts):
        fault, cure = _OTHER_TIMESTAMP, "Name it among the side files to use it all the same"
    if fault:
        tracts.warnings.append(f"left out {path}: {fault}. {cure}")
    else:
        _attach(side, [contents], SAME_STEM_ARRAY)


def attach_named(files: list[Contents], paths: Sequence[str], named: Sequence[str], progress: Progress) -> None:
    """Add an array for each side file to the `files`, which were read from `paths` to their ends.

    A side file covers all of them end to end, or else one: the next side files then cover the others in turn.
    """
    turn = 0
    name = ""
    for number, path in enumerate(named):
        side = _opened(path, progress.stage(number / len(named), (number + 1) / len(named)))
        covered = files
        fault = None
        if turn == 0:
            name = _free_name(re.sub(r"[.:\\]", "_", Path(path).stem), files)
            fault = side.misfit(_sizes_of(files))
        if turn or (fault and len(files) > 1):
            covered = [files[turn]]
            if own_fault := side.misfit(files[turn].sizes):
                fault = f"{own_fault}, and all {len(files)} files together do not fit either" if fault else own_fault
            else:
                fault = None
        if fault:
            raise InputError(f"{path} does not fit {paths[turn]}: {fault}. Choose a file made from these fibres.")
        if len(covered) == 1 and _differ_in_time(side, covered[0].tracts):
            covered[0].tracts.warnings.append(f"used {path}, which fits their sizes, although {_OTHER_TIMESTAMP}")
        _attach(side, covered, name)
        turn = (turn + len(covered)) % len(files)
    if turn:
        raise InputError(f"the side files end before {paths[turn]}. Name one for each tractogram, in their order.")


def _opened(path: str, progress: Progress) -> _Side:
    try:
        check_regular(path)
        with open(path, "rb") as file:
            is_scalars = file.read(len(tsf.MAGIC)) == tsf.MAGIC or path.lower().endswith(".tsf")
        return tsf.ScalarFile(path) if is_scalars else TextFile(path, progress)
    except (BadFile, OSError) as error:
        raise InputError(f"cannot read the side file {path}: {cause_of(error)}.") from None


def _differ_in_time(side: _Side, tracts: Tractogram) -> bool:
    """MRtrix pairs files by a timestamp. Other programs write none, and then only the fibres' sizes can tell."""
    stamps = side.timestamp, tracts.header.tck_fields.get("timestamp")
    return all(stamps) and stamps[0] != stamps[1]


def _sizes_of(files: list[Contents]) -> np.ndarray:
    return np.concatenate([file.sizes for file in files])


def _free_name(name: str, files: list[Contents]) -> str:
    name = "".join(letter if letter.isprintable() else "_" for letter in name).strip() or "unnamed"
    while any(name in file.tracts.point_arrays or name in file.tracts.fibre_arrays for file in files):
        name += "_"
    return name


def _attach(side: _Side, files: list[Contents], name: str) -> None:
    sizes = _sizes_of(files)
    first = 0
    for file in files:
        tracts = file.tracts
        assert tracts.fibre_ids is not None
        arrays = tracts.point_arrays if side.is_per_point(sizes) else tracts.fibre_arrays
        arrays[name] = side.take(sizes, first + tracts.fibre_ids)
        first += len(file.sizes)

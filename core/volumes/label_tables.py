"""Reads the names and colours of labels, from the tables that come with atlases."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from strandline.core.errors import InputError
from strandline.core.volumes.volume import Colour

_EXTENSIONS = (".txt", ".tsv", ".csv", ".lut")
_VOLUME_ENDING = re.compile(r"\.(nii(\.gz)?|mgz|mgh(\.gz)?)$", re.IGNORECASE)
_MOST_BYTES = 1 << 24
_LONGEST_LINE = 4096
_PALETTE = 256  # MRIcron's .lut is no text, but this many bytes of red, of green and of blue
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}(\.0*)?")
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][+-][0-9]+)?")
_HEX = re.compile(r"#([0-9a-fA-F]{6})([0-9a-fA-F]{2})?")
_WORD = re.compile(r'"([^"]*)"|(#[0-9a-fA-F]{6,8}\b)|#.*|(\S+)')  # the third kind is a comment
_HEADINGS = {
    "label": ("index", "id", "labelvalue", "labelid", "roiid", "value", "number", "no", "label"),
    "name": ("name", "labelname", "roiname", "regionname", "region", "structure", "label", "roi", "description"),
    "hex": ("color", "colour", "hex"),
    "red": ("r", "red", "colorr"),
    "green": ("g", "green", "colorg"),
    "blue": ("b", "blue", "colorb"),
}


class LabelTable(NamedTuple):
    names: dict[int, str]
    colours: dict[int, Colour]


class _Row(NamedTuple):
    label: int
    name: str
    colour: list[float]  # empty, or on the scale of the table


def tables_beside(volume: str) -> list[str]:
    """The files that may be a volume's table. That of aal.nii.gz may be called aal.txt, or aal.nii.txt."""
    stems = dict.fromkeys([_VOLUME_ENDING.sub("", volume), re.sub(r"(?i)\.gz$", "", volume)])
    found = []
    for stem in stems:
        for extension in _EXTENSIONS:
            found += [name for name in (stem + extension, stem + extension.upper()) if Path(name).is_file()][:1]
    return found


def read_label_table(path: str) -> LabelTable:
    """Read a table in any of the layouts that docs/volumes.md lists. Lines that hold no label are passed over."""
    content = _content(path)
    if len(content) == 3 * _PALETTE and b"\0" in content and path.lower().endswith(".lut"):
        return LabelTable({}, {label: _scaled(list(content[label::_PALETTE]), 255) for label in range(_PALETTE)})
    if b"\0" in content:
        raise InputError(f"the label table {path} is not UTF-8 text. Save it as that.")
    lines = [line for line in content.decode("utf-8-sig", "replace").splitlines() if len(line) <= _LONGEST_LINE]
    rows = list(_rows([line for line in lines if line.strip() and not line.lstrip().startswith("#")]))
    if not rows:
        raise InputError(f"the label table {path} has no labels. Give each a line with its number and its name.")
    names: dict[int, str] = {}
    for row in rows:
        if row.name and row.label and names.setdefault(row.label, row.name) != row.name:
            raise InputError(
                f"the label table {path} calls {row.label} both {names[row.label]!r} and {row.name!r}. Remove one."
            )
    scale = 255 if any(part > 1 for row in rows for part in row.colour) else 1
    return LabelTable(names, {row.label: _scaled(row.colour, scale) for row in rows if row.colour})


def _content(path: str) -> bytes:
    file = Path(path)
    try:
        if not file.is_file():
            raise InputError(f"there is no file {path}. Choose another label table, or none.")
        if file.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is too large to be a label table. Choose another, or none.")
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the label table {path}: {error.strerror}. Choose another, or none.") from None


def _rows(lines: list[str]) -> Iterator[_Row]:
    columns: dict[str, int] = {}
    delimiter = _delimiter(lines)
    for line in lines:
        fields = _fields(line, delimiter)
        row = _row_by_heading(fields, columns) if columns else _row_by_shape(fields)
        if row is not None:
            yield row
        elif not columns and delimiter:
            columns = _columns(fields)


def _delimiter(lines: list[str]) -> str:
    """What parts the fields of most lines, or the empty string for any white space."""
    for mark in "\t;,":
        marked = [fields for line in lines if len(fields := _fields(line, mark)) > 1]
        is_mixed = sum(bool(re.match(r"[0-9]+\s+\S", fields[0])) for fields in marked) > len(marked) / 2
        if len(marked) > len(lines) / 2 and not is_mixed:
            return mark
    return ""


def _fields(line: str, delimiter: str) -> list[str]:
    if delimiter:
        return [
            " ".join(field.split()) for field in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    return [word for groups in _WORD.findall(line) if (word := "".join(groups))]


def _columns(fields: list[str]) -> dict[str, int]:
    """The place of each column that a line of headings names. It is empty for any other line."""
    headings = [re.sub(r"[\W_]", "", field).lower() for field in fields]
    columns: dict[str, int] = {}
    for role, words in _HEADINGS.items():
        places = [headings.index(word) for word in words if word in headings]
        if free := [place for place in places if place not in columns.values()]:
            columns[role] = free[0]
    return columns if {"label", "name"} <= columns.keys() else {}


def _row_by_heading(fields: list[str], columns: dict[str, int]) -> _Row | None:
    found = {role: fields[place] if place < len(fields) else "" for role, place in columns.items()}
    if not _WHOLE.fullmatch(found["label"]):
        return None
    parts = [found.get(role, "") for role in ("red", "green", "blue")]
    name = "" if found["name"] == "n/a" else found["name"]
    return _Row(_whole(found["label"]), name, _hex_colour([found.get("hex", "")]) or _colour(parts))


def _row_by_shape(fields: list[str]) -> _Row | None:
    """A line of a table without headings: a label, then a name and a colour in either order."""
    fields = [part for field in fields for part in (field.split() if _are_numbers(field.split()) else [field]) if part]
    if len(fields) < 2:
        return None
    if not _WHOLE.fullmatch(fields[0]):  # AAL's own: a code, the name, the label
        is_row = len(fields) <= 3 and _WHOLE.fullmatch(fields[-1])
        return _Row(_whole(fields[-1]), fields[-2], []) if is_row else None
    label, rest = _whole(fields[0]), [field for field in fields[1:] if not _HEX.fullmatch(field)]
    places = [place for place, field in enumerate(rest) if not _NUMBER.fullmatch(field)]
    if not places:
        return None
    before, words, after = rest[: places[0]], rest[places[0] : places[-1] + 1], rest[places[-1] + 1 :]
    if len(before) >= 3:  # ITK-SNAP and FSLeyes
        return _Row(label, " ".join(words + after), _colour(before[:3]))
    if len(after) >= 3:  # FreeSurfer, Slicer and MRtrix
        return _Row(label, " ".join(before + words + after[:-4]), _colour(after[-4:][:3]))
    if after and len(after[-1]) >= 4:  # MRIcron's AAL ends in a code, where "Area 44" ends in a part of the name
        after = after[:-1]
    return _Row(label, " ".join(before + words + after), _hex_colour(fields))


def _are_numbers(fields: list[str]) -> bool:
    return all(map(_NUMBER.fullmatch, fields))


def _whole(field: str) -> int:
    return int(field.partition(".")[0])


def _colour(fields: list[str]) -> list[float]:
    parts = [float(field.replace(",", ".")) for field in fields] if _are_numbers(fields) else []
    return parts if all(0 <= part <= 255 for part in parts) else []


def _hex_colour(fields: list[str]) -> list[float]:
    return next((list(bytes.fromhex(match[1])) for match in map(_HEX.fullmatch, fields) if match), [])


def _scaled(parts: list[float], scale: float) -> Colour:
    return parts[0] / scale, parts[1] / scale, parts[2] / scale

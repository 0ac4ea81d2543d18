"""The field arrays in which a tractogram file's header travels from the reader to the writer."""

from __future__ import annotations

from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.errors import InputError
from strandline.core.tracts.tractogram import Header
from strandline.filters.arrays import add_text

HEADER_ARRAY = "TractHeader"
ORDER_ARRAY = "StrandlineFileOrder"
"""The cell array by which ranks put fibres back in their order, where a file's own `CurveId` does not give it."""


def attach_header(data: vtkDataObject, header: Header) -> None:
    fields = {"Space": ["RAS+ mm"], HEADER_ARRAY: [header.to_json()], "ClusterNames": header.cluster_names}
    for name, texts in fields.items():
        if texts:
            add_text(data.GetFieldData(), name, ("".join(filter(str.isprintable, text)) for text in texts))


def header_of(*owners: vtkDataObject) -> Header | None:
    """The header of the first of `owners` that has one."""
    for owner in owners:
        array = owner.GetFieldData().GetAbstractArray(HEADER_ARRAY)
        if isinstance(array, vtkStringArray) and array.GetNumberOfValues():
            try:
                return Header.from_json(array.GetValue(0))
            except (ValueError, TypeError, RecursionError):
                raise InputError(f"the field array {HEADER_ARRAY} is damaged. Remove it with Pass Arrays.") from None
    return None

"""Starts each array drop-down of a new filter on the array that a user would choose.

ParaView would take the active array or else the first by name, be it ghost flags or ids. The `NoDefault` hint makes it
leave ours empty instead, which also tells them from one that a script has set.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyIterator
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes

from strandline.filters.base.preference import Candidate, preferred
from strandline.plugins.client.proxies import ARRAY_NAME, ASSOCIATION, Proxy, hint

_ID_ROLES = (vtkDataSetAttributes.GLOBALIDS, vtkDataSetAttributes.PEDIGREEIDS)


def choose_arrays(source: Proxy) -> None:
    """Fill the empty drop-downs that have our `PreferredArray` hint, and the isovalues that it names."""
    each = vtkSMPropertyIterator()
    each.SetProxy(source)
    each.Begin()
    while not each.IsAtEnd():
        drop_down = each.GetProperty()
        each.Next()
        hints = drop_down.GetHints()
        if hints is None or not hints.FindNestedElementByName("PreferredArray") or drop_down.GetElement(ARRAY_NAME):
            continue
        if not drop_down.FindDomain("vtkSMArrayListDomain").GetNumberOfStrings():
            continue  # ParaView would name an array "0"
        followers = map(source.GetProperty, hint(drop_down, "PreferredArray", "followers").split())
        unset = [follower for follower in followers if follower.IsValueDefault()]
        drop_down.ResetToDomainDefaults(False)
        _improve(drop_down)
        for follower in unset:
            follower.ResetToDomainDefaults(False)
        source.UpdateVTKObjects()


def _improve(drop_down: Any) -> None:
    """Replace ParaView's own choice if there is a better one."""
    domain = drop_down.FindDomain("vtkSMArrayListDomain")
    data = domain.GetInputDataInformation("Input", 0)
    if data is None:
        return
    candidates = []
    for entry in range(domain.GetNumberOfStrings()):
        name = domain.GetString(entry)
        association = domain.GetFieldAssociation(entry)
        arrays = data.GetAttributeInformation(association)
        array = arrays.GetArrayInformation(name) if arrays else None
        if array is not None:  # the list also has parts of vectors
            holds_ids = any(arrays.GetAttributeInformation(role) is array for role in _ID_ROLES)
            total = max(data.GetNumberOfElements(association), 1)
            share = array.GetNumberOfTuples() / total if array.GetIsPartial() else 1.0
            candidates.append(Candidate(association, name, holds_ids, partial(_is_constant, array), share))
    own_choice = int(drop_down.GetElement(ASSOCIATION) or 0), drop_down.GetElement(ARRAY_NAME)
    candidates.sort(key=lambda each: each[:2] != own_choice)
    best = preferred(candidates, as_vectors=domain.GetAttributeType() == vtkDataSetAttributes.VECTORS)
    if best is not None:
        drop_down.SetElement(ASSOCIATION, str(best.association))
        drop_down.SetElement(ARRAY_NAME, best.name)


def _is_constant(array: Any) -> bool:
    ranges = map(array.GetComponentFiniteRange, range(array.GetNumberOfComponents()))
    return all(low >= high for low, high in ranges)

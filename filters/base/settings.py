"""Turns what ParaView sends for each property into a filter's settings, in which "unset" is always None.

A ParaView property cannot be None, so a value has to stand for it. Saved states hold those values, so they stay.
The descriptor says which one it is, and no code but this module looks at them:

- A default of -1e300, or a length scaled to the input, is unset until ParaView has derived it from the data. The
  default cannot be 0 where a user may mean 0: ParaView overwrites a constructor's keyword that equals the default.
- `unset_when="zero"` or `"negative"`: unset while every element is that.
- `unset_with="Point2"`: two properties that are unset together while both are zero, and otherwise both count.
- `default_only_for="Field=Lorenz"`: with any other choice of Field, a value that is still the default is unset.

An enumeration that was added after a release can keep that release's behaviour for its states. With
`default_values="-1" in_older_states="Text"`, a new filter starts at the first entry, with or without a proxy. One that
is loaded from a state without the property is sent -1, which is stored as the entry "Text".
"""

from __future__ import annotations

import math
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError
from strandline.filters.base.descriptor import NOT_IN_STATE, Descriptor, Elements, Property

Point = tuple[float, float, float]

_FAR_BELOW_ANY_DATA = -1e290


class ArrayChoice(NamedTuple):
    """The value of an array drop-down. The name is empty if nothing was chosen."""

    association: int  # 0 for points, 1 for cells
    name: str


class PropertyValues:
    """The properties of one filter. Only those that have changed are checked and translated again."""

    def __init__(self, descriptor: Descriptor) -> None:
        self._properties = descriptor.properties
        self.elements = {name: each.default for name, each in self._properties.items()}
        self._unchecked = dict.fromkeys(self._properties)
        self._values: dict[str, Any] = {}
        self._groups = _groups_that_can_be_unset(descriptor)

    def store(self, name: str, elements: Elements) -> bool:
        """Set a property, and return whether that changed it."""
        older = self._properties[name].in_older_states
        if older is not None and elements == (NOT_IN_STATE,):
            elements = (older,)
        if elements == self.elements[name]:
            return False
        self.elements[name] = elements
        self._unchecked[name] = None
        for stale in self._groups.get(name, [name]):
            self._values.pop(stale, None)
        if self._properties[name].choices:  # it may decide whether a default counts
            self._values.clear()
        return True

    def check(self) -> None:
        """Raise `InputError` for a property whose value the descriptor does not allow."""
        for name in self._unchecked:
            _check(self._properties[name], self.elements[name])
        self._unchecked.clear()

    def values(self) -> dict[str, Any]:
        """Every property as a filter sees it, by name."""
        for name, each in self._properties.items():
            if name not in self._values:
                self._values[name] = None if self._is_unset(name) else _value(each, self.elements[name])
        return self._values

    def _is_unset(self, name: str) -> bool:
        group = [self._properties[member] for member in self._groups.get(name, ())]
        if not group:
            return False
        if condition := group[0].element.get("default_only_for"):
            decider, _, text = condition.partition("=")
            is_default = all(self.elements[each.name] == each.default for each in group)
            if is_default and _value(self._properties[decider], self.elements[decider]) != text:
                return True
        rule = group[0].element.get("unset_when")
        return all(_stands_for_unset(each, number, rule) for each in group for number in self.elements[each.name])


def can_be_unset(descriptor: Descriptor) -> set[str]:
    """The names of the properties whose setting may be None."""
    return set(_groups_that_can_be_unset(descriptor))


def _groups_that_can_be_unset(descriptor: Descriptor) -> dict[str, list[str]]:
    """For each such property, those that are unset together with it. The first of them states the rule."""
    groups: dict[str, list[str]] = {}
    for name, each in descriptor.properties.items():
        if name not in groups and (_is_derived_by_paraview(each) or each.element.get("unset_when")):
            group = [name, *each.element.get("unset_with", "").split()]
            groups.update(dict.fromkeys(group, group))
    return groups


def _is_derived_by_paraview(each: Property) -> bool:
    if each.kind is not float or each.is_list:
        return False
    return each.extent_share > 0 or each.default[0] < _FAR_BELOW_ANY_DATA


def _is_underived(each: Property, number: Any) -> bool:
    """Whether ParaView has left a number as it was, or has derived it from an input that has no bounds yet."""
    if not isinstance(number, Real) or not -math.inf < float(number) < 0 or not _is_derived_by_paraview(each):
        return False
    # Missing bounds have a side of -2, or of nearly -infinity, and ParaView scales that all the same.
    return number < _FAR_BELOW_ANY_DATA or math.isclose(number, -2 * each.extent_share)


def _stands_for_unset(each: Property, number: Any, rule: str | None) -> bool:
    if rule == "zero" and number == 0:
        return True
    if rule == "negative" and isinstance(number, Real) and number < 0:
        return True
    return _is_underived(each, number)


def _value(each: Property, elements: Elements) -> Any:
    """A property that is set: an enumeration's text, a bool, a number, a string, a tuple or an `ArrayChoice`."""
    if each.is_array:
        return ArrayChoice(_association(elements[0]), elements[1] or "")
    if each.kind is str:
        elements = tuple(text or "" for text in elements)  # an empty string arrives as None
    else:
        elements = tuple(0.0 if _is_underived(each, number) else number for number in elements)
    if each.kind is int:  # a script may give 25.0
        elements = tuple(int(n) if isinstance(n, float) and n.is_integer() else n for n in elements)
    if each.is_list or len(elements) != 1:
        return elements
    if each.choices:
        return each.choices.get(elements[0], elements[0])
    return bool(elements[0]) if each.is_boolean else elements[0]


def _association(given: Any) -> int:
    """1 for cells, from a number or any of VTK's and ParaView's names. Else 0; the array's name then decides."""
    return int(str(given).upper().rpartition("ASSOCIATION_")[2] in ("1", "CELLS"))


def _check(each: Property, elements: Elements) -> None:
    if each.is_array:
        if not isinstance(elements[1] or "", str | bytes):
            raise InputError(f"{each.label} is {elements[1]!r}. Set it to the name of an array.")
        return
    if not each.is_list and len(elements) != len(each.default):
        raise InputError(f"{each.label} has {len(elements)} values. Give it {len(each.default)}.")
    if each.kind is str:
        for text in elements:
            if not isinstance(text or "", str | bytes | PathLike):
                raise InputError(f"{each.label} is {text!r}. Set it to text.")
        return
    low, high = each.limits
    for number in elements:
        if each.choices:
            check_choice(each.label, each.choices.get(number, number), each.choices.values())
        elif not isinstance(number, Real | np.bool_) or not math.isfinite(number):
            raise InputError(f"{each.label} is {number}. Set it to a finite number.")
        elif each.kind is int and number % 1:
            raise InputError(f"{each.label} is {number}. Set it to a whole number.")
        elif not low <= float(number) <= high and not _is_underived(each, number):
            cure = f"at least {low:g}" if number < low else f"at most {high:,.10g}"
            raise InputError(f"{each.label} is {number:,.10g}, which is out of range. Set it to {cure}.")

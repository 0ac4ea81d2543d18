"""Makes the methods through which ParaView sets a property, so that a property is written only in its descriptor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from strandline.filters.base.descriptor import Elements, Property


class Storage(Protocol):
    def store(self, name: str, elements: Elements) -> None: ...
    def stored(self, name: str) -> Elements: ...


def setters_of(each: Property) -> dict[str, Callable[..., None]]:
    """The methods for one property, under the names that its descriptor gives them."""
    name = each.name
    numbers_by_text = {text: number for number, text in each.choices.items()}

    def assign(self: Storage, *values: Any) -> None:
        is_one_sequence = len(values) == 1 and not isinstance(values[0], str | bytes) and hasattr(values[0], "__len__")
        if is_one_sequence:
            values = tuple(values[0])
        self.store(name, tuple(numbers_by_text.get(value, value) for value in values))

    def resize(self: Storage, count: int = 0) -> None:
        self.store(name, _padded(self.stored(name), count)[:count])

    def assign_at(self: Storage, index: int, value: Any) -> None:
        elements = list(_padded(self.stored(name), index + 1))
        elements[index] = value
        self.store(name, tuple(elements))

    def append(self: Storage, *values: Any) -> None:
        self.store(name, (*self.stored(name), *values))

    if not each.is_list:
        return {each.command: assign}
    setters: dict[str, Callable[..., None]] = {}
    setters[each.command] = assign_at if each.element.get("use_index") == "1" else append
    for attribute in ("set_number_command", "clean_command"):
        if command := each.element.get(attribute):
            setters[command] = resize
    return setters


def _padded(elements: Elements, count: int) -> Elements:
    """`elements`, followed by zeros if there are fewer than `count`."""
    return elements + (0,) * max(count - len(elements), 0)

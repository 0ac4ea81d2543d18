"""Finds labels by what a user types. A display's filter and its legend, in the client, must agree on that."""

from __future__ import annotations

import re


def labels_matching(wanted: str, names: dict[int, str]) -> list[int] | None:
    """The labels whose numbers, or parts of whose names, are listed with commas. None if nothing is listed."""
    words = [word.strip().lower() for word in wanted.split(",") if word.strip()]
    if not words:
        return None
    numbers = {number for word in words if re.fullmatch(r"[-0-9\s]+", word) for number in word.split()}
    parts = [word for word in words if not numbers.issuperset(word.split())]
    return [
        label for label, name in names.items() if str(label) in numbers or any(part in name.lower() for part in parts)
    ]

"""A checksum that is nearly as quick as reading the memory, to tell whether an array has been edited in place."""

from __future__ import annotations

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.kernels.jit import kernel
from strandline.core.threads import run_chunks

_WORDS_AT_A_TIME = 1 << 21


def checksum(values: np.ndarray) -> tuple[int, bytes]:
    """A value that changes with any one 64-bit word of `values`, and with several except by a remote chance."""
    raw = np.ascontiguousarray(values).reshape(-1).view(np.uint8)
    whole = len(raw) - len(raw) % 8
    words = kernel_array(raw[:whole].view(np.uint64), np.uint64)
    sums = run_chunks(lambda start, stop: int(_mixed_sum(words[start:stop], start)), len(words), _WORDS_AT_A_TIME)
    return sum(sums), raw[whole:].tobytes()


@kernel
def _mixed_sum(words: np.ndarray, first_place: int) -> np.uint64:
    """Each step of the mixing is one-to-one, and it starts from the word's place, so that order counts."""
    total = np.uint64(0)
    for i in range(len(words)):
        mixed = words[i] + np.uint64(first_place + i) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
        total += mixed ^ (mixed >> np.uint64(29))
    return total

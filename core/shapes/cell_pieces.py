"""Finds the pieces of a volume mesh. Cells that only touch may overlap, so only those that share a face are joined."""

from __future__ import annotations

import numpy as np

from strandline.core.indexing.labels import connected_labels
from strandline.core.threads import run_chunks

_CHUNK = 1 << 14
_FACE_POINTS = 3


def pieces_of_cells(offsets: np.ndarray, connectivity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Label at least one cell by its piece, and give a mask of those that have just the points of an earlier cell."""
    from scipy.sparse import csr_matrix

    uses = csr_matrix((np.ones(len(connectivity), np.int32), connectivity, offsets), copy=True)
    uses.sum_duplicates()
    uses.data[:] = 1
    users = uses.T.tocsr()
    sizes = np.diff(uses.indptr)
    is_copy = np.zeros(len(sizes), bool)

    def neighbours(start: int, stop: int) -> np.ndarray:
        shared = uses[start:stop] @ users
        places = np.flatnonzero(shared.data >= _FACE_POINTS)
        cells = np.searchsorted(shared.indptr, places, "right") - 1 + start
        others, counts = shared.indices[places], shared.data[places]
        is_earlier = others < cells
        is_copy[cells[is_earlier & (counts == sizes[cells]) & (counts == sizes[others])]] = True
        return np.stack([cells[is_earlier], others[is_earlier]])

    first, second = np.concatenate(run_chunks(neighbours, len(sizes), _CHUNK), axis=1)
    return connected_labels(first, second, len(sizes)), is_copy

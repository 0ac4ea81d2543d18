"""Ranks that are threads, to test collective code where there is no MPI."""

import copy
import threading
from concurrent.futures import ThreadPoolExecutor

from strandline.core.team import Team


class _Member(Team):
    def __init__(self, rank, board, barrier):
        self.rank, self.size, self._board, self._barrier = rank, len(board), board, barrier

    def exchange(self, parcels):
        self._board[self.rank] = parcels
        self._barrier.wait()
        received = [copy.deepcopy(sent[self.rank]) for sent in self._board]
        self._barrier.wait()
        return received


def on_ranks(work, parts):
    """`work(part, team)` for each part, each as one rank of a team."""
    board, barrier = [None] * len(parts), threading.Barrier(len(parts), timeout=60)
    with ThreadPoolExecutor(len(parts)) as pool:
        return list(pool.map(work, parts, [_Member(rank, board, barrier) for rank in range(len(parts))]))

"""ParaView's MPI ranks as a `Team`, in which an error on one rank ends the work on all.

Every exchange starts with all ranks saying whether they have failed. A rank that fails says so once, in `finish`,
and that meets whichever exchange the others have reached, or their own `finish`. So nobody is left waiting.
"""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkParallelCore import vtkMultiProcessController

from strandline.core.team import Team, Value
from strandline.filters.arrays import allocate, to_vtk, view

_TAG = 7351
_MAXIMUM = 0  # vtkCommunicator::MAX_OP


class OtherRankFailed(Exception):
    """Ends the work on a rank that is well. The other rank's message is reported when the run finishes."""


def rank_count() -> int:
    controller = vtkMultiProcessController.GetGlobalController()
    return 1 if controller is None else int(controller.GetNumberOfProcesses())


class Ranks(Team):
    """The ranks of ParaView's controller, for one run of one filter."""

    def __init__(self) -> None:
        self._controller = vtkMultiProcessController.GetGlobalController()
        self.rank = self._controller.GetLocalProcessId()
        self.size = self._controller.GetNumberOfProcesses()
        self._stopped = False

    def exchange(self, parcels: Sequence[Value]) -> list[Value]:
        packed = self._pack(parcels)
        if self._anyone_failed(False):
            raise OtherRankFailed
        return self._deliver(packed, parcels[self.rank])

    def finish(self, failed: bool, report: Value) -> tuple[bool, list[Value]]:
        """End the run. Returns whether any rank failed, and on rank 0 every rank's report."""
        failed = self._stopped or self._anyone_failed(failed)
        to_first_rank = [report if rank == 0 else None for rank in range(self.size)]
        reports = self._deliver(self._pack(to_first_rank), report)
        return failed, reports if self.rank == 0 else []

    def _anyone_failed(self, failed: bool) -> bool:
        answer, values = allocate(1, np.int32)
        self._controller.AllReduce(to_vtk(np.array([failed], np.int32)), answer, _MAXIMUM)
        self._stopped = bool(values[0])
        return self._stopped

    def _pack(self, parcels: Sequence[Any]) -> dict[int, Any]:
        """Parcels as byte arrays by rank. One that goes to many ranks is packed once."""
        others = {rank: parcel for rank, parcel in enumerate(parcels) if rank != self.rank}
        distinct = {id(parcel): parcel for parcel in others.values()}
        arrays = {key: to_vtk(np.frombuffer(pickle.dumps(parcel, 5), np.uint8)) for key, parcel in distinct.items()}
        return {rank: arrays[id(parcel)] for rank, parcel in others.items()}

    def _deliver(self, packed: dict[int, Any], own: Any) -> list[Any]:
        """All ranks take their partners in rising order, and the lower of a pair sends first, so no cycle waits."""
        received = {}
        for partner, array in packed.items():
            received[partner] = array.NewInstance()
            if self.rank < partner:
                self._controller.Send(array, partner, _TAG)
            self._controller.Receive(received[partner], partner, _TAG)
            if self.rank > partner:
                self._controller.Send(array, partner, _TAG)
        return [own if rank == self.rank else pickle.loads(view(received.pop(rank)).data) for rank in range(self.size)]

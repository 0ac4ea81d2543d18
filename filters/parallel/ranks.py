"""ParaView's MPI ranks as a `Team`, in which an error on one rank ends the work on all.

Every exchange starts with all ranks saying whether they have failed. A rank that fails says so once, in `finish`,
and that meets whichever exchange the others have reached, or their own `finish`. So nobody is left waiting.

Between two exchanges, the other ranks may `serve` rank 0, which can then `ask` any one of them. Its next exchange, or
its `finish`, dismisses them first.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkParallelCore import vtkMultiProcessController

from strandline.core.errors import InputError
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
        self._is_served = False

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

    def serve(self, answer: Callable[[Any], Any]) -> None:
        """Answer rank 0's questions until it dismisses this rank. It is collective, but rank 0 returns at once."""
        if self._anyone_failed(False):
            raise OtherRankFailed
        self._is_served = self.rank == 0
        while self.rank > 0:
            try:
                question = self._receive(0)
                if question is None:
                    return
                reply = _pickled((answer(question), None))
            except (InputError, MemoryError) as error:
                reply = _pickled((None, InputError(str(error)) if isinstance(error, InputError) else MemoryError()))
            except Exception as error:
                reply = _pickled((None, RuntimeError(f"{type(error).__name__} on rank {self.rank}: {error}")))
            self._controller.Send(reply, 0, _TAG)

    def ask(self, rank: int, question: Any) -> Any:
        """The answer of a rank that serves this one. An error that it met is raised here."""
        if not self._is_served:
            raise RuntimeError("the other ranks have been dismissed")
        self._controller.Send(_pickled(question), rank, _TAG)
        answer, error = self._receive(rank)
        if error is not None:
            raise error
        return answer

    def _receive(self, rank: int) -> Any:
        array, _ = allocate(0, np.uint8)
        self._controller.Receive(array, rank, _TAG)
        return pickle.loads(view(array).data)

    def _anyone_failed(self, failed: bool) -> bool:
        if self._is_served:
            self._is_served = False
            for rank in range(1, self.size):
                self._controller.Send(_pickled(None), rank, _TAG)
        answer, values = allocate(1, np.int32)
        self._controller.AllReduce(to_vtk(np.array([failed], np.int32)), answer, _MAXIMUM)
        self._stopped = bool(values[0])
        return self._stopped

    def _pack(self, parcels: Sequence[Any]) -> dict[int, Any]:
        """Parcels as byte arrays by rank. One that goes to many ranks is packed once."""
        others = {rank: parcel for rank, parcel in enumerate(parcels) if rank != self.rank}
        distinct = {id(parcel): parcel for parcel in others.values()}
        arrays = {key: _pickled(parcel) for key, parcel in distinct.items()}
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


def _pickled(value: Any) -> vtkDataArray:
    return to_vtk(np.frombuffer(pickle.dumps(value, 5), np.uint8))

"""What can be learnt of an input from the filters that make it."""

from __future__ import annotations

from collections.abc import Hashable

from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm, vtkAlgorithmOutput

from strandline.filters.base.cache import Cache


def _connection_to(algorithm: vtkAlgorithm, port: int) -> vtkAlgorithmOutput:
    """Where an input comes from, past the converter that ParaView puts after each filter or source."""
    connection = algorithm.GetInputConnection(port, 0)
    producer = connection.GetProducer()
    return producer.GetInputConnection(0, 0) if producer.IsA("vtkPVPostFilter") else connection


def as_produced(algorithm: vtkAlgorithm) -> vtkDataObject:
    """The first input as its producer has it. ParaView's converter hands on a copy, which it may make anew."""
    connection = _connection_to(algorithm, 0)
    return connection.GetProducer().GetOutputDataObject(connection.GetIndex())


def upstream_state(algorithm: vtkAlgorithm) -> Hashable:
    """A key that changes whenever something has run that could have edited the inputs in place.

    Our own filters edit nothing. So while one of them is dragged, the next need not read the data again. Nor does
    ParaView's converter count, which runs at every update once a stock Contour shares the input.
    """
    states: list[Hashable] = []
    for port in range(algorithm.GetNumberOfInputPorts()):
        connection = _connection_to(algorithm, port)
        producer = connection.GetProducer()
        cache = getattr(producer, "cache", None)
        if isinstance(cache, Cache):
            states.append(cache.upstream)
        else:
            source = producer.GetOutputDataObject(connection.GetIndex())
            states.append((producer.GetMTime(), source.GetMTime(), source.GetUpdateTime()))
    return tuple(states)


def read_from_file(algorithm: vtkAlgorithm, source: vtkDataObject) -> vtkDataObject | None:
    """The output of the reader at the head of the pipeline that makes the input `source`, if it starts with one."""
    for port in range(algorithm.GetNumberOfInputPorts()):
        if algorithm.GetInputDataObject(port, 0) is source:
            head = algorithm.GetInputAlgorithm(port, 0)
            while head.GetNumberOfInputPorts() and head.GetNumberOfInputConnections(0):
                head = head.GetInputAlgorithm(0, 0)
            return head.GetOutputDataObject(0) if "Reader" in head.GetClassName() else None
    return None

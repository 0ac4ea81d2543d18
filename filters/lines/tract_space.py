"""Turns lines that 3D Slicer has declared to be in LPS into the RAS of tractogram files.

Slicer says so in the field array SPACE of a .vtp file, and in the title line of a legacy .vtk file, which VTK's
readers do not pass on. Some filters drop field arrays too. So the sources at the top of the pipeline are asked as well.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkDataSet, vtkPointSet

from strandline.core.checks import as_points
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import make_points, points_of, to_vtk, view
from strandline.filters.data.blocks import leaves, with_blocks
from strandline.filters.lines.tract_history import is_aligned

_TURN = np.array([-1, -1, 1], np.int8)
_TENSOR_TURNS = {9: np.outer(_TURN, _TURN).ravel(), 6: np.array([1, 1, 1, 1, -1, -1], np.int8)}  # 6: XX YY ZZ XY YZ XZ
_LINE_BYTES = 1024


def in_ras(writer: Algorithm, source: vtkDataObject, space: str) -> vtkDataObject:
    """The writer's input `source` in RAS, given its `space`: "RAS", "LPS" or "Automatic". It is collective."""
    blocks = [leaf.data for leaf in leaves(source)]
    spaces = _declared_spaces(writer, source, blocks) if space == "Automatic" else [space] * len(blocks)
    if "LPS" not in spaces:
        return source
    turned = [_turned(block) if each == "LPS" else block for block, each in zip(blocks, spaces, strict=True)]
    return with_blocks(source, turned)


def warn_of_lps(algorithm: Algorithm) -> None:
    """For a filter that lays its first input over a volume: warn if that is in LPS, and nothing has turned it."""
    if "LPS" in set(_spaces_upstream(algorithm)) and not is_aligned(algorithm):
        algorithm.warn_once(
            "the input is declared to be in LPS, but volumes open in RAS, so left and right are swapped, and front "
            "and back. Apply Transform to the input first, with a rotation of 180 about z."
        )


def _declared_spaces(writer: Algorithm, source: vtkDataObject, blocks: list[vtkDataSet]) -> list[str]:
    """The space of each block. Warns if any is LPS, or may be."""
    origins = set().union(*writer.team.share(set(_spaces_upstream(writer))))
    usual = _space_of(source) or ("LPS" if origins == {"LPS"} else "RAS")
    spaces = [_space_of(block) or usual for block in blocks]
    used = set().union(*writer.team.share(set(spaces)))
    if len(origins) > 1 and len(used) == 1:
        writer.warn(
            f"its sources are partly in LPS and partly in RAS, and all lines were taken to be in {used.pop()}. "
            "If both kinds are among them, some are now mirrored: save each source on its own."
        )
    elif "LPS" in used:
        writer.warn(
            "the input is declared to be in LPS, so x and y changed sign for the RAS of tractogram files. "
            "If you have converted it already, save again with Input Space set to RAS."
        )
    return spaces


def _space_of(data: vtkDataObject) -> str | None:
    """The space that a field array declares: Slicer's, or else the Tractogram Reader's."""
    for name in ("SPACE", "Space"):
        array = data.GetFieldData().GetAbstractArray(name)
        if isinstance(array, vtkStringArray) and array.GetNumberOfValues():
            for space in ("RAS", "LPS"):
                if space in str(array.GetValue(0)).upper():
                    return space
    return None


def _spaces_upstream(algorithm: Any) -> Iterator[str]:
    """The spaces of the sources from which the first input of `algorithm` comes."""
    for connection in range(algorithm.GetNumberOfInputConnections(0)):
        producer = algorithm.GetInputAlgorithm(0, connection)
        data = algorithm.GetInputDataObject(0, connection)
        if producer.GetNumberOfInputPorts():
            yield from _spaces_upstream(producer)
        elif isinstance(data, vtkDataSet | vtkCompositeDataSet):
            usual = _space_of(data) or _space_in_title(producer) or "RAS"
            yield from (_space_of(leaf.data) or usual for leaf in leaves(data))


def _space_in_title(reader: Any) -> str | None:
    """The space that the title of a legacy .vtk file declares, if `reader` reads one."""
    for method in ("GetCurrentFileName", "GetFileName"):  # ParaView's readers of file series have the first
        with suppress(AttributeError, TypeError, OSError):
            path = getattr(reader, method)()
            if str(path).lower().endswith(".vtk"):
                with open(path, "rb") as file:
                    file.readline(_LINE_BYTES)
                    return "LPS" if b"SPACE=LPS" in file.readline(_LINE_BYTES) else None
    return None


def _turned(block: vtkDataSet) -> vtkDataSet:
    """A copy turned half way round z, with its active vectors, normals and tensors."""
    if not isinstance(block, vtkPointSet):  # then it has no lines
        return block
    result = block.NewInstance()
    result.ShallowCopy(block)
    result.SetPoints(make_points(as_points(points_of(block), keep_single=True) * _TURN))
    for given, turned in ((block.GetPointData(), result.GetPointData()), (block.GetCellData(), result.GetCellData())):
        for array in (given.GetVectors(), given.GetNormals(), given.GetTensors()):
            if array is not None and array.GetName():
                signs = _TENSOR_TURNS.get(array.GetNumberOfComponents(), _TURN)
                turned.AddArray(to_vtk(view(array) * signs, array.GetName()))
    return result

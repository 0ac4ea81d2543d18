"""Makes the normals of a surface agree where it was cut between ranks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from strandline.core.contour.normals import rim_normal_sums
from strandline.core.team import Team
from strandline.filters.arrays import points_of, view
from strandline.filters.contour.sheets import Sheet
from strandline.filters.parallel.borders import Rim, sums_across_ranks


def join_normals(sheets: Sequence[tuple[int, Sheet]], team: Team) -> None:
    """Let the triangles of other ranks count too. Each sheet comes with its block's family. It is collective."""
    rims = []
    targets = []
    for family, sheet in sheets:
        normals = sheet.point_data.GetNormals()
        if normals is not None and sheet.polydata.GetNumberOfPolys():
            points = points_of(sheet.polydata)
            ids, sums = rim_normal_sums(points, view(sheet.polydata.GetPolys().GetConnectivityArray()).reshape(-1, 3))
            rims.append(Rim(family, points[ids], sums))
            targets.append((view(normals), ids))
    for (normals, ids), sums in zip(targets, sums_across_ranks(rims, team), strict=True):
        normals[ids] = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-20)

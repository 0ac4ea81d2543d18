"""Calls every curve kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.camera import Camera
from strandline.core.curves.clustering import cluster_curves
from strandline.core.curves.colours import direction_colours
from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.core.curves.criteria import parts_in_regions
from strandline.core.curves.importance import ENTROPIES, MEASURES, LineImportance
from strandline.core.curves.index import METHODS, CurveIndex
from strandline.core.curves.joining import Pieces, join_pieces
from strandline.core.curves.nodes import node_places
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.opacity import Weights, view_opacity
from strandline.core.curves.phantom import fibre_phantom
from strandline.core.curves.regions import LabelRegion
from strandline.core.curves.selection import CurveQuery, approach_of, select_curves
from strandline.core.curves.shading import shade_opaque, shading_vectors, unit_tangents
from strandline.core.curves.similarity import SimilarityIndex
from strandline.core.curves.strongest import StrongestLines
from strandline.core.shapes.shape import Shape


def warm_up() -> None:
    curves, _ = fibre_phantom(fibres=3)
    for method in reversed(METHODS):  # the exact index is used again below
        index = CurveIndex(curves.points, curves.offsets, method)
        index.nearest(curves.points, 2)
        index.within(curves.points, 1.0)
    approach_of(index, CurveQuery(Shape.of_points([[0, 0, 0]])), np.arange(2, dtype=np.int64))
    select_curves(index, CurveQuery(Shape.of_points(curves.points), k=1, part="Either End"))
    connectivity = np.array([0, 1, 1, 2], np.int64)
    offsets = np.array([0, 2, 4], np.int64)
    join_pieces(Pieces(curves.points, connectivity, offsets, np.zeros((2, 1)), np.zeros(2, bool)))
    direction_colours(curves)
    shading_vectors(unit_tangents(curves), 1.0, 0.0)
    shade_opaque(curves, 0.0, unit_tangents(curves))
    ambient_occlusion(fibre_phantom(fibres=30)[0])
    for measure in MEASURES:
        importance = LineImportance(curves).measure(measure)
    for measure in ENTROPIES:
        LineImportance(curves).variety(measure)
    StrongestLines(curves, importance).opacity(0.5)
    view_opacity(curves, importance, Camera.framing(curves.bounds), Weights())
    for method in ("All Fibers", "Representatives"):
        Contraction(curves, ContractionSettings(5.0, iterations=1, method=method)).at(1.0)
    cluster_curves(curves, 5.0)
    node_places(curves, 2)
    SimilarityIndex(curves).nearest(curves)
    parts_in_regions(curves, [LabelRegion((np.ones((1, 1, 1)), np.eye(4)))] * 2, 1.0, between=True)

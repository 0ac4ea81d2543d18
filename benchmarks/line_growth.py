"""What awkward lines and queries cost the line filters, against ordinary ones with as many points."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from harness import SMOKE, duration, print_table
from line_data import atlas
from paraview import simple

from strandline.core import limit_threads
from strandline.core.curves.approach import CURVE_PARTS
from strandline.filters.arrays import make_polylines

LINES, POINTS = (300 if SMOKE else 50_000), 40
FILTERS = "NearestCurves", "CurvesInRegion", "CurveClustering", "LineShading", "LineSaliencyOpacity", "FiberContraction"


def line_sets(count: int) -> dict[str, np.ndarray]:
    """Arrays of (lines, points, 3) coordinates, the ordinary ones first."""
    random, t = np.random.default_rng(0), np.linspace(-1, 1, POINTS)[:, None]
    along = random.normal(size=(count, 1, 3))
    along /= np.linalg.norm(along, axis=2, keepdims=True)
    arcs = 30 * along * t + 6 * np.cross(along, random.normal(size=along.shape)) * t * t
    ordinary = arcs + random.uniform(-30, 30, along.shape)
    with_stray = ordinary.copy()
    with_stray[5, 7] = 1e30
    starts = random.uniform(-50, 50, (count * POINTS // 2, 1, 3))
    return {
        "ordinary": ordinary,
        "identical": np.repeat(arcs[:1], count, axis=0),
        "nearly so": arcs[:1] + random.normal(0, 1e-3, along.shape),
        "through one point": arcs,
        "a stray": with_stray,
        "of two points": np.hstack([starts, starts + random.normal(size=starts.shape)]),
    }


def source_of(points: np.ndarray, offsets: np.ndarray) -> Any:
    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(make_polylines(points.reshape(-1, 3).astype(np.float32), offsets))
    source.UpdatePipeline()
    return source


def first_apply(name: str, **properties: Any) -> float:
    start = time.perf_counter()
    proxy = getattr(simple, name)(**properties)
    proxy.UpdatePipeline()
    seconds = time.perf_counter() - start
    assert proxy.GetDataInformation().GetNumberOfCells(), f"{name} gave nothing"
    simple.Delete(proxy)
    return seconds


def by_lines(name: str) -> list[str]:
    for count in (300, LINES):  # the first loads the kernels
        sets = line_sets(count).values()
        sources = [source_of(each, np.arange(len(each) + 1) * each.shape[1]) for each in sets]
        ordinary, *others = (first_apply(name, Input=source) for source in sources)
        for source in sources:
            simple.Delete(source)
    return [name, duration(ordinary), *(f"{each / ordinary:.2f}" for each in others)]


def by_queries() -> Iterator[list[str]]:
    curves = atlas().take(np.arange(LINES if SMOKE else 10_403))
    fibres = source_of(curves.points, curves.offsets)
    places = simple.PointSource(Center=[0, -18, 10], Radius=60, NumberOfPoints=100 if SMOKE else 10_000)
    ball = simple.Sphere(Center=[0, -18, 10], Radius=60, ThetaResolution=300, PhiResolution=300)
    for label, query, search in (("10,000 points", places, "K Nearest"), ("179,000 triangles", ball, "Within Radius")):
        settings = {"Input": fibres, "Query": query, "Search": search}
        first_apply("NearestCurvesWithCustomQuery", CurvePart="Either End", **settings)
        seconds = [first_apply("NearestCurvesWithCustomQuery", CurvePart=part, **settings) for part in CURVE_PARTS]
        yield [label, *map(duration, seconds)]


if __name__ == "__main__":
    with limit_threads(1):
        print_table(["Filter", *line_sets(6)], map(by_lines, FILTERS))
        print_table(["Query", *CURVE_PARTS], by_queries())

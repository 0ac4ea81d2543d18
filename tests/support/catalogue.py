"""Every proxy of the suite, and a small valid pipeline for each."""

import importlib

from strandline.filters.base.descriptor import descriptor_of, elements_of, proxies

DESCRIPTORS = {
    name: descriptor_of(proxy.get("class"))
    for (group, name), proxy in proxies().items()
    if group in ("filters", "sources", "writers")
}
FILTERS = sorted(name for group, name in proxies() if group == "filters")
SOURCES = sorted(name for group, name in proxies() if group == "sources" and not name.endswith("Reader"))
LINE_FILTERS = (
    "NearestCurves",
    "NearestCurvesWithCustomQuery",
    "LineSaliencyOpacity",
    "FiberContraction",
    "LineShading",
    "CurvesInRegion",
    "CurvesInLabels",
    "CurveClustering",
    "BundleProfile",
)
FLOW_FILTERS = tuple(name for name in FILTERS if "Periodic" in DESCRIPTORS[name].properties)
VOLUME_FILTERS = ("SampleVolume", "CurvesInLabels")


def class_of(name):
    module = next(proxy.get("class") for (_, each), proxy in proxies().items() if each == name).rpartition(".")[0]
    return getattr(importlib.import_module(module), name)


def second_input(name):
    proxy = next(proxy for (_, each), proxy in proxies().items() if each == name)
    return next((each.get("name") for each in elements_of(proxy) if each.get("port_index") == "1"), None)


def small_pipeline(pv, name, **properties):
    """The named source, or the named filter on small data that suits it."""
    if name in SOURCES:
        small = {"FibersPerBundle": 5} if name == "FiberPhantom" else {"Resolution": 8}
        return getattr(pv, name)(**small | properties)
    if name in LINE_FILTERS:
        source = pv.FiberPhantom(FibersPerBundle=5, StepLength=5)
        if name == "BundleProfile":
            source = pv.Threshold(Input=pv.Elevation(Input=source), Scalars=["CELLS", "Bundle"])
            source.LowerThreshold = source.UpperThreshold = 0
    elif name in FLOW_FILTERS:
        source = pv.AnalyticFlow(Field="Tornado" if "Stream" in name else "Unsteady Vortex", Resolution=8)
    else:
        source = pv.Tetrahedralize(Input=pv.Wavelet(WholeExtent=[-3, 3] * 3))
    source.UpdatePipeline()
    inputs = {"Input": source}
    if other := second_input(name):
        line = {"Point1": [0.1, 0.2, 0.5], "Point2": [0.5, 0.2, 0.5]}
        inputs[other] = pv.Line(**line) if other == "SeedSource" else pv.Sphere(Radius=4)
        if other == "Volume":
            inputs[other] = pv.Wavelet(WholeExtent=[-9, 9] * 3)
        inputs[other].UpdatePipeline()
    return getattr(pv, name)(**inputs, **properties)

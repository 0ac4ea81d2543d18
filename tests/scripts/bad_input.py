"""Runs the named filters on every kind of bad input, under a cap on memory, and prints what each case reported."""

import faulthandler
import json
import resource
import sys
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from strandline.filters.messages import collect_messages
from support import bad_data
from support.catalogue import DESCRIPTORS, LINE_FILTERS, VOLUME_FILTERS, class_of
from support.pipeline import polylines

resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
warnings.simplefilter("error", RuntimeWarning)


def attempt(name, case, inputs, **elements):
    print("CASE", name, case, flush=True)
    faulthandler.dump_traceback_later(90, exit=True, file=2)  # a hang, with room for compiling
    algorithm = class_of(name)()
    sources = [bad_data.Series(data) for data in inputs]
    for port, source in enumerate(sources):
        algorithm.SetInputConnection(port, source.GetOutputPort())
    for key, values in elements.items():
        algorithm.store(key, values)
    with collect_messages() as messages:
        algorithm.UpdateTimeStep(0.75)
    output = algorithm.GetOutputDataObject(0)
    size = output.GetNumberOfElements(output.POINT) + output.GetNumberOfElements(output.ROW)
    print("RESULT", json.dumps([name, case, size, messages.errors, messages.warnings]), flush=True)


def good_inputs(name):
    first = bad_data.lines() if name in LINE_FILTERS else bad_data.tetrahedra()
    second = polylines([[[0.2, 0.2, 0.2], [0.3, 0.7, 0.3]]]) if name.endswith("Seed") else bad_data.triangles()
    if name in VOLUME_FILTERS:
        second = bad_data.image()
    return [first, second][: class_of(name).input_count]


def extremes(each):
    if each.is_array:
        return [(0, "missing"), (1, "s"), (2, "s"), (0, "s"), (0, "v")]
    if each.element.tag == "StringVectorProperty":
        return [(text,) for text in (None, "__import__('os').abort()", "9**9**9**9, 0, 0", "(" * 5000, "1/0, x, y")]
    numbers = [-1, 0, 2**31 - 1, *each.choices]
    if each.element.tag == "DoubleVectorProperty":
        numbers = [-1.0, 0.0, 1e-300, 1e-9, 1e300, float("nan"), float("inf")]
    return [(number,) * max(1, len(each.default)) for number in numbers]


for name in sys.argv[1:]:
    attempt(name, "good", good_inputs(name))
    for port in range(class_of(name).input_count):
        for case, make in (bad_data.EMPTY | bad_data.BAD).items():
            inputs = good_inputs(name)
            inputs[port] = make()
            attempt(name, f"input {port}: {case}", inputs)
    small = {
        key: (8,)
        for key in ("Resolution", "FibersPerBundle")
        if class_of(name).input_count == 0 and key in DESCRIPTORS[name].properties
    }
    for key, each in DESCRIPTORS[name].properties.items():
        # A property that the panel shows only in some mode is tried in that mode.
        rule = each.element.find("Hints/PropertyWidgetDecorator[@value]")
        mode = {} if rule is None else {rule.get("property"): (int(rule.get("value")),)}
        for values in extremes(each):
            attempt(name, f"{key} = {values}"[:80], good_inputs(name), **small | mode | {key: values})

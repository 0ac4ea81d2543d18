"""Runs in the GUI before the recorded events, and writes down what each of the suite's filters puts out."""

import json
from pathlib import Path

from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import arrays_of
from strandline.filters.messages import collect_messages

collector = collect_messages()
messages, results, request_data = collector.__enter__(), {}, Algorithm.RequestData


def watched(self, *arguments):
    status = request_data(self, *arguments)
    output = self.GetOutputDataObject(0)
    ranges = {array.GetName(): array.GetRange() for array in arrays_of(output.GetPointData())}
    results[self.descriptor.name] = {"cells": output.GetNumberOfCells(), "ranges": ranges}
    Path("results.json").write_text(json.dumps({**results, "messages": messages.errors + messages.warnings}))
    return status


Algorithm.RequestData = watched

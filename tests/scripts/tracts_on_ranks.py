"""Opens each list of tractograms in a folder's cases.json, saves it again, and notes each rank's ids and messages."""

import json
import sys
from pathlib import Path

from paraview import servermanager, simple

from strandline.filters.arrays import view
from strandline.filters.messages import hold_messages

folder = Path(sys.argv[1])
ranks = servermanager.vtkProcessModule.GetProcessModule()
results = {}
for name, (files, stride, most) in json.loads((folder / "cases.json").read_text()).items():
    with hold_messages() as messages:
        reader = simple.TractogramReader(FileName=[str(folder / file) for file in files], AmbientOcclusion=0)
        reader.Stride, reader.MaximumNumberOfFibers = stride, most
        reader.UpdatePipeline()
        if name != "damaged":
            simple.SaveData(
                str(folder / f"{name} {ranks.GetNumberOfLocalPartitions()}.trx"), reader, SaveWorkingArrays=1
            )
    ids = reader.GetClientSideObject().GetOutputDataObject(0).GetCellData().GetArray("CurveId")
    results[name] = [] if ids is None else view(ids).tolist(), messages.errors + messages.warnings
with hold_messages() as messages:
    reader = simple.TractogramReader(FileName=[str(folder / "a.tck"), str(folder / "b.trk")])
    reader.SideFiles = [str(folder / "weights.txt"), str(folder / "Distance.txt"), str(folder / "fa.tsf")]
    faded = simple.NearestCurves(Input=reader, NumberOfCurves=4, QueryPoint=[0, 0, 0], Keep="All Curves")
    simple.SaveData(str(folder / "selected.trx"), faded, SelectedOnly=1, ReferenceImage=str(folder / "t1.nii"))
results["selected"] = messages.errors + messages.warnings
(folder / f"{ranks.GetPartitionId()} of {ranks.GetNumberOfLocalPartitions()}.json").write_text(json.dumps(results))

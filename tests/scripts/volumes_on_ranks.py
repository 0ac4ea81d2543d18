"""Opens, samples and draws a folder's atlas.nii.gz and image.nii, and saves the results there."""

import sys
from pathlib import Path

import numpy as np
from paraview import simple

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.pictures import pixels
from support.pipeline import point_array, points
from support.volumes import show_both

folder = Path(sys.argv[1])
atlas, image = (simple.OpenDataFile(str(folder / name)) for name in ("atlas.nii.gz", "image.nii"))
atlas.UpdatePipeline()
region = simple.Threshold(Input=atlas, LowerThreshold=17, UpperThreshold=17)
region.UpdatePipeline()
middle = np.reshape(atlas.GetDataInformation().GetBounds(), (3, 2)).mean(axis=1).tolist()
ball = simple.Sphere(Center=middle, Radius=3.5, ThetaResolution=30, PhiResolution=30)  # each rank has a part
labelled = simple.SampleVolume(Input=ball, Volume=atlas, ResultArrayName="Label")
sampled = simple.servermanager.Fetch(simple.SampleVolume(Input=labelled, Volume=image))
np.savez(
    folder / "results.npz",
    cells=[each.GetDataInformation().GetNumberOfCells() for each in (atlas, region)],
    places=points(sampled),
    labels=point_array(sampled, "Label"),
    measures=point_array(sampled, "Values"),
    picture=pixels(show_both(folder)),
)

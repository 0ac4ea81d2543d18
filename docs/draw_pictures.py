"""Draws the pictures of lines, flow surfaces and scans: ./strandline python docs/draw_pictures.py [NAME...]

They show what Apply shows. Only the camera, the background and the legend are set, unless a picture is about a
display's settings or a sample state has its own. The files are those of docs/test_data.md.
"""

from __future__ import annotations

import importlib
import io
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import findfont
from paraview import simple
from PIL import Image, ImageDraw, ImageFont

from strandline.filters.arrays import points_of
from strandline.filters.data.blocks import leaves
from strandline.sample_states.scene import new_view

DOCS = Path(__file__).resolve().parent
DATA = Path(os.environ.get("STRANDLINE_DATA") or DOCS.parents[1] / "shared" / "data")
MOST_BYTES = 150_000
SIDE, FRONT, ABOVE = (-1, 0, 0.05), (0, 1, 0), (0, 0, 1)
OBLIQUE = -1, 0.7, 0.45

Panel = tuple[str, Any]
"""A caption and a view, which is drawn before the next panel is asked for."""
Panels = Iterator[Panel]


class Flow(NamedTuple):
    file: str
    vectors: str
    direction: tuple[float, float, float]  # towards the camera
    up: tuple[float, float, float] = (0, 0, 1)


FLOWS = {
    "Office": Flow("office.binary.vtk", "vectors", (0.5, -1, 0.55)),
    "Spinning disk": Flow("disk_out_ref.ex2", "V", (1, 0.3, 0.35)),
    "Blunt fin": Flow("bluntfin.vts", "Momentum", (-0.9, -1, 0.9)),
    "Hot room": Flow("hot_room/case.foam", "U", (0.6, 0.45, 1), (0, 1, 0)),
}


def field(name: str) -> Any:
    """One of `FLOWS`, at its last time."""
    flow = simple.OpenDataFile(str(DATA / "fields" / FLOWS[name].file))
    if name == "Hot room":
        flow = simple.ForceTime(Input=flow, ForcedTime=flow.TimestepValues[-1], IgnorePipelineTime=1)
    flow.UpdatePipeline()
    return flow


def streamlines(name: str, count: int = 1500) -> Any:
    """Lines all through one of `FLOWS`, or round the foot of the fin."""
    flow = field(name)
    bounds = flow.GetDataInformation().GetBounds()
    size = max(high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True))
    tracer = simple.StreamTracer(Input=flow, SeedType="Point Cloud", Vectors=["POINTS", FLOWS[name].vectors])
    seeds = tracer.SeedType
    seeds.Center = [(low + high) / 2 for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
    seeds.Radius, seeds.NumberOfPoints, tracer.MaximumStreamlineLength = 0.55 * size, count, 2 * size
    if name == "Blunt fin":
        seeds.Center, seeds.Radius, seeds.NumberOfPoints, tracer.MaximumStreamlineLength = [0, 1, 0.8], 3, 3000, size
    tracer.UpdatePipeline()
    return tracer


def fibres(file: str = "stroke.trk") -> Any:
    source = simple.OpenDataFile(str(DATA / "tracts" / file))
    source.UpdatePipeline()
    return source


def frame(view: Any, source: Any, direction: Sequence[float], up: Sequence[float] = (0, 0, 1)) -> None:
    """Fill the view with all but the stray points of `source`, and leave room for a caption and a legend."""
    blocks = leaves(source.GetClientSideObject().GetOutputDataObject(0))
    points = np.concatenate([points_of(block.data) for block in blocks])
    back = np.divide(direction, np.linalg.norm(direction))
    right = np.cross(up, back) / np.linalg.norm(np.cross(up, back))
    axes = np.array([right, np.cross(back, right), back])
    seen = points[:: 1 + len(points) // 100_000] @ axes.T

    # The nearest place from which no point lies beyond one of the picture's four sides.
    slopes = np.tan(np.radians(view.CameraViewAngle / 2)) * np.array([0.8 * view.ViewSize[0] / view.ViewSize[1], 0.86])
    high = np.quantile(seen[:, :2] + slopes * seen[:, 2:], 0.9995, axis=0)
    low = np.quantile(seen[:, :2] - slopes * seen[:, 2:], 0.0005, axis=0)
    depth, middle = ((high - low) / (2 * slopes)).max(), seen[:, 2].mean()
    centre = (high + low) / 2 + slopes * (depth - middle) * (0.1, 0.03)
    view.CameraPosition = (np.append(centre, depth) @ axes).tolist()
    view.CameraFocalPoint = (np.append(centre, middle) @ axes).tolist()
    view.CameraViewUp = axes[1].tolist()


def shown(source: Any, direction: Sequence[float], framed: Any = None, up: Sequence[float] = (0, 0, 1)) -> Any:
    """A new view on white that shows `source` and frames `framed`."""
    view = new_view()
    view.Background = [1, 1, 1]
    source.UpdatePipeline()
    simple.Show(source, view)
    frame(view, framed or source, direction, up)
    return view


def shown_in_flow(source: Any, name: str) -> Any:
    return shown(source, FLOWS[name].direction, up=FLOWS[name].up)


def with_legend(view: Any) -> Any:
    """Show the legend of each display that has a colour map."""
    for display in view.Representations:
        if getattr(display, "ColorArrayName", None) and display.ColorArrayName[1] and display.Visibility:
            display.SetScalarBarVisibility(view, True)
            bar = simple.GetScalarBar(display.LookupTable, view)
            bar.TitleColor = bar.LabelColor = [0, 0, 0]
            bar.TitleFontSize = bar.LabelFontSize = 22
            bar.ScalarBarLength, bar.AddRangeLabels = 0.25, 0
    return view


def sample(name: str) -> Any:
    """A sample state's scene on white, from the side that it chooses."""
    view = new_view()
    view.Background = [1, 1, 1]
    source = importlib.import_module(f"strandline.sample_states.{name}").build(view)
    frame(view, source, np.subtract(list(view.CameraPosition), list(view.CameraFocalPoint)).tolist())
    return view


def stream_surface(name: str, seed_type: str = "Line") -> Any:
    """The surface from the seed that the filter chooses."""
    return simple.FlowOrthogonalStreamSurface(Input=field(name), SeedType=seed_type)


def nearest_in_atlas() -> Any:
    atlas = fibres("human_atlas.vtp")
    pick = simple.NearestCurves(Input=atlas, QueryPoint=[-36, -30, 28], NumberOfCurves=400, Keep="All Curves")
    return shown(pick, SIDE)


def gallery() -> Panels:
    yield "Nearest Curves", nearest_in_atlas()
    yield "Line Saliency Opacity", shown_in_flow(simple.LineSaliencyOpacity(Input=streamlines("Hot room")), "Hot room")
    simple.ResetSession()
    yield "Fiber Contraction", shown(simple.FiberContraction(Input=fibres(), MaximumScale=5, Scale=5), SIDE)
    yield "Span-Space Contour", sample("span_space_contour")
    simple.ResetSession()
    yield "Flow-Orthogonal Stream Surface", shown_in_flow(stream_surface("Spinning disk"), "Spinning disk")
    simple.ResetSession()
    yield "Streak Surface", sample("streak_surface")


def span_space_slice() -> Panels:
    yield "", with_legend(sample("span_space_slice"))


def nearest_curves() -> Panels:
    yield "Near a point", nearest_in_atlas()
    box = simple.Box(Center=[3.2, 0, 0], XLength=1.5, YLength=1.5, ZLength=1.5)
    pick = simple.NearestCurvesWithCustomQuery(Input=streamlines("Spinning disk"), Query=box, Keep="All Curves")
    pick.Search, pick.Radius = "Within Radius", 0
    view = shown_in_flow(pick, "Spinning disk")
    simple.Show(box, view, Representation="Outline", AmbientColor=[0, 0, 0], DiffuseColor=[0, 0, 0], LineWidth=3)
    yield "Through a box", with_legend(view)


def line_saliency_opacity() -> Panels:
    for name in FLOWS:
        yield name, with_legend(shown_in_flow(simple.LineSaliencyOpacity(Input=streamlines(name)), name))
        simple.ResetSession()
    yield "Atlas", shown(simple.LineSaliencyOpacity(Input=fibres("human_atlas.vtp")), SIDE)
    yield "Brain", shown(simple.LineSaliencyOpacity(Input=fibres()), SIDE)


def line_saliency_opacity_measures() -> Panels:
    in_flow = simple.LineSaliencyOpacity(Input=streamlines("Hot room"))
    in_brain = simple.LineSaliencyOpacity(Input=fibres("human_atlas.vtp"))
    views = shown_in_flow(in_flow, "Hot room"), shown(in_brain, SIDE)
    for measure in ("Saliency", "Curvature", "Linear Entropy", "Angular Entropy"):
        in_flow.Importance = in_brain.Importance = measure
        yield measure, views[0]
        yield "", views[1]


def anatomy(file: str) -> Any:
    return simple.OpenDataFile(str(DATA / "volumes" / file))


def volumes() -> Panels:
    atlas = simple.LineShading(Input=fibres("human_atlas.vtp"))
    view = shown(atlas, OBLIQUE)
    simple.Show(anatomy("MNI152_2009_template.nii.gz"), view).Slices.X = 8
    yield "A T1 image, with fibres", view
    simple.Hide(atlas, view)
    labels = simple.Show(anatomy("FreeSurferSeg.nii.gz"), view)
    yield "Labels", view
    labels.Voxels.Labels = "brain-stem, lh_G_precentral, left-putamen"
    view.Update()
    yield "Three of them", with_black_legend(labels, view)


def sample_volume() -> Panels:
    atlas = simple.LineShading(Input=fibres("human_atlas.vtp"))
    image = anatomy("MNI152_2009_template.nii.gz")
    yield "The T1 image along fibres", with_legend(shown(simple.SampleVolume(Input=atlas, Volume=image), SIDE))
    yield "Labels along fibres", shown(simple.SampleVolume(Input=atlas, Volume=anatomy("FreeSurferSeg.nii.gz")), SIDE)


def with_black_legend(display: Any, view: Any) -> Any:
    bar = simple.GetScalarBar(display.LookupTable, view)
    bar.LabelColor, bar.LabelFontSize, bar.ScalarBarLength = [0, 0, 0], 24, 0.15
    return view


def line_shading() -> Panels:
    shaded = simple.LineShading(Input=streamlines("Hot room", 4000))
    view = shown_in_flow(shaded, "Hot room")
    display = simple.GetRepresentation(shaded, view)
    display.Representation = "Surface"
    yield "Plain", view
    display.Representation = "Shaded Lines"
    yield "Line Shading", with_legend(view)

    shaded = simple.LineShading(Input=fibres("human_atlas.vtp"))
    view = shown(shaded, SIDE)
    display = simple.GetRepresentation(shaded, view)
    simple.ColorBy(display, ("CELLS", "cluster"))
    display.Representation = "Surface"
    yield "", view
    display.Representation = "Shaded Lines"
    yield "", view


def fiber_contraction() -> Panels:
    brain = fibres()
    contracted = simple.FiberContraction(Input=brain, MaximumScale=5, Scale=0)
    slab = simple.Clip(Input=contracted, ClipType="Box")
    slab.ClipType.Position, slab.ClipType.Length = [-200, -25, -200], [400, 14, 400]
    views = shown(contracted, SIDE), shown(slab, FRONT)
    for contracted.Scale in (0, 1, 3, 5):
        yield f"{contracted.Scale:g} mm", views[0]
        yield "", views[1]


def contraction_methods() -> Panels:
    for name in ("human_atlas.vtp", "stroke.trk"):
        contracted = simple.FiberContraction(Input=fibres(name), MaximumScale=5, Scale=3)
        view = shown(contracted, SIDE)
        for contracted.Method in ("All Fibers", "Representatives"):
            yield str(contracted.Method).strip("'"), view


def tractogram_files() -> Panels:
    brain = fibres()
    yield "", shown(brain, SIDE)
    yield "", shown(brain, ABOVE, up=(0, 1, 0))


def display_lines() -> Panels:
    atlas = simple.LineShading(Input=fibres("human_atlas.vtp"))
    view = shown(atlas, SIDE)
    yield "Solid Color, white", view
    display = simple.GetRepresentation(atlas, view)
    simple.ColorBy(display, ("CELLS", "cluster"))
    yield "cluster", view
    simple.ColorBy(display, ("CELLS", "CurveLength"))
    yield "CurveLength", with_legend(view)


def display_surfaces() -> Panels:
    surface = stream_surface("Hot room")
    view = shown_in_flow(surface, "Hot room")
    display = simple.GetRepresentation(surface, view)
    yield "Streamline Stripes", view
    display.Representation = "Time Lines"
    yield "Time Lines", view
    display.Representation, display.Opacity = "Surface", 1
    yield "Surface, Opacity 1", with_legend(view)


def stream_surfaces() -> Panels:
    for name in FLOWS:
        direction = (-0.8, 1, 0.8) if name == "Blunt fin" else FLOWS[name].direction  # from the vortex's side
        yield name, with_legend(shown(stream_surface(name, "Automatic"), direction, up=FLOWS[name].up))
        simple.ResetSession()


def even_streamlines() -> Panels:
    for name in ("Blunt fin", "Spinning disk"):
        simple.ResetSession()
        lines = simple.EvenStreamlines(Input=field(name), Vectors=["POINTS", FLOWS[name].vectors])
        yield name, with_legend(shown_in_flow(lines, name))
    yield "With Line Saliency Opacity", shown_in_flow(simple.LineSaliencyOpacity(Input=lines), name)
    simple.ResetSession()
    scan = simple.OpenDataFile(str(DATA / "fields" / "carotid.vtk"))
    scan.UpdatePipeline()
    yield "Carotid", with_legend(shown(simple.EvenStreamlines(Input=scan), (0.2, -1, 1)))
    simple.ResetSession()
    cut = simple.Slice(Input=field("Office"))
    cut.SliceType.Normal = [0, 1, 0]
    cut.UpdatePipeline()
    yield "A slice of the office", shown(simple.EvenStreamlines(Input=cut), FRONT)
    simple.ResetSession()
    layers = [[0, 39, 1, 1, 0, 31], [0, 39, 0, 31, 1, 1]]
    walls = simple.GroupDatasets(Input=[simple.ExtractSubset(Input=field("Blunt fin"), VOI=each) for each in layers])
    walls.UpdatePipeline()
    lines = simple.EvenStreamlines(Input=walls, Vectors=["POINTS", "Momentum"])
    yield "Along the fin and its plate", shown(lines, (-0.7, 1, 0.7))


def over_time(name: str) -> Panels:
    view = with_legend(sample(name))
    for time in (4, 6, 8):
        simple.GetAnimationScene().AnimationTime = view.ViewTime = time
        yield f"Time {time}", view


def one_sample(name: str) -> Panels:
    yield "", with_legend(sample(name))


def custom_seeds() -> Panels:
    for caption, name in (("Path surface", "flow_orthogonal_path_surface"), ("Streak surface", "streak_surface")):
        yield caption, with_legend(sample(f"{name}_with_custom_seed"))
        simple.ResetSession()


def flow_walkthrough() -> Panels:
    flow = field("Spinning disk")
    direction = 0.25, 1, 0.25
    lines = simple.LineSaliencyOpacity(Input=simple.EvenStreamlines(Input=flow))
    yield "2. A first look", with_legend(shown(lines, direction, flow))
    surface = simple.FlowOrthogonalStreamSurface(Input=flow, SeedType="Automatic")
    yield "3. The features", with_legend(shown(surface, direction, flow))
    surface.NumberOfSurfaces = 1
    opened, plane = simple.Clip(Input=surface), simple.Slice(Input=flow)
    for cut in (opened.ClipType, plane.SliceType):
        cut.Origin, cut.Normal = [0, 0, 0], [0, 1, 0]
    view = shown(opened, direction, flow)
    for caption, part in (("5. Cut open", opened), ("7. The figure", simple.EvenStreamlines(Input=plane))):
        display = simple.Show(part, view)
        simple.ColorBy(display, ("POINTS", "Temp"))
        display.LookupTable.RescaleTransferFunction(*flow.PointData["Temp"].GetRange())
        yield caption, with_legend(view)
        display.Opacity = 0.3


def with_regions(view: Any, *filters: Any) -> Any:
    for each in filters:
        simple.Show(simple.OutputPort(each, 2), view)
    return view


def charted(profile: Any) -> Any:
    chart = simple.CreateView("XYChartView", ViewSize=[900, 700], LegendFontSize=24, LegendLocation="Bottom")
    for axis in ("Left", "Bottom"):
        setattr(chart, f"{axis}AxisTitleFontSize", 26)
        setattr(chart, f"{axis}AxisLabelFontSize", 22)
    simple.AssignViewToLayout(chart, simple.CreateLayout())
    simple.Show(profile, chart)
    return chart


def dissection() -> list[Any]:
    """The walkthrough's image and its filters, up to the values along the bundle."""
    atlas, image = fibres("human_atlas.vtp"), anatomy("MNI152_2009_template.nii.gz")
    labels = {"NamedLabels": ["Brain-Stem", "ctx_lh_G_precentral"], "MatchLabels": "All"}
    motor = simple.CurvesInLabels(Input=atlas, Volume=anatomy("FreeSurferSeg.nii.gz"), **labels)
    box = {"Region": "Box", "Position": [-70, -24, 11], "Length": [27, 27, 27]}
    trimmed = simple.CurvesInRegion(Input=motor, Rule="Avoids", **box)
    bundle = simple.CurveClustering(Input=trimmed, MinimumClusterSize=5, RemoveOutliers=1)
    return [
        image,
        simple.LineShading(Input=atlas),
        motor,
        trimmed,
        bundle,
        simple.SampleVolume(Input=bundle, Volume=image),
    ]


def tractogram_walkthrough() -> Panels:
    image, atlas, motor, trimmed, bundle, sampled = dissection()
    steps = {"1. Open": atlas, "2. Two labels": motor, "3. A box": trimmed, "4. Clusters": bundle, "5. Values": sampled}
    atlas.UpdatePipeline()
    for caption, step in steps.items():
        view = shown(step, (-0.25, -1, 0.1), atlas)
        slices = simple.Show(image, view).Slices
        slices.Y, slices.ShowX, slices.ShowZ = 12, 0, 0
        yield caption, with_regions(view, *([step] if step in (motor, trimmed) else []))
    yield " " * 16 + "6. Profile", charted(simple.BundleProfile(Input=sampled))


def scan_walkthrough() -> Panels:
    model = simple.Decimate(Input=simple.OpenDataFile(str(DATA / "clouds" / "bunny.ply")), TargetReduction=0.95)
    rows = simple.CSVReader(FileName=[str(DATA / "clouds" / "bunny_part1.xyz")], HaveHeaders=0)
    rows.FieldDelimiterCharacters = " "
    scan = simple.TableToPoints(Input=rows, XColumn="Field 0", YColumn="Field 1", ZColumn="Field 2")
    fit = simple.ICPRegistration(Input=scan, Target=model, AllowScaling=1)
    side = {"direction": (0, 0.2, 1), "up": (0, 1, 0)}
    view = shown(model, **side)
    yield "1. The model", view
    simple.Show(fit, view, DiffuseColor=[1, 0.7, 0.25], AmbientColor=[1, 0.7, 0.25])
    yield "4. The scan on it", view
    view = shown(simple.DistanceToGeometry(Input=fit, Target=model, SignedDistance=1), framed=model, **side)
    simple.GetDisplayProperties(view=view).PointSize = 7
    yield "5. The deviations", with_legend(view)


def curves_in_region() -> Panels:
    atlas = fibres("human_atlas.vtp")
    ball = simple.CurvesInRegion(Input=atlas, Center=[-36, -30, 28], Radius=8, Keep="All Curves")
    yield "Enters", with_regions(shown(ball, SIDE), ball)
    box = {"Region": "Box", "Position": [-70, -70, -20], "Length": [50, 50, 25], "Combine": "Intersection"}
    trimmed = simple.CurvesInRegion(Input=ball, Rule="Avoids", Keep="All Curves", **box)
    yield "Avoids", with_regions(shown(trimmed, SIDE), ball, trimmed)
    labels = {"NamedLabels": ["Brain-Stem", "ctx_lh_G_precentral"], "Keep": "Between Parts"}
    between = simple.CurvesInLabels(Input=atlas, Volume=anatomy("FreeSurferSeg.nii.gz"), **labels)
    yield "Between two labels", with_regions(shown(between, (-0.4, -1, 0.1), atlas), between)


def curve_clustering() -> Panels:
    clusters = simple.CurveClustering(Input=fibres(), Threshold=14, MinimumClusterSize=10)
    view = shown(clusters, SIDE)
    yield "Curves", view
    simple.Hide(clusters, view)
    yield "Tubes", with_regions(view, clusters)


def bundle_profile() -> Panels:
    sampled = dissection()[-1]
    yield "", with_legend(shown(sampled, (-0.25, -1, 0.1)))
    yield "", charted(simple.BundleProfile(Input=sampled))


class Picture(NamedTuple):
    panels: Callable[[], Panels]
    columns: int
    width: int = 1350
    by_column: bool = False  # whether the panels come column by column


TUBE, MANIFOLD = "flow_orthogonal_stream_surface_with_custom_seed", "flow_orthogonal_stream_surface_source"
PICTURES = {
    "gallery": Picture(gallery, 3, 1260),
    "nearest_curves": Picture(nearest_curves, 2, 1200),
    "curves_in_region": Picture(curves_in_region, 3),
    "curve_clustering": Picture(curve_clustering, 2, 1200),
    "bundle_profile": Picture(bundle_profile, 2, 1000),
    "line_saliency_opacity": Picture(line_saliency_opacity, 3),
    "line_saliency_opacity_measures": Picture(line_saliency_opacity_measures, 4, 1400, by_column=True),
    "line_shading": Picture(line_shading, 2, 1000),
    "fiber_contraction": Picture(fiber_contraction, 4, 1320, by_column=True),
    "fiber_phantom": Picture(lambda: one_sample("fiber_phantom"), 1, 600),
    "tractogram_files": Picture(tractogram_files, 2, 1200),
    "volumes": Picture(volumes, 3),
    "sample_volume": Picture(sample_volume, 2, 1000),
    "display_lines": Picture(display_lines, 3),
    "display_surfaces": Picture(display_surfaces, 3),
    "contraction_methods": Picture(contraction_methods, 2, 1200),
    "span_space_slice": Picture(span_space_slice, 1, 720),
    "even_streamlines": Picture(even_streamlines, 3),
    "flow_orthogonal_stream_surface": Picture(stream_surfaces, 2, 1200),
    TUBE: Picture(lambda: one_sample(TUBE), 1, 720),
    MANIFOLD: Picture(lambda: one_sample(MANIFOLD), 1, 720),
    "flow_orthogonal_path_surface": Picture(lambda: over_time("flow_orthogonal_path_surface"), 3, 1500),
    "streak_surface": Picture(lambda: over_time("streak_surface"), 3, 1500),
    "custom_seeds": Picture(custom_seeds, 2, 1000),
    "flow_walkthrough": Picture(flow_walkthrough, 2, 1200),
    "tractogram_walkthrough": Picture(tractogram_walkthrough, 3),
    "scan_walkthrough": Picture(scan_walkthrough, 3, 1500),
}


def screenshot(caption: str, view: Any, width: int) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        simple.SaveScreenshot(f"{folder}/shot.png", view)
        shot = Image.open(f"{folder}/shot.png").convert("RGB")
    shot = shot.resize((width, width * shot.height // shot.width), Image.Resampling.LANCZOS)
    font = ImageFont.truetype(findfont("DejaVu Sans"), 15)
    ImageDraw.Draw(shot).text((8, 4), caption, "black", font, stroke_width=2, stroke_fill="white")
    return shot


def draw(name: str) -> None:
    """Write one of `PICTURES`, in the best quality that fits into `MOST_BYTES`."""
    panels, columns, width, by_column = PICTURES[name]
    shots = [screenshot(caption, view, width // columns) for caption, view in panels()]
    simple.ResetSession()
    rows = len(shots) // columns
    sheet = Image.new("RGB", (width, rows * shots[0].height))
    for number, shot in enumerate(shots):
        row, column = divmod(number, rows)[::-1] if by_column else divmod(number, columns)
        sheet.paste(shot, (column * shot.width, row * shot.height))
    for quality in range(90, 45, -3):
        sheet.save(file := io.BytesIO(), "JPEG", quality=quality, optimize=True, progressive=True)
        if file.tell() <= MOST_BYTES:
            break
    (DOCS / "images" / f"{name}.jpg").write_bytes(file.getvalue())
    print(f"{name}: {file.tell() // 1000} kB at quality {quality}", flush=True)


if __name__ == "__main__":
    for each in sys.argv[1:] or PICTURES:
        draw(each)

"""The methods, on plain numpy arrays. Nothing here imports VTK or ParaView, and numba loads on first use."""

from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.contour.span_tree import SpanIndex
from strandline.core.contour.spectrum import contour_spectrum
from strandline.core.curves.camera import Camera
from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.clustering import cluster_curves
from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.core.curves.criteria import curves_in_region, parts_in_regions
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.importance import LineImportance
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.opacity import Weights, importance_opacity, view_opacity
from strandline.core.curves.phantom import fibre_phantom
from strandline.core.curves.profile import bundle_profile
from strandline.core.curves.regions import BoxRegion, LabelRegion, ShapeRegion, SphereRegion
from strandline.core.curves.selection import CurveQuery, select_curves
from strandline.core.curves.similarity import SimilarityIndex
from strandline.core.curves.streamlines import as_curves
from strandline.core.errors import Aborted, InputError
from strandline.core.flow.blocks import image_block
from strandline.core.flow.field import VectorField
from strandline.core.flow.locator import Locator
from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.seeds import Seed, circle_seed, line_seed
from strandline.core.flow.series import UnsteadyOptions
from strandline.core.flow.streak_surface import StreakSurface
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.core.points.density_peaks import DensityPeaks
from strandline.core.points.distances import GeometryIndex
from strandline.core.points.icp import IcpSettings, register
from strandline.core.points.index import PointIndex
from strandline.core.points.sampling import farthest_point_sampling
from strandline.core.progress import Progress
from strandline.core.shapes.shape import Shape
from strandline.core.threads import limit_threads
from strandline.core.tracts.files import read_tracts, write_tracts
from strandline.core.tracts.tractogram import Subset, Tractogram
from strandline.core.volumes.files import read_volume
from strandline.core.volumes.sampling import sample_volume
from strandline.core.volumes.volume import Volume

__all__ = [
    "Aborted",
    "BoxRegion",
    "Camera",
    "CchSettings",
    "CellMesh",
    "ContourIndex",
    "Contraction",
    "ContractionSettings",
    "CurveIndex",
    "CurveQuery",
    "CurveSet",
    "DensityPeaks",
    "GeometryIndex",
    "IcpSettings",
    "InputError",
    "LabelRegion",
    "LineImportance",
    "Locator",
    "MeshField",
    "PathSurface",
    "PointIndex",
    "Progress",
    "Seed",
    "Shape",
    "ShapeRegion",
    "SimilarityIndex",
    "SpanIndex",
    "SphereRegion",
    "StreakSurface",
    "Subset",
    "SurfaceOptions",
    "Tractogram",
    "UnsteadyOptions",
    "VectorField",
    "Volume",
    "Weights",
    "ambient_occlusion",
    "as_curves",
    "bundle_profile",
    "circle_seed",
    "cluster_curves",
    "contour_spectrum",
    "curves_in_region",
    "farthest_point_sampling",
    "fibre_phantom",
    "image_block",
    "importance_opacity",
    "limit_threads",
    "line_seed",
    "parts_in_regions",
    "read_tracts",
    "read_volume",
    "register",
    "sample_volume",
    "select_curves",
    "stream_surface",
    "view_opacity",
    "write_tracts",
]

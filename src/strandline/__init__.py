"""ParaView filters for streamlines, tractograms, isosurfaces and stream surfaces."""

__version__ = "0.1.0"

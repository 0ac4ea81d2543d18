"""Isosurfaces of unstructured grids: the span-space index, triangulation and counting."""

"""Reads the grids that are contoured, and writes their isosurfaces."""

"""Surfaces in vector fields: sampling, seeds, marching fronts, meshing, and analytic fields to try them on."""

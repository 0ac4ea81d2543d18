"""The front that sweeps out a stream or path surface: marching, step solvers, sizing and remeshing."""

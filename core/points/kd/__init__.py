"""The kd-tree of points or triangles, and the kernels that search it."""

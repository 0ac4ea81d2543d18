"""What kernels are written with: the numba decorators, SIMD lanes, prefetching and three-vectors."""

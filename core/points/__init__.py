"""Nearest points by query table or kd-tree, and what is built on them: distances, ICP, density peaks, sampling."""

"""Tells the two sides of surfaces that are not watertight: by winding numbers, or by pseudonormals."""

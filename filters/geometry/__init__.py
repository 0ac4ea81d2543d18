"""Reads any data set as a cloud of points, or as a shape to measure from."""

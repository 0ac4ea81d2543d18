"""Points, segments, triangles and the solids that they enclose, as something to measure distance from."""

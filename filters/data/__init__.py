"""VTK data of any subject: attributes, blocks, cells, ghosts, cache keys, stock filters and VTK's versions."""

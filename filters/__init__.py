"""One thin VTK algorithm per filter, and what they share. Imports vtkmodules, never paraview."""

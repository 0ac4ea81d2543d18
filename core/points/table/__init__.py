"""The query table, and the Delaunay tetrahedralization and exact predicates that it is built with."""

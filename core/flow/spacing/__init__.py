"""The machinery of evenly spaced streamlines: steps, the search for nearby lines, and the choice of seeds."""

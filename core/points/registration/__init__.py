"""The parts of a registration: matching, steps, the overlap, the search for starts, and the verdict."""

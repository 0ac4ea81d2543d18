"""Where the values of a field come from: cell shapes, point location, analytic fields and formulas."""

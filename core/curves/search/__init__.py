"""The trees behind `CurveIndex`, and the kernels that search them."""

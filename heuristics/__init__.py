"""Internal: the numba heuristics. Call them through `cfp.solve`."""

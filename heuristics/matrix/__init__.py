"""Internal: the heuristics for a matrix."""

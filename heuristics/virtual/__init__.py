"""Internal: the heuristics for virtual cells."""

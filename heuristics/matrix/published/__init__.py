"""Internal: the papers' heuristics, a method a file."""

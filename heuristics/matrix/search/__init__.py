"""Internal: our own heuristic, annealing over machine groups."""

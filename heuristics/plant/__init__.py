"""Internal: annealing over where a plant's machines stand."""

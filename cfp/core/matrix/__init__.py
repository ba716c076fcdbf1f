"""Internal: the 0/1 matrix, its designs, objectives and results."""

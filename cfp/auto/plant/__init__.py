"""Internal: the plant's methods that join heuristics and models."""

"""Internal: the exact methods and bounds for a matrix."""

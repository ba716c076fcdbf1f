"""Internal: the flows, the exact methods and the bounds for a plant."""

"""Internal: what a run on a plant does besides its method."""

"""Internal: campaigns of instances × methods × seeds."""

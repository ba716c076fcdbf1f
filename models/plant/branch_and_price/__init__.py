"""Internal: column generation over cells, bounded by windows of the routes."""

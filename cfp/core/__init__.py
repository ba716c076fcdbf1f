"""Internal: the data that every other package shares."""

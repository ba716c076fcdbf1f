"""Internal: takes a problem and a request through its start and its method to a result."""

"""Internal: thin commands over the public API."""

"""Internal: what is done to a design once it is found, up to the order of its steps."""

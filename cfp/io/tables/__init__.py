"""Internal: what a table and its cells are, before anything is taken from them."""

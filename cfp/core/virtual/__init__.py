"""Internal: the virtual shop, its plans and their judge."""

"""Internal: the plant, its designs and their judge."""

"""Internal: makes a virtual shop of what the plant's reader finds, so it knows both problems."""

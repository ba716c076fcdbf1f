"""Internal: the runs of a campaign, and their statistics."""

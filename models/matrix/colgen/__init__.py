"""Internal: set partitioning by column generation."""

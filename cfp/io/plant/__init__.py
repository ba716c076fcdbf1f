"""Internal: plants and placements on their way in and out."""

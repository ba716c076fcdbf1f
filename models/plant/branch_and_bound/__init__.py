"""Internal: an enumeration of the placements of a small plant, with Lagrangian bounds."""

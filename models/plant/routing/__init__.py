"""Internal: the best flows on a given placement, by an LP over paths."""

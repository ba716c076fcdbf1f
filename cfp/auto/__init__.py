"""Internal: how each problem's `auto` shares its time between heuristics and models."""

"""Internal: the compact model in Pyomo, and its way to a solver."""

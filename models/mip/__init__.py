"""Internal: takes a Pyomo model to a MIP solver, within the run's time limit and Ctrl-C."""

"""Durán's model on HiGHS and on SCIP, from a start and from none. It needs the `scip` extra."""

import cfp

instance = cfp.instances.random_matrix(12, 18, min_visits=2, max_visits=4, seed=1)
limits = cfp.Limits(max_cells=3, max_machines=5)

comparison = cfp.compare(
    [instance],
    ["milp:solver=highs/scip:start=search/none"],
    objective="exceptions",
    limits=limits,
    time_limit=60,
)
for row in comparison.summaries:
    print(f"{row.method}: {row.best:g} exceptions, bound {row.bound:g}, {row.seconds:.1f} s")

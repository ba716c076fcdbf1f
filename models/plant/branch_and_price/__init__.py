"""Internal: branch and price over cells, with bounds that are proven in whole numbers.

There are two relaxations. They share the tree, the pricing and the certificate.

- In general, cells are chosen to meet the windows of the routes. Read `windows`, `master`,
  `dual_solution`, `column_generation` and `tree`, in that order. Then `elements`, `hours` and
  `within_gap` say how the hours come in.
- With one copy of each machine and nothing else to choose, the problem is graph partitioning. Read
  `chart_graph`, `chart_master` and `chart_tree`. Its master is small enough for the simplex method,
  whose exact duals make hard proofs two to three times quicker than the general master's would.

docs/bounds.md gives both in symbols.
"""

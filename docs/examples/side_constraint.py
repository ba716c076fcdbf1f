"""Elbenani's model with a rule of one's own, started from the unedited problem's optimum."""

import pyomo.environ as pyo

import cfp

instance = cfp.read("demo")
model = cfp.models.elbenani_model(instance, cfp.Limits(max_cells=5))

# The best design has four cells of six parts, which this rules out.
model.small_families = pyo.Constraint(
    model.cells, rule=lambda m, k: sum(m.y[j, k] for j in m.parts) <= 5
)

result = cfp.models.solve_model(model, time_limit=10)
print(result)
print("Parts in each cell:", [sum(model.y[j, k].value for j in model.parts) for k in model.cells])

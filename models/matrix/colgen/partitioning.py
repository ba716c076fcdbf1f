"""The closing set partitioning, in Pyomo: choose among listed cells so that all is covered once."""

import numpy as np
import pyomo.environ as pyo

from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen.candidates import Candidates
from cfp.models.matrix.colgen.completion import completions
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.mip.compiling import Model, Values
from cfp.models.mip.solving import solve_mip, whole_bound


def build(scoring: Scoring, candidates: Candidates) -> Model:
    """x[s]: candidate s is a cell. y[s, c]: the copies of an optional class c that it takes.

    A candidate with no rows may be chosen several times.
    """
    sets, certain, optional = candidates
    table = scoring.table
    problem = table.problem
    copies = table.copies.tolist()
    scores = scoring.of(sets).tolist()
    bare = [not members.any() for members in sets]

    def where(flags: Model) -> list[int]:
        return np.flatnonzero(flags).tolist()

    def taken(s: int, c: int) -> Model:
        return copies[c] * model.x[s] if certain[s, c] else model.y[s, c]

    def enough_copies(m: Model, s: int) -> Model:
        short = max(table.min_copies, bare[s]) - int(certain[s] @ table.copies)
        if short <= 0:
            return pyo.Constraint.Skip
        return sum(m.y[s, c] for c in where(optional[s])) >= short * m.x[s]

    possible = certain | optional
    model = pyo.ConcreteModel("set_partitioning")
    model.candidates = pyo.RangeSet(0, len(sets) - 1)
    model.choices = pyo.Set(initialize=list(map(tuple, np.argwhere(optional).tolist())), dimen=2)
    model.x = pyo.Var(
        model.candidates,
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, s: (0, problem.most_cells if bare[s] else 1),
    )
    # Once x is whole, y is a transportation problem, whose optimum is whole too.
    model.y = pyo.Var(model.choices, domain=pyo.NonNegativeReals)
    model.row_in_one_cell = pyo.Constraint(
        range(len(table.sizes)),
        rule=lambda m, r: sum(m.x[s] for s in where(sets[:, r])) == 1,
    )
    model.each_copy_in_one_cell = pyo.Constraint(
        range(len(copies)),
        rule=lambda _, c: sum(taken(s, c) for s in where(possible[:, c])) == copies[c],
    )
    model.copies_need_their_cell = pyo.Constraint(
        model.choices, rule=lambda m, s, c: m.y[s, c] <= copies[c] * m.x[s]
    )
    model.enough_copies = pyo.Constraint(model.candidates, rule=enough_copies)
    model.number_of_cells = pyo.Constraint(
        expr=(problem.fewest_cells, sum(model.x.values()), problem.most_cells)
    )
    model.objective = pyo.Objective(
        expr=sum(scores[s][c] * taken(s, c) for s, c in np.argwhere(possible).tolist()),
        sense=pyo.maximize,
    )
    return model


def solve(run: MatrixRun, scoring: Scoring, candidates: Candidates) -> bool:
    """Offer the designs found. True if it is proven that none made of these reaches the target."""
    model = build(scoring, candidates)
    linear = scoring.linear
    magnitude = linear.reward * scoring.table.problem.objective.total_weight

    def offer(values: Values) -> None:
        chosen = [values(variable) > 0.5 for variable in model.x.values()]
        for solution in completions(scoring, candidates.sets[chosen]):
            run.offer(solution)

    bound = solve_mip(model, run, offer, lambda _: None).bound
    return bound is None or (bound < np.inf and whole_bound(bound, magnitude) < linear.target)

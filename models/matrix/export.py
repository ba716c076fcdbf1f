"""A compact model for export, with what its optimum means."""

from fractions import Fraction

from cfp.core.matrix.problem import MatrixProblem
from cfp.models.export import Export, turned_to_minimise
from cfp.models.matrix.compact import formulate


def cell_export(problem: MatrixProblem, method: str, ratio: Fraction, as_mps: bool) -> Export:
    formulation = formulate(problem, method)
    if not problem.objective.is_ratio:
        scale = problem.objective.weights.scale
        meaning = f"the fewest {problem.objective.name}"
        if problem.objective.counts_volumes and problem.instance.volumes is not None:
            meaning += " by volume" + (f", times {scale}" if scale > 1 else "")
        sentences = filter(None, [f"The model's optimum is {meaning}.", problem.rounding()])
        return Export(formulation.model, " ".join(sentences), True)
    formulation.set_ratio(ratio)
    sign = "negative" if turned_to_minimise(formulation.model, as_mps) else "positive"
    expectation = (
        f"The model's optimum is {sign} exactly if a design has efficacy over {ratio}, "
        "and 0 if that is the best efficacy."
    )
    return Export(formulation.model, expectation, True)

"""Writes a model as LP or MPS in a form that every solver reads alike, and says what to expect."""

import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.opt import WriterFactory

from cfp.core.problem import Problem
from cfp.core.virtual.shop import Shop
from cfp.models import nomden_model
from cfp.models.compact import formulate
from cfp.models.highs import Model


class Export(NamedTuple):
    """`expectation` says what the model's optimum means."""

    model: Model
    expectation: str
    has_safe_names: bool

    def write(self, path: Path) -> None:
        kind = path.suffix.lower()[1:]
        options = {"symbolic_solver_labels": self.has_safe_names}
        if kind == "mps":
            options["skip_objective_sense"] = True
        # `model.write` would print a false warning about the file's name.
        WriterFactory(kind)(self.model, str(path), lambda _: True, options)
        text = path.read_text()
        if kind == "mps":
            # Without the word, CBC takes a line with a short name for the fixed format.
            text = re.sub("^NAME .*", r"\g<0> FREE", text, count=1, flags=re.MULTILINE)
        comment = "*" if kind == "mps" else "\\"
        path.write_text(f"{comment} {self.expectation}\n{text}")


def cell_export(problem: Problem, method: str, ratio: Fraction, as_mps: bool) -> Export:
    formulation = formulate(problem, method)
    if not problem.maximise:
        scale = problem.weight_scale
        meaning = "the fewest exceptions"
        if problem.instance.volumes is not None:
            meaning += " by volume" + (f", times {scale}" if scale > 1 else "")
        sentences = filter(None, [f"The model's optimum is {meaning}.", problem.rounding()])
        return Export(formulation.model, " ".join(sentences), True)
    formulation.set_ratio(ratio)
    sign = "negative" if _turned_to_minimise(formulation.model, as_mps) else "positive"
    expectation = (
        f"The model's optimum is {sign} exactly if a design has efficacy over {ratio}, "
        "and 0 if that is the best efficacy."
    )
    return Export(formulation.model, expectation, True)


def shop_export(shop: Shop, as_mps: bool) -> Export:
    model = nomden_model(shop)
    sign = "minus " if _turned_to_minimise(model, as_mps) else ""
    meaning = "the most work that a plan can do" if shop.priority else "the best plan's value"
    # A shop's names are free text, and two of them could come out as one symbol.
    return Export(model, f"The model's optimum is {sign}{meaning}.", False)


def _turned_to_minimise(model: Model, as_mps: bool) -> bool:
    """MPS has no standard way to say "maximise": CBC ignores the usual one and GLPK rejects it."""
    if as_mps:
        model.objective.expr, model.objective.sense = -model.objective.expr, pyo.minimize
    return as_mps

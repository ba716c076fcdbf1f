"""Writes a model as LP or MPS in a form that every solver reads alike, and says what to expect."""

import re
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.opt import WriterFactory

from cfp.models.mip.compiling import Model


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


def turned_to_minimise(model: Model, as_mps: bool) -> bool:
    """MPS has no standard way to say "maximise": CBC ignores the usual one and GLPK rejects it."""
    if as_mps:
        model.objective.expr = -model.objective.expr
        model.objective.sense = pyo.minimize
    return as_mps

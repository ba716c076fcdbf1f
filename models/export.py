"""Writes a model as LP or MPS in a form that every solver reads alike, and says what to expect."""

import re
import tempfile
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

    def text(self, as_mps: bool) -> str:
        kind = "mps" if as_mps else "lp"
        options = {"symbolic_solver_labels": self.has_safe_names}
        if as_mps:
            options["skip_objective_sense"] = True
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model.{kind}")
            WriterFactory(kind)(self.model, str(path), lambda _: True, options)
            text = path.read_text()
        if as_mps:
            # Without the word, CBC takes a line with a short name for the fixed format.
            text = re.sub("^NAME .*", r"\g<0> FREE", text, count=1, flags=re.MULTILINE)
        comment = "*" if as_mps else "\\"
        return f"{comment} {self.expectation}\n{text}"


def turned_to_minimise(model: Model, as_mps: bool) -> bool:
    """MPS has no standard way to say "maximise": CBC ignores the usual one and GLPK rejects it."""
    if as_mps:
        model.objective.expr = -model.objective.expr
        model.objective.sense = pyo.minimize
    return as_mps

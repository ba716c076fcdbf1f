"""Checks the solver that a user names, before any time is spent. HiGHS needs no Pyomo for that."""

import re
from collections.abc import Mapping
from typing import Any

from cfp.core.errors import OptionError, quoted
from cfp.core.solver import Solver

# Options that would let a solver call a model solved, or infeasible, when it is not.
_UNSOUND = re.compile(
    "gap|cutoff|^ratio|^allow|^inc|objective_bound|objective_target|mip(rel|abs)stop", re.IGNORECASE
)


def chosen_solver(name: Any, options: Any = None) -> tuple[Solver, str | None]:
    """The solver, and a note on any options that were left out."""
    if not isinstance(name, str):
        raise OptionError("solver", f'{{option}} must be a name, such as "scip", not {name!r}')
    options = {} if options is None else options
    if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
        raise OptionError("solver_options", "{option} must be a dict of the solver's own options")
    unsound = [key for key in options if _UNSOUND.search(key)]
    solver = Solver(name.lower(), {key: options[key] for key in options if key not in unsound})
    if not solver.is_highs:
        from cfp.models.mip.interfaces import interface_for

        interface_for(solver)
    elif solver.options:
        from cfp.models.mip.highs import set_options
        from cfp.models.raw_highs import new_highs

        set_options(new_highs(1), solver.options)
    note = f"A proof needs a gap of 0 and no cutoff, so {quoted(unsound)} was not passed on."
    return solver, note if unsound else None


def whose_bound(solver: Solver, is_proof: bool) -> str:
    claim = "proof" if is_proof else "bound"
    return (
        f"The {claim} is {solver.title}'s, and rests on its tolerances. cfp recounts each design."
    )

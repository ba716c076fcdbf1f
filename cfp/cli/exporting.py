"""`cfp export`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import cfp
from cfp.cli.options import (
    Input,
    LimitFlags,
    Objective,
    ReadFlags,
    objective_or_default,
    with_flag_groups,
)
from cfp.cli.output import say, warn_about
from cfp.io.atomic import replacing
from cfp.methods import METHODS
from cfp.solve import posed


@with_flag_groups
def export(
    source: Input,
    output: Annotated[Path, Option("--out", metavar="FILE", help="model.lp or model.mps")],
    limits: LimitFlags,
    reading: ReadFlags,
    method: Annotated[str, Option(metavar="M", help="milp or two-index.")] = "milp",
    objective: Objective = None,
    ratio: Annotated[
        str | None, Option(metavar="P/Q", help="The efficacy to beat; by default, the search's.")
    ] = None,
) -> None:
    """Write a model for another solver. A virtual shop gives Nomden's."""
    if output.suffix.lower() not in (".lp", ".mps"):
        raise cfp.InputError(f"{output}: the name must end in .lp or .mps")
    if method not in ("milp", "two-index"):
        raise cfp.InputError(f"{method} has no model to export; milp and two-index do")
    subject = reading.instance_or_shop(source)
    warn_about(subject)
    if isinstance(subject, cfp.Shop):
        model = cfp.models.nomden_model(subject)
    else:
        model = _cell_model(subject, method, objective, limits.limits(subject), ratio)
    # A shop's names are free text, and two of them could come out as one symbol.
    options = {"symbolic_solver_labels": not isinstance(subject, cfp.Shop)}
    with replacing(output) as temporary:
        model.write(str(temporary), format=output.suffix.lower()[1:], io_options=options)
    say(f"Wrote {output}")


def _cell_model(
    instance: cfp.Instance,
    method: str,
    objective: str | None,
    limits: cfp.Limits | None,
    ratio: str | None,
) -> Any:
    problem = posed(instance, objective_or_default(objective), limits)
    problem.refuse_if_trivial()
    METHODS[method].check(problem)
    level = Fraction(0)
    if problem.maximise:
        if ratio is not None:
            level = _fraction(ratio)
        else:
            options: Any = {"objective": "efficacy", "limits": problem.limits, "time_limit": 2}
            found = cfp.solve(instance, method="search", **options).solution
            level = problem.value(found) if found else level
        say(f"The model's optimum is positive exactly if a design has efficacy over {level}.")
    if method == "two-index":
        return cfp.models.two_index_model(
            instance, problem.limits, objective=problem.objective, ratio=level
        )
    if problem.maximise:
        return cfp.models.elbenani_model(instance, problem.limits, ratio=level)
    return cfp.models.duran_model(instance, problem.limits)


def _fraction(text: str) -> Fraction:
    try:
        if len(text) < 30 and "e" not in text.lower() and 0 <= Fraction(text) <= 1:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise cfp.InputError(f"--ratio takes a number from 0 to 1, such as 127/163, not {text!r}")

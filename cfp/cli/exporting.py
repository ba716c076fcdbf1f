"""`cfp export`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import cfp
from cfp.cli.flags import with_flag_groups
from cfp.cli.options import (
    AnyObjective,
    Buy,
    Input,
    LimitFlags,
    OtherPolicyFlags,
    OtherShopFlags,
    PlantFlags,
    ReadFlags,
    check_plant_objective,
    objective_or_default,
)
from cfp.cli.output import say, warn_about
from cfp.cli.subjects import read_as_shop, read_subject, shop_options
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.numbers import parsed_fraction
from cfp.io import atomic
from cfp.methods import METHODS
from cfp.models.matrix.compact import FINEST_RATIO
from cfp.reading import project_of
from cfp.solve import posed

_NO_ROUTES = ("matrix", "classic", "tools", "boctor", "market")


@with_flag_groups
def export(
    source: Input,
    output: Annotated[Path, Option("--out", metavar="FILE", help="model.lp or model.mps")],
    limits: LimitFlags,
    reading: ReadFlags,
    tables: PlantFlags,
    policy: OtherPolicyFlags,
    shop: OtherShopFlags,
    as_plant: Annotated[
        bool, Option("--plant", help="The model of `cfp plant`.", rich_help_panel="Plant")
    ] = False,
    buy: Buy = None,
    method: Annotated[str, Option(metavar="M", help="milp or two-index.")] = "milp",
    objective: AnyObjective = None,
    ratio: Annotated[
        str | None, Option(metavar="P/Q", help="The efficacy to beat; by default, the search's.")
    ] = None,
) -> None:
    """Write a model for another solver. A plant gives its own, and a virtual shop Nomden's."""
    if output.suffix.lower() not in (".lp", ".mps"):
        raise cfp.InputError(f"{output}: the name must end in .lp or .mps")
    if method not in ("milp", "two-index"):
        raise cfp.InputError(f"{method} has no model to export; milp and two-index do")
    project = project_of(source).routings
    has_no_routes = project and project.layout in _NO_ROUTES
    is_for_cells = method != "milp" or objective in OBJECTIVES or ratio or has_no_routes
    suggests_a_plant = bool(project) or policy.asks_for_a_plant(objective, buy)
    as_plant = as_plant or (suggests_a_plant and not (project and is_for_cells))
    subject: cfp.Instance | cfp.Plant | cfp.Shop
    if shop.given:
        subject = read_as_shop(source, reading, tables, shop_options(source, shop, limits))
    else:
        subject = read_subject(source, reading, tables, as_plant)
    warn_about(subject)
    from cfp.models.export import Export
    from cfp.models.matrix.export import cell_export
    from cfp.models.virtual.export import shop_export

    as_mps = output.suffix.lower() == ".mps"
    if isinstance(subject, cfp.Shop):
        model = shop_export(subject, as_mps)
    elif isinstance(subject, cfp.Plant):
        if method != "milp" or ratio:
            raise cfp.InputError("a plant has one model; drop --method and --ratio")
        check_plant_objective(objective)
        built = cfp.models.plant_model(
            subject, limits.plant_limits(subject), buy or 0, objective=objective, **policy.given
        )
        least = "fewest trips" if policy.given.get("count") == "trips" else "least volume moved"
        least = least if objective in (None, "moves") else f"least {objective}"
        # A plant's names are free text, and two of them could come out as one symbol.
        model = Export(built, f"The model's optimum is the {least}.", False)
    else:
        problem = posed(subject, objective_or_default(objective), limits.limits(subject))
        problem.refuse_if_trivial()
        if reason := problem.contradiction():
            raise cfp.InputError(f"the limits contradict each other: {reason}")
        METHODS["matrix"][method].check(problem)
        model = cell_export(problem, method, _ratio(problem, ratio), as_mps)
    written = atomic.save(output, model.text(as_mps))
    say(model.expectation)
    say(f"Wrote {written}")


def _ratio(problem: MatrixProblem, text: str | None) -> Fraction:
    """The efficacy to beat."""
    if not problem.objective.is_ratio:
        return Fraction(0)
    if text is None:
        options: Any = {"objective": "efficacy", "limits": problem.limits, "time_limit": 2}
        found = cfp.solve(problem.instance, method="search", **options).solution
        return problem.value(found) if found else Fraction(0)
    ratio = parsed_fraction(text)
    if ratio is None or ratio > 1:
        raise cfp.InputError(f"--ratio takes a number from 0 to 1, such as 127/163, not {text!r}")
    return ratio.limit_denominator(FINEST_RATIO)

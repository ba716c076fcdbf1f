"""`cfp solve`, `cfp plant`, `cfp virtual` and `cfp evaluate`."""

import re
from typing import Annotated, Any

from typer import Argument, Option

import cfp
from cfp.cli.flags import with_flag_groups
from cfp.cli.options import (
    AnyObjective,
    AsJson,
    Buy,
    CellFlags,
    Input,
    JobTableFlags,
    LimitFlags,
    Objective,
    OtherPolicyFlags,
    OtherShopFlags,
    Outputs,
    PlantFlags,
    PolicyFlags,
    Priority,
    ReadFlags,
    Seed,
    Settings,
    ShopFlags,
    SolverName,
    StartFrom,
    SweepOver,
    Threads,
    TimeLimit,
    check_plant_objective,
    objective_or_default,
)
from cfp.cli.output import (
    BAD_INPUT,
    NO_DESIGN,
    check_outputs,
    deliver,
    warn_about,
    watching,
)
from cfp.cli.subjects import read_as_shop, read_subject, shop_options
from cfp.core.outcome import Outcome
from cfp.io.project import is_project
from cfp.io.run_options import parsed_settings, parsed_sweep
from cfp.methods import METHODS


def _method_flag(kind: str) -> Any:
    return Option(metavar="M", help=f"{', '.join(METHODS[kind])}; or your own, as FILE.py:NAME.")


@with_flag_groups
def solve(
    source: Input,
    limits: LimitFlags,
    reading: ReadFlags,
    method: Annotated[str, _method_flag("matrix")] = "auto",
    objective: Objective = None,
    solver: SolverName = "highs",
    start: StartFrom = None,
    settings: Settings = None,
    sweep_cells: Annotated[
        str | None,
        Option(metavar="A..B", help="Solve for each number of cells, each in the limit."),
    ] = None,
    time_limit: TimeLimit = 30.0,
    seed: Seed = 0,
    threads: Threads = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Group machines and parts into cells.

    --out takes .json .csv .xlsx .html .svg .png .pdf .txt.
    """
    counts = None if sweep_cells is None else _counts(sweep_cells, limits)
    outputs = check_outputs(cfp.Sweep if counts else cfp.Result, outputs, [source])
    instance = reading.instance(source)
    warn_about(instance)
    with watching(outputs) as watch:
        options: dict[str, Any] = {
            "method": method,
            "solver": solver,
            "objective": objective_or_default(objective),
            "limits": limits.limits(instance),
            "start": start,
            "params": parsed_settings(settings),
            "time_limit": time_limit,
            "seed": seed,
            "threads": threads,
            "progress": watch,
        }
        sweep = cfp.sweep_cells(instance, counts, **options) if counts else None
        result = sweep.best if sweep else cfp.solve(instance, **options)
    deliver(sweep or result, outputs, as_json, _status_of_run(result))


def _counts(text: str, limits: LimitFlags) -> range:
    ends = re.fullmatch(r"([0-9]{1,5})\.\.([0-9]{1,5})", text.strip())
    if not ends or not 1 <= int(ends[1]) <= int(ends[2]):
        raise cfp.InputError(f"--sweep-cells takes a range such as 2..8, not {text!r}")
    if limits.given.keys() & {"cells", "min_cells", "max_cells"}:
        raise cfp.InputError("--sweep-cells sets the number of cells; drop the other cell counts")
    return range(int(ends[1]), int(ends[2]) + 1)


@with_flag_groups
def plant(
    source: Input,
    tables: PlantFlags,
    limits: CellFlags,
    reading: ReadFlags,
    policy: PolicyFlags,
    buy: Buy = 0,
    sweep: SweepOver = None,
    method: Annotated[str, _method_flag("plant")] = "auto",
    solver: SolverName = "highs",
    start: StartFrom = None,
    settings: Settings = None,
    time_limit: TimeLimit = 30.0,
    seed: Seed = 0,
    threads: Threads = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Cells that a plant can build: where each machine stands, for the least traffic or cost."""
    swept = None if sweep is None else parsed_sweep(sweep)
    kind = cfp.PlantSweep if swept else cfp.PlantResult
    outputs = check_outputs(kind, outputs, [source, *tables.files()])
    subject = read_subject(source, reading, tables, as_plant=True)
    assert isinstance(subject, cfp.Plant)
    warn_about(subject)
    with watching(outputs) as watch:
        options: dict[str, Any] = {
            "method": method,
            "solver": solver,
            "limits": limits.plant_limits(subject),
            "buy": buy or 0,
            "start": start,
            "params": parsed_settings(settings),
            "time_limit": time_limit,
            "seed": seed,
            "threads": threads,
            "progress": watch,
            **policy.given,
        }
        curve = cfp.sweep_plant(subject, *swept, **options) if swept else None
        result = curve.results[curve.advised] if curve else cfp.solve_plant(subject, **options)
    deliver(curve or result, outputs, as_json, _status_of_run(result))


@with_flag_groups
def virtual(
    source: Input,
    flags: ShopFlags,
    tables: JobTableFlags,
    reading: ReadFlags,
    method: Annotated[str, _method_flag("virtual")] = "auto",
    solver: SolverName = "highs",
    start: StartFrom = None,
    priority: Priority = None,
    settings: Settings = None,
    time_limit: TimeLimit = 30.0,
    seed: Seed = 0,
    threads: Threads = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Plan one period's virtual cells, from routings, a log, or a shop's JSON or workbook."""
    outputs = check_outputs(cfp.VirtualResult, outputs, [source, *tables.files(), *flags.files()])
    shop = read_as_shop(source, reading, tables, flags.options())
    warn_about(shop)
    with watching(outputs) as watch:
        result = cfp.solve_virtual(
            shop,
            method=method,
            solver=solver,
            start=start,
            priority=priority,
            params=parsed_settings(settings),
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=watch,
        )
    deliver(result, outputs, as_json, _status_of_run(result))


@with_flag_groups
def evaluate(
    source: Input,
    solution: Annotated[
        str, Argument(help="A design, placement or plan: JSON, text, CSV or a workbook.")
    ],
    limits: LimitFlags,
    reading: ReadFlags,
    tables: PlantFlags,
    policy: OtherPolicyFlags,
    shop: OtherShopFlags,
    buy: Buy = None,
    objective: AnyObjective = None,
    time_limit: Annotated[
        float, Option(metavar="S", help="For rechecking a bound, or for routing.")
    ] = 120.0,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Score a design, a placement or a virtual plan, and name the limits that it breaks."""
    from cfp.io.plant.placements import is_placement
    from cfp.io.virtual.plans import is_plan

    if shop.given or (solution != "-" and is_plan(solution)):
        outputs = check_outputs(
            cfp.VirtualResult, outputs, [source, *tables.files(), *shop.files()]
        )
        if objective and not is_project(source):
            raise cfp.InputError(f"{source}: a virtual shop has its goals in its own file")
        planned = read_as_shop(source, reading, tables, shop_options(source, shop, limits))
        warn_about(planned)
        checked = cfp.evaluate(planned, solution)
        deliver(checked, outputs, as_json, _status_of(checked))
    has_plant_options = policy.asks_for_a_plant(objective, buy)
    as_plant = has_plant_options or (solution != "-" and is_placement(solution))
    subject = read_subject(source, reading, tables, as_plant)
    warn_about(subject)
    if isinstance(subject, cfp.Plant):
        outputs = check_outputs(cfp.PlantResult, outputs, [source, *tables.files()])
        check_plant_objective(objective)
        scored = cfp.evaluate(
            subject,
            solution,
            limits=limits.plant_limits(subject),
            objective=objective_or_default(objective),
            buy=buy,
            time_limit=time_limit,
            **policy.given,
        )
        deliver(scored, outputs, as_json, _status_of(scored))
    is_shop = isinstance(subject, cfp.Shop)
    outputs = check_outputs(cfp.VirtualResult if is_shop else cfp.Result, outputs, [source])
    if is_shop and (objective or limits.given):
        raise cfp.InputError(f"{source}: a virtual shop has its limits and goals in its own file")
    result = cfp.evaluate(
        subject,
        solution,
        objective=objective_or_default(objective),
        limits=limits.limits(subject) if isinstance(subject, cfp.Instance) else None,
        time_limit=time_limit,
    )
    deliver(result, outputs, as_json, _status_of(result))


def _status_of_run(result: Outcome) -> int:
    if result.value is None:
        return NO_DESIGN
    return BAD_INPUT if result.error else 0


def _status_of(scored: Any) -> int:
    if getattr(scored, "certificate_check", None) == "rejected":
        return BAD_INPUT
    return NO_DESIGN * bool(scored.violations)

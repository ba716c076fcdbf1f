"""`cfp compare`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cfp
from cfp.cli.flags import flag, with_flag_groups
from cfp.cli.options import (
    AnyObjective,
    AsJson,
    Buy,
    LimitFlags,
    OtherPolicyFlags,
    Outputs,
    PlantFlags,
    Priority,
    ReadFlags,
    Seed,
    Settings,
    SolverName,
    TimeLimit,
    objective_or_default,
)
from cfp.cli.output import NO_DESIGN, check_outputs, deliver, live_line, warn_about
from cfp.cli.subjects import read_subject
from cfp.comparison.cases import KINDS, Given
from cfp.comparison.subjects import named_subjects
from cfp.comparison.variants import Entrants
from cfp.core.comparison.comparison import FIGURE, TARGET_GAP, check_instances
from cfp.io.limit_options import plant_limits, superseded
from cfp.io.run_options import parsed_settings
from cfp.methods import Method
from cfp.reading import project_of


@with_flag_groups
def compare(
    sources: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Files or names; classic, set-b or boctor for all."),
    ],
    limits: LimitFlags,
    reading: ReadFlags,
    tables: PlantFlags,
    policy: OtherPolicyFlags,
    methods: Annotated[
        str | None,
        Option(
            metavar="A,B:NAME=VALUE",
            help="See `cfp methods`; your own is FILE.py:NAME. NAME=X/Y makes two variants.",
        ),
    ] = None,
    plant: Annotated[
        bool, Option("--plant", help="Read routings as plants.", rich_help_panel="Plant")
    ] = False,
    buy: Buy = None,
    priority: Priority = None,
    runs: Annotated[int, Option(metavar="N", help="Seeds for each method and instance.")] = 1,
    objective: AnyObjective = None,
    paper_cells: Annotated[
        bool,
        Option("--paper-cells", help="Elbenani et al.'s cell count for each classic instance."),
    ] = False,
    start: Annotated[str | None, Option(metavar="M|none", help="For the exact methods.")] = None,
    solver: SolverName = "highs",
    settings: Settings = None,
    time_limit: TimeLimit = 30.0,
    seed: Seed = 0,
    threads: Annotated[int, Option(metavar="N", help="For each run.")] = 1,
    bound: Annotated[bool, Option(help="Run auto once on each instance, for its bound.")] = True,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Processes; by default one a core.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
    journal: Annotated[Path | None, Option(metavar="DIR", help="Keep each run here.")] = None,
    figure: Annotated[str, flag(FIGURE, "Pictures")] = "overview",
    shown: Annotated[
        list[str] | None,
        Option(
            "--instance",
            metavar="NAME",
            help="Show only this. Repeatable.",
            rich_help_panel="Pictures",
        ),
    ] = None,
    target_gap: Annotated[float, flag(TARGET_GAP, "Pictures")] = 0.0,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Set methods against each other and the proven bounds. The same command resumes.

    INPUT is matrices, plants or virtual shops; without --methods, saved comparisons to open or
    merge. --out takes .csv .md .tex .json .xlsx .html .pdf .svg .png .txt.
    """
    outputs = check_outputs(cfp.Comparison, outputs, [*sources, *tables.files()])
    save = partial(_save, FIGURE.checked(figure), shown, TARGET_GAP.checked(target_gap))
    if methods is None:
        deliver(_reopened(sources), outputs, as_json, save=save)
    as_plants = plant or policy.asks_for_a_plant(objective, buy)
    instances = named_subjects(
        Given(read_subject(source, reading, tables, as_plants), project_of(source).design)
        for source in _expanded(sources)
    )
    check_instances(shown or (), instances)
    limits_of = {}
    for name, given in instances.items():
        warn_about(given.subject)
        own = LimitFlags(**limits.given | {"cells": _paper_cells(name)}) if paper_cells else limits
        limits_of[name] = _limits(name, given, own)
    kind = KINDS[type(given.subject)].name
    with live_line() as show:
        comparison = cfp.compare(
            instances,
            methods,
            runs=runs,
            objective=objective_or_default(objective),
            limits=limits_of,
            start=start,
            solver=solver,
            params=_by_method(parsed_settings(settings), Entrants(kind, methods).methods),
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            bound=bound,
            jobs=jobs,
            scheduler=scheduler,
            journal=journal,
            progress=lambda done, total: show(f"{done:,} of {total:,} runs"),
            buy=buy,
            priority=priority,
            **policy.given,
        )
    has_design = any(run.value is not None for run in comparison.runs)
    deliver(comparison, outputs, as_json, 0 if has_design else NO_DESIGN, save)


def _save(
    figure: str, shown: list[str] | None, target_gap: float, comparison: cfp.Comparison, path: Path
) -> Path:
    if path.suffix.lower() in (".pdf", ".svg", ".png"):
        return comparison.save_figure(path, figure, instances=shown, target_gap=target_gap)
    return comparison.save(path)


def _reopened(sources: list[str]) -> cfp.Comparison:
    advice = "--methods is needed, unless each INPUT is a saved comparison"
    if any(Path(source).suffix.lower() != ".json" for source in sources):
        raise cfp.InputError(advice)
    try:
        return cfp.read_comparison(*sources)
    except cfp.InputError as error:
        if "no saved comparison" not in str(error):
            raise
        raise cfp.InputError(f"{error}. {advice}") from None


def _limits(name: str, given: Given, flags: LimitFlags) -> cfp.Limits | None:
    """As the problem's own command has them."""
    subject, design = given
    if isinstance(subject, cfp.Instance):
        return flags.limits(subject)
    chosen = flags.given
    if isinstance(subject, cfp.Shop):
        if chosen:
            raise cfp.InputError(f"{name}: a virtual shop has its limits in its own file")
        return None
    if chosen.keys() & {"min_parts", "allow_residual"}:
        raise cfp.InputError(f"{name}: a plant's cells take no --min-parts or --allow-residual")
    kept = {key: design[key] for key in design.keys() - superseded(chosen)}
    return plant_limits(kept | chosen, subject)


def _expanded(sources: list[str]) -> list[str]:
    expanded = []
    for source in sources:
        members = [e.name for e in cfp.instances.catalogue().values() if e.collection == source]
        expanded += members if members and not Path(source).is_file() else [source]
    return expanded


def _paper_cells(name: str) -> int:
    entry = cfp.instances.catalogue().get(name)
    if entry is None or entry.paper_cells is None:
        raise cfp.InputError(f"--paper-cells is for a01 to a35, and {name!r} is none of them")
    return entry.paper_cells


def _by_method(
    settings: dict[str, str], methods: dict[str, Method]
) -> dict[str, dict[str, object]]:
    """METHOD.NAME is for one method; a plain NAME is for each that has it."""
    params: dict[str, dict[str, object]] = {}
    for key, value in settings.items():
        owner, _, name = key.partition(".")
        owners = [m for m, each in methods.items() if name and each.name.replace("-", "_") == owner]
        if not owners:
            name = key
            owners = [m for m, each in methods.items() if each.has_param(key)]
        if not owners:
            raise cfp.InputError(f"--set: none of {', '.join(methods)} has a parameter {key!r}")
        for method in owners:
            params.setdefault(method, {})[name] = value
    return params

"""`cfp compare`."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cfp
from cfp.cli.options import (
    AsJson,
    LimitFlags,
    Objective,
    Outputs,
    ReadFlags,
    Seed,
    Settings,
    TimeLimit,
    objective_or_default,
    parsed_settings,
    with_flag_groups,
)
from cfp.cli.output import NO_DESIGN, check_outputs, deliver, live_line, warn_about
from cfp.comparison.campaign import named_instances
from cfp.methods import method_named


@with_flag_groups
def compare(
    sources: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Files or names; classic, set-b or boctor for all."),
    ],
    methods: Annotated[str, Option(metavar="A,B,C", help="See `cfp methods`.")],
    limits: LimitFlags,
    reading: ReadFlags,
    runs: Annotated[int, Option(metavar="N", help="Seeds for each method and instance.")] = 1,
    objective: Objective = None,
    paper_cells: Annotated[
        bool,
        Option("--paper-cells", help="Elbenani et al.'s cell count for each classic instance."),
    ] = False,
    start: Annotated[str | None, Option(metavar="M|none", help="For the exact methods.")] = None,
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
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Set methods against each other and the proven bounds. The same command resumes.

    --out takes .csv .md .tex .json .xlsx .html .svg .png .txt.
    """
    outputs = check_outputs(cfp.Comparison, outputs, sources)
    names = [name.strip() for name in methods.split(",") if name.strip()]
    instances = named_instances(map(reading.instance, _expanded(sources)))
    limits_of = {}
    for name, instance in instances.items():
        warn_about(instance)
        own = replace(limits, cells=_paper_cells(name)) if paper_cells else limits
        limits_of[name] = own.limits(instance)
    with live_line() as show:
        comparison = cfp.compare(
            instances,
            names,
            runs=runs,
            objective=objective_or_default(objective),
            limits=limits_of,
            start=start,
            params=_by_method(parsed_settings(settings), names),
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            bound=bound,
            jobs=jobs,
            scheduler=scheduler,
            journal=journal,
            progress=lambda done, total: show(f"{done:,} of {total:,} runs"),
        )
    has_design = any(run.value is not None for run in comparison.runs)
    deliver(comparison, outputs, as_json, 0 if has_design else NO_DESIGN)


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


def _by_method(settings: dict[str, str], methods: list[str]) -> dict[str, dict[str, object]]:
    """METHOD.NAME is for one method; a plain NAME is for each that has it."""
    params: dict[str, dict[str, object]] = {}
    for key, value in settings.items():
        owner, _, name = key.partition(".")
        owners = [method for method in methods if name and method.replace("-", "_") == owner]
        if not owners:
            name = key
            owners = [
                m
                for m in methods
                if key in {f.name for f in fields(method_named("matrix", m).params())}
            ]
        if not owners:
            raise cfp.InputError(f"--set: none of {', '.join(methods)} has a parameter {key!r}")
        for method in owners:
            params.setdefault(method, {})[name] = value
    return params

"""A virtual shop from routings or a log, through the plant's reader."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cfp.core.doubts import by_harm
from cfp.core.errors import InputError, OptionError, counted, quoted
from cfp.core.options import flag_for
from cfp.core.virtual.shop import Shop
from cfp.io.applying.crews import Crews
from cfp.io.applying.lists import ListReader
from cfp.io.applying.selection import listing_of, roles_of
from cfp.io.applying.workers import WorkerTable, read_workers
from cfp.io.findings import Findings
from cfp.io.guessing.workers import WORKERS, with_crew_roles
from cfp.io.jobs.orders import Jobs, Types
from cfp.io.mapping import RoutingsMapping
from cfp.io.plant.changed import changed_machines
from cfp.io.plant.labels import with_nearest
from cfp.io.plant.reading import Given, routed, tables_of
from cfp.io.reader import Reader
from cfp.io.shop_options import ShopOptions, dates_of
from cfp.io.tables.values import bare, natural
from cfp.io.text import naming
from cfp.io.virtual.shops import shop_from_dict


def shop_from(
    reader: Reader,
    options: ShopOptions,
    exclude: Sequence[str],
    findings: Findings,
    given: Given | None = None,
) -> Shop:
    """`given` is a plant, or its JSON's content, in place of the reader's routings."""
    options = options.over(reader.project.design)
    for key, noun in (("period", "the hours to plan for"), ("cells", "the most cells")):
        if getattr(options, key) is None:
            with naming(reader.source.name):
                raise InputError(f"this is no shop yet; a shop from routings needs --{key}, {noun}")
    if (options.worker_hours or 0) > (options.period or 0):
        raise OptionError("worker_hours", "{option} is more than the period")
    dates = None if options.dates is None else dates_of(options.dates)
    given, sides = tables_of(reader, findings, given)
    sides.add(WORKERS, options.workers)
    found = routed(reader, sides, exclude, findings, given, "needed", has_setups=False)
    machines = changed_machines(found.machines, reader.project.changes.machines, findings)
    types = Types(machines)
    with naming(reader.book.name):
        crews, sources = _crews(reader, found.table, options, findings)
        jobs = Jobs(found, types, crews, dates, findings)
    table = sides.read(WORKERS, jobs.skills, partial(read_workers, list(types.of)))
    with naming(sides.origin("workers")):
        skills = _skills(table, jobs, types, findings)
        hours = (
            dict.fromkeys(skills, options.worker_hours) if options.worker_hours is not None else {}
        )
        data = {
            "period": options.period,
            "cells": options.cells,
            "machines": dict(types.counts),
            "workers": skills,
            "worker_hours": hours | (table.hours if table else {}),
            "setups": jobs.setups,
            "jobs": jobs.jobs,
            "max_workers_per_cell": options.max_workers,
            "max_machines_per_cell": options.max_machines,
        }
        shop = shop_from_dict(data)
    has_hours = any(machine.hours is not None for machine in machines.machines.values())
    return replace(
        shop,
        read_as="; ".join([", ".join([found.plant.read_as, *sources]), *sides.descriptions]),
        warnings=by_harm([*found.plant.warnings, *findings.warnings]),
        assumptions=(*jobs.assumptions, *_assumed(shop, table, options, has_hours)),
    )


def _crews(
    reader: Reader, table: RoutingsMapping, options: ShopOptions, findings: Findings
) -> tuple[Crews | None, list[str]]:
    """With the columns that they are from. Only a list has any."""
    said = {"worker": options.worker_column, "family": options.family_column}
    said = {role: column for role, column in said.items() if column is not None}
    if table.layout not in (None, "operations", "routes"):
        if said:
            raise InputError(f"--{next(iter(said))}-column is for a list of operations or routes")
        return None, []
    columns = {role: () if column == "none" else (str(column),) for role, column in said.items()}
    given_as = {role: flag_for(f"{role}_column") for role in said}
    table = replace(table, columns=table.columns | columns, given_as=table.given_as | given_as)
    listing = listing_of(table, reader.shelf, Findings())
    if not reader.is_stated:
        table = with_crew_roles(listing, table, findings)
    lists = ListReader(listing, table, Findings())
    lists.draft()
    roles = roles_of(listing, table)
    nouns = {"worker": "workers", "family": "families"}
    return lists.crews(), [f"{nouns[r]} from {listing.names(roles[r])}" for r in nouns if roles[r]]


def _skills(
    table: WorkerTable | None, jobs: Jobs, types: Types, findings: Findings
) -> dict[str, list[str]]:
    if table is None and not jobs.present:
        raise InputError(
            "nothing says who can run which machine. Give a table of workers and their skills with "
            "--workers, or a log's column with --worker-column"
        )
    if table is None:
        return {worker: list(jobs.skills[worker]) for worker in sorted(jobs.present, key=natural)}
    if table.skills is None:
        return _from_the_log(table.names, jobs, findings)
    by_bare = {bare(label): kind for label, kind in types.of.items()}
    kinds = {
        label: types.of.get(label) or by_bare.get(bare(label))
        for labels in table.skills.values()
        for label in labels
    }
    strays = [label for label, kind in kinds.items() if kind is None]
    listed = with_nearest(strays, list(types.of)) or "none is given"
    if len(strays) == len(kinds):
        raise InputError(f"no skill names a machine of the routings: {listed}")
    if strays:
        findings.skip(f"These skills name no machine, and were not used: {listed}.")
    return {
        worker: [kind for kind in types.counts if kind in map(kinds.get, labels)]
        for worker, labels in table.skills.items()
    }


def _from_the_log(names: list[str], jobs: Jobs, findings: Findings) -> dict[str, list[str]]:
    """For a table that says only who is there."""
    logged = {bare(worker): list(kinds) for worker, kinds in jobs.skills.items()}
    unknown = [name for name in names if bare(name) not in logged]
    if len(unknown) == len(names):
        raise InputError("it gives no skills, and the routings show none of its workers at work")
    if unknown:
        findings.doubt(
            f"The log shows {quoted(unknown)} at no machine in a cell, so they have no skill."
        )
    return {name: logged.get(bare(name), []) for name in names}


def _assumed(
    shop: Shop, table: WorkerTable | None, options: ShopOptions, has_hours: bool
) -> list[str]:
    found = []
    if table is None:
        when = " in those days" * bool(options.dates)
        found.append(f"The workers are the {len(shop.workers):,} who worked in a cell{when}.")
    if table is None or table.skills is None:
        found.append("A worker can run each type of machine that they ran anywhere in the log.")
    usual = [worker for worker in shop.workers if not (table and worker in table.hours)]
    if usual and options.worker_hours is None:
        found.append(
            f"With no hours of their own, {counted(len(usual), 'worker')} can work the whole "
            "period; --worker-hours changes that."
        )
    if has_hours:
        found.append(
            "Each machine has the whole period. The hours in the machines table are not used."
        )
    if shop.cells > 1 and not (options.max_workers or options.max_machines):
        found.append(
            "A cell may be of any size, so one can hold all; --max-workers or --max-machines "
            "changes that."
        )
    return found

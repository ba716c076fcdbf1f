"""Reads and checks a virtual shop."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any

from pydantic import Field

from cfp.core.errors import InputError, OptionError, unknown
from cfp.core.numbers import as_meant
from cfp.core.virtual.shop import Job, Shop
from cfp.io import json_file
from cfp.io.schema import Amount, Count, Locator, Name, Strict, dotted, validated
from cfp.io.shop_options import ShopOptions
from cfp.io.text import decode
from cfp.io.virtual.shop_workbook import read_shop_sheets
from cfp.io.workbook import Content, Workbook

_Share = Annotated[Amount, Field(le=1)]
_Positive = Annotated[Count, Field(ge=1)]
# The paper's weights.
_WORK = 0.8
_SHARED_MACHINE = 0.6
_SHARED_WORKER = 0.4


class _Job(Strict):
    family: Name
    times: dict[Name, Amount]


class _Weights(Strict):
    work: Amount = _WORK
    shared_machine: Amount | dict[Name, Amount] = _SHARED_MACHINE
    shared_worker: Amount | dict[Name, Amount] = _SHARED_WORKER


class _Shop(Strict):
    format_version: int = 1
    period: Annotated[Amount, Field(gt=0)]
    cells: _Positive
    machines: Annotated[dict[Name, Count], Field(min_length=1)]
    workers: Annotated[dict[Name, list[Name]], Field(min_length=1)]
    worker_hours: Amount | dict[Name, Amount] | None = None
    setups: dict[Name, dict[Name, Amount]] | None = None
    jobs: Annotated[dict[Name, _Job], Field(min_length=1)]
    setup_factor: _Share | Annotated[list[_Share], Field(min_length=1)] = 0.1
    max_workers_per_cell: _Positive | None = None
    max_machines_per_cell: _Positive | None = None
    buy_machines: bool = False
    priority: bool = False
    weights: _Weights = _Weights()


def shop_from_dict(data: Mapping[str, Any]) -> Shop:
    json_file.check_version(data)
    return _shop(data, dotted, "")


def with_options(shop: Shop, options: ShopOptions) -> Shop:
    """A shop that is given whole takes those that replace a field of its own."""
    fields = {"max_workers": "max_workers_per_cell", "max_machines": "max_machines_per_cell"}
    fields |= {key: key for key in ("period", "cells", "worker_hours")}
    for key in (key for key in options.given if key not in fields):
        raise OptionError(key, "{option} is for routings, and this is a shop already")
    if not options.given:
        return shop
    changed = shop_from_dict(shop.to_dict() | {fields[key]: v for key, v in options.given.items()})
    told = {key: getattr(shop, key) for key in ("name", "read_as", "warnings", "assumptions")}
    return replace(changed, **told)


def shop_from_file(content: Content, name: str) -> Shop:
    if isinstance(content, Workbook):
        return _shop(*read_shop_sheets(content.sheets()), name)
    return _shop(json_file.parse(decode(content).content), dotted, name)


def _shop(data: Mapping[str, Any], locate: Locator, name: str) -> Shop:
    given = validated(_Shop, data, locate)
    setups = given.setups or {job.family: {} for job in given.jobs.values()}

    def check(kind: str, names: Iterable[str], known: Iterable[str], *path: str) -> None:
        for each in names:
            if each not in known:
                raise InputError(f"{locate(*path, each)}: {unknown(kind, each, known)}")

    for worker, skills in given.workers.items():
        check("machine", skills, given.machines, "workers", worker)
    for family, times in setups.items():
        check("machine", times, given.machines, "setups", family)
    for label, job in given.jobs.items():
        if job.family not in setups:
            cause = unknown("family", job.family, setups)
            raise InputError(f"{locate('jobs', label, 'family')}: {cause}; list it under setups")
        check("machine", job.times, given.machines, "jobs", label, "times")
        if not any(job.times.values()):
            raise InputError(f"{locate('jobs', label, 'times')}: the job has no operation")

    def by_name(kind: str, names: Iterable[str], default: float) -> dict[str, Fraction]:
        weight = getattr(given.weights, f"shared_{kind}")
        if not isinstance(weight, dict):
            return dict.fromkeys(names, as_meant(weight))
        check(kind, weight, names, "weights", f"shared_{kind}")
        return {each: as_meant(weight.get(each, default)) for each in names}

    factors = given.setup_factor if isinstance(given.setup_factor, list) else [given.setup_factor]
    period = as_meant(given.period)
    hours = _hours_by_worker(given)
    check("worker", hours, given.workers, "worker_hours")
    for worker in (worker for worker in hours if hours[worker] > given.period):
        place = locate("worker_hours", *[worker] * isinstance(given.worker_hours, dict))
        raise InputError(
            f"{place}: {hours[worker]:,.10g} is more than the period of {given.period:,.10g}"
        )
    return Shop(
        worker_hours={w: as_meant(h, period) for w, h in hours.items() if h != given.period},
        period=period,
        cells=given.cells,
        machines=given.machines,
        workers={worker: tuple(dict.fromkeys(skills)) for worker, skills in given.workers.items()},
        setups={family: _times(times, period) for family, times in setups.items()},
        jobs={
            label: Job(job.family, _times(job.times, period)) for label, job in given.jobs.items()
        },
        setup_factors=tuple(map(as_meant, factors)),
        max_workers_per_cell=given.max_workers_per_cell,
        max_machines_per_cell=given.max_machines_per_cell,
        buy_machines=given.buy_machines,
        priority=given.priority,
        work_weight=as_meant(given.weights.work),
        machine_weights=by_name("machine", given.machines, _SHARED_MACHINE),
        worker_weights=by_name("worker", given.workers, _SHARED_WORKER),
        name=name,
    )


def _hours_by_worker(given: _Shop) -> dict[str, float]:
    hours = given.worker_hours
    if isinstance(hours, dict):
        return hours
    return {} if hours is None else dict.fromkeys(given.workers, hours)


def _times(times: Mapping[str, float], period: Fraction) -> dict[str, Fraction]:
    return {machine: as_meant(time, period) for machine, time in times.items() if time}

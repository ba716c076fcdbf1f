"""The public benchmark files, from beside the checkout or else from the user's cache."""

import csv
import os
from pathlib import Path

import cfp
from cfp.instances.fetching import is_fetched
from support.needs import needs

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("CFP_TEST_DATA", ROOT.parent / "shared" / "data"))
CLASSIC = [f"a{number:02}" for number in range(1, 36)]
RESIDUAL = cfp.Limits(min_machines=0, min_parts=0)
SIZED = cfp.Limits(min_machines=2, max_machines=8, min_parts=2)

needs_data = needs(DATA.is_dir(), f"no reference data in {DATA}; CFP_TEST_DATA names its folder")
needs_benchmarks = needs(
    DATA.is_dir() or all(map(is_fetched, cfp.instances.catalogue().values())),
    "no benchmark files: run `cfp instances fetch`",
)


def classic(name):
    return cfp.read(DATA / "classic" / f"{name}.txt" if DATA.is_dir() else name)


def published():
    """The published figures of the classic instances, by name."""
    with (DATA / "classic.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def boctor():
    """Each Boctor case with its proven number of exceptions."""
    for entry in cfp.instances.catalogue().values():
        if entry.collection == "boctor":
            source = DATA / "boctor" / entry.file if DATA.is_dir() else entry.name
            yield cfp.read(source), int(entry.optima["own_limits"])


def exactly(cells):
    return cfp.Limits(min_cells=cells, max_cells=cells)


def limits_of(name, case):
    """The limits of one of the catalogue's cases."""
    at_paper = exactly(cfp.instances.catalogue()[name].paper_cells)
    return {"free": cfp.Limits(), "residual": RESIDUAL, "paper_cells": at_paper, "sized": SIZED}[
        case
    ]


def optimum(name, case="free"):
    return float(cfp.instances.catalogue()[name].optima[case])

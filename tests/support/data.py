"""The public benchmark files, which live beside the checkout and are not part of it."""

import csv
import os
from pathlib import Path

import pytest

import cfp

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("CFP_TEST_DATA", ROOT.parent / "shared" / "data"))
CLASSIC = [f"a{number:02}" for number in range(1, 36)]
RESIDUAL = cfp.Limits(min_machines=0, min_parts=0)
SIZED = cfp.Limits(min_machines=2, max_machines=8, min_parts=2)

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no benchmark data in {DATA}")


def classic(name):
    return cfp.read(DATA / "classic" / f"{name}.txt")


def published():
    """The published figures of the classic instances, by name."""
    with (DATA / "classic.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def boctor():
    """Each Boctor case with its proven number of exceptions."""
    for entry in cfp.instances.catalogue().values():
        if entry.collection == "boctor":
            yield cfp.read(DATA / "boctor" / entry.file), int(entry.optima["own_limits"])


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

"""Set B and CP-Lib are proven at their published values."""

import csv

import pytest

import cfp
from support.data import DATA, RESIDUAL, needs_data, optimum

pytestmark = needs_data


@pytest.mark.parametrize("case", ["free", "residual"])
def test_set_b(case):
    names = [e.name for e in cfp.instances.catalogue().values() if e.collection == "set-b"]
    assert len(names) == 32
    for name in names:
        limits = RESIDUAL if case == "residual" else None
        result = cfp.solve(cfp.read(DATA / "set-b" / f"{name}.txt"), limits=limits, time_limit=200)
        assert (name, result.status, result.value) == (name, "optimal", optimum(name, case))


@pytest.mark.long
def test_cp_lib_by_edits():
    with (DATA / "cplib.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["name"].startswith("Wang")]
    assert len(rows) == 12
    for row in rows:
        instance = cfp.read(DATA / "cplib" / f"{row['name']}.txt")
        result = cfp.solve(instance, objective="edits", limits=RESIDUAL, time_limit=200)
        assert (result.status, result.value) == ("optimal", int(row["edits"])), row["name"]
        assert result.value == result.metrics.exceptions + result.metrics.voids
        assert cfp.evaluate(instance, result).certificate_check in ("optimal", "bound")

"""A shop from routings, a log or a plant."""

import csv
import json
from collections import defaultdict
from datetime import datetime

import pandas as pd
import pytest

import cfp
from support.data import DATA, needs_data

LOG = DATA / "plants" / "production_log.csv"
MACHINES = DATA / "plants" / "production_machines.csv"
WEEK = {"period": 168, "worker_hours": 40, "cells": 4, "dates": "2012-01-23..2012-01-29"}
ROUTINGS = """Part,Family,Step,Machine,Run time (min),Setup (min),Demand
hub,round,10,saw,6,30,20
hub,round,20,lathe 1,12,60,20
hub,round,30,lathe 2,3,15,20
hub,round,40,test,1,0,20
pin,round,10,saw,3,45,40
pin,round,20,wash,0,0,40
lid,flat,10,press,9,0,10
lid,flat,10,saw,30,0,10
"""
TYPES = "Machine,Type,Shared\nsaw,,\nlathe 1,lathe,\nlathe 2,lathe,\npress,,\nwash,,\ntest,,yes\n"
BOOKINGS = """Order,Part,Machine,Start,End,Operator
A,hub,saw,2024-03-01 08:00,2024-03-01 10:00,Ann
A,hub,lathe,2024-03-03 22:00,2024-03-04 04:00,Bo
B,hub,saw,2024-03-04 08:00,2024-03-04 09:30,Bo
B,hub,lathe,2024-03-05 23:00,2024-03-06 01:00,Cy
C,pin,saw,2024-03-07 08:00,2024-03-07 09:00,Cy
C,pin,lathe,2024-03-07 10:00,2024-03-07 11:00,Di
"""
SKILLS = {"Ann": ["saw", "lathe"], "Bo": ["press"]}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    workers = 'Worker,Skills,Hours\nAnn,"saw, lathe 1",30\nBo,press,\n'
    texts = {"routings": ROUTINGS, "types": TYPES, "workers": workers, "log": BOOKINGS}
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def from_routings(**options):
    usual = {"period": 40, "cells": 2, "machines": "types.csv", "workers": "workers.csv"}
    return cfp.read_shop("routings.csv", **usual | options)


def test_routings_become_jobs_and_what_is_left_out_is_said(files):
    shop = from_routings(worker_hours=35)
    data = shop.to_dict()
    assert data["jobs"] == {
        "hub": {"family": "round", "times": {"saw": 2, "lathe": 5}},
        "pin": {"family": "round", "times": {"saw": 2}},
        "lid": {"family": "flat", "times": {"press": 1.5}},
    }
    assert data["setups"] == {"round": {"saw": 0.75, "lathe": 1}, "flat": {}}
    assert data["machines"] == {"saw": 1, "lathe": 2, "press": 1, "wash": 1}
    assert (data["workers"], data["worker_hours"]) == (SKILLS, {"Ann": 30, "Bo": 35})
    told = " ".join(shop.assumptions)
    for text in ("shared 'test'", "fastest was taken, for 1 step", "no time: 1 step", "any size"):
        assert text in told
    assert cfp.read_shop(data).fingerprint == shop.fingerprint
    assert from_routings(family_column="none").jobs["hub"].family == "hub"


@pytest.mark.parametrize(
    "table",
    [
        "Operator;Machine\nAnn;SAW\nAnn;lathe\nBo;press\n",
        "Employee,saw,lathe 2,press,Notes\nAnn,x,3,,new\nBo,,0,yes,\n",
        "Name,Skill 1,Skill 2\nAnn,saw,lathe\nBo,press,-\n",
    ],
)
def test_skills_are_a_list_or_a_matrix(files, table):
    (files / "workers.csv").write_text(table)
    assert from_routings().to_dict()["workers"] == SKILLS


def test_a_plant_and_frames_make_a_shop(files):
    plant = cfp.read_plant("routings.csv", "types.csv", hours=100)
    workers = pd.DataFrame({"Worker": ["Ann", "Bo"], "Skills": ["saw; lathe 1", "press"]})
    shop = cfp.read_shop(plant, period=40, cells=2, workers=workers)
    # A plant has its setups in its times.
    assert shop.to_dict()["jobs"]["hub"]["times"] == {"saw": 2.5, "lathe": 6.25}
    assert shop.to_dict()["workers"] == SKILLS


def test_dates_take_the_work_of_those_days_and_the_skills_of_the_whole_log(files):
    data = cfp.read_shop("log.csv", period=48, cells=1, dates="2024-03-04..2024-03-05").to_dict()
    assert {name: job["times"] for name, job in data["jobs"].items()} == {
        "A": {"lathe": 4},
        "B": {"saw": 1.5, "lathe": 1},
    }
    assert data["workers"] == {"Bo": ["lathe", "saw"], "Cy": ["lathe", "saw"]}


def test_a_table_of_hours_alone_takes_its_skills_from_the_log(files):
    (files / "workers.csv").write_text("Worker,Hours\nann,20\nDi,7.5\nEd,40\n")
    shop = cfp.read_shop("log.csv", period=40, cells=1, workers="workers.csv")
    assert shop.workers == {"ann": ("saw",), "Di": ("lathe",), "Ed": ()}
    assert (shop.hours_of("Di"), "'Ed' at no machine" in " ".join(shop.warnings)) == (7.5, True)


def test_a_drafted_project_plans_and_its_plan_is_checked(files, cli):
    assert cli("inspect", "log.csv", "--out", "plant.toml")[0] == 0
    project = files / "plant.toml"
    assert 'worker = "Operator"' in project.read_text()
    design = '[design]\nperiod = 8\ncells = 2\nmax_workers = 2\ndates = "2024-03-01..2024-03-04"'
    (files / "crew.csv").write_text("Who,Can\nAnn,saw\nBo,lathe\n")
    table = '[workers]\nfile = "crew.csv"\ncolumns = { worker = "Who", machine = "Can" }\n'
    project.write_text(project.read_text().replace("[design]", table + design))
    planned = json.loads(cli("virtual", project, "--out", "plan.json", "--json")[1])
    assert (planned["status"], planned["work"]) == ("optimal", 9.5)
    assert json.loads(cli("evaluate", project, "plan.json", "--json")[1])["violations"] == []
    assert cli("evaluate", project, "plan.json", "--worker-hours", 5)[0] == 3
    assert cli("plant", project)[0] == 0
    assert cli("export", "log.csv", "--period", 8, "--cells", 2, "--out", "shop.lp")[0] == 0
    assert "nomden" in (files / "shop.lp").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("log.csv", "needs --period"),
        ("log.csv --period 8", "needs --cells"),
        ("log.csv --period 8 --cells 1 --worker-hours 9", "--worker-hours is more than the period"),
        ("log.csv --period 8 --cells 1 --dates March", "--dates takes the first day and the last"),
        ("log.csv --period 8 --cells 1 --dates 2024-02-30..2024-03-01", "--dates takes"),
        ("log.csv --period 8 --cells 1 --dates 2023-01-01..2023-01-07", "goes from 2024-03-01 to"),
        ("log.csv --period 8 --cells 1 --worker-column none", "nothing says who can run"),
        ("log.csv --period 8 --cells 1 --worker-column Who", "unknown column 'Who'"),
        ("log.csv --period 8 --cells 1 --family-column Machine", "'A' is in several families"),
        ("routings.csv --period 8 --cells 1 --dates 2024-03-01..2024-03-02", "--dates needs a log"),
        ("routings.csv --period 8 --cells 1 --workers workers.csv", "30 is more than the period"),
        (
            "routings.csv --period 8 --cells 1 --workers types.csv",
            "types.csv: a workers table needs",
        ),
        ("demo-shop --dates 2024-03-01..2024-03-02", "this is a shop already"),
    ],
)
def test_bad_input_is_explained(files, cli, flags, cause):
    status, _, errors = cli("virtual", *flags.split())
    assert (status, cause in " ".join(errors.split())) == (2, True), errors


def test_a_shops_own_fields_give_way_to_options():
    shop = cfp.read_shop("demo-shop", cells=1, worker_hours=240)
    assert (shop.cells, set(shop.worker_hours.values())) == (1, {240})


def counted_by_hand(first, last):
    with MACHINES.open() as file:
        kinds = {
            r["Machine"]: r["Type"] or r["Machine"] for r in csv.DictReader(file) if not r["Shared"]
        }
    times, skills, present = defaultdict(float), defaultdict(set), set()
    with LOG.open() as file:
        for row in (row for row in csv.DictReader(file) if row["Resource"] in kinds):
            kind = kinds[row["Resource"]]
            start, end = (
                datetime.strptime(row[f"{each} Timestamp"], "%Y/%m/%d %H:%M:%S.%f")
                for each in ("Start", "Complete")
            )
            skills[row["Worker ID"]].add(kind)
            hours = (min(end, last) - max(start, first)).total_seconds() / 3600
            if hours > 0:
                times[row["Case ID"], row["Part Desc."], kind] += hours
            if hours > 0 or first <= start < last:
                present.add(row["Worker ID"])
    return times, {worker: skills[worker] for worker in present}


@needs_data
@pytest.mark.parametrize(
    ("dates", "span"),
    [
        (WEEK["dates"], (datetime(2012, 1, 23), datetime(2012, 1, 30))),
        (None, (datetime.min, datetime.max)),
    ],
)
def test_the_real_logs_jobs_times_and_skills_equal_an_independent_count(dates, span):
    shop = cfp.read_shop(LOG, machines=MACHINES, **WEEK | {"dates": dates})
    times, skills = counted_by_hand(*span)
    found = {
        (name, job.family, m): float(t)
        for name, job in shop.jobs.items()
        for m, t in job.times.items()
    }
    assert found == pytest.approx(dict(times))
    assert {worker: set(kinds) for worker, kinds in shop.workers.items()} == skills
    assert (shop.machines["Turning & Milling"], sum(shop.machines.values())) == (5, 27)


@needs_data
@pytest.mark.long
@pytest.mark.parametrize(
    "flags",
    [
        "--period 168 --worker-hours 40 --dates 2012-01-23..2012-01-29",
        "--period 2160 --worker-hours 500",
    ],
)
def test_the_real_log_is_planned_and_its_plan_survives_evaluate(cli, tmp_path, flags):
    flags = ["--machines", MACHINES, "--cells", 4, "--max-workers", 8, *flags.split(), "--json"]
    plan = tmp_path / "plan.json"
    planned = json.loads(cli("virtual", LOG, *flags, "--time-limit", 5, "--out", plan)[1])
    checked = json.loads(cli("evaluate", LOG, plan, *flags)[1])
    assert 0 < planned["value"] <= planned["bound"]
    assert (checked["value"], checked["violations"]) == (planned["value"], [])

"""However a table misleads, a wrong reading is named, and the first advice puts it right."""

import re
import shlex
from collections import Counter
from datetime import datetime, timedelta
from itertools import cycle

import numpy as np
import pytest

import cfp
from support.misleading import TRICKS, flows_of, make_case
from support.sheets import as_text

ADVICE = re.compile(r"set --(\w+)-column ('[^']*'|[^\s;]*[^\s.;])")


def reading(path, **options):
    """The flows, and the warnings or the refusal."""
    try:
        plant = cfp.read_plant(path, **options)
    except cfp.InputError as refusal:
        return None, [str(refusal)]
    return flows_of(plant), plant.warnings


def outcome(path, case):
    path.write_text(case.text, "utf-8")
    flows, said = reading(path)
    if flows == case.flows:
        return "right"
    if not any(title in text for title in case.titles for text in said):
        return "unnamed" if said else "silent"
    advice = ADVICE.search(said[0])
    if advice is None:
        return "no advice" if case.can_be_read else "told that it cannot be read"
    options = {f"{advice[1]}_column": shlex.split(advice[2])[0]}
    return "advised rightly" if reading(path, **options)[0] == case.flows else "advised wrongly"


@pytest.mark.parametrize("count", [135, pytest.param(1000, marks=pytest.mark.long)])
def test_a_wrong_reading_names_the_column_and_its_advice_is_right(tmp_path, count):
    tricks = list(TRICKS)
    cases = (make_case(seed, tricks[seed % len(tricks)]) for seed in range(count))
    outcomes = Counter(outcome(tmp_path / "a.csv", case) for case in cases)
    assert outcomes["silent"] == outcomes["unnamed"] == 0
    astray = outcomes["advised wrongly"] + outcomes["no advice"]
    assert outcomes["advised rightly"] >= max(19 * astray, count / 4)


@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.long)])
def test_a_clean_table_is_read_and_seldom_doubted(tmp_path, count):
    doubted = 0
    for seed in range(count):
        case = make_case(seed)
        (tmp_path / "a.csv").write_text(case.text, "utf-8")
        flows, said = reading(tmp_path / "a.csv")
        assert flows == case.flows, seed
        doubted += bool(said)
    assert doubted <= 0.05 * count


def log_of_lots(count, title):
    """Two products, whose lots overlap in time."""
    routes = {"hub": ["saw", "mill", "oven"], "pin": ["saw", "lathe", "wash", "oven"]}
    rows = [
        (datetime(2025, 1, 1) + timedelta(hours=lot + 2.5 * step), part, machine, f"L-{lot}")
        for lot, part in zip(range(count), cycle(routes))
        for step, machine in enumerate(routes[part])
    ]
    return as_text([("Start", "Part", "Machine", title), *sorted(rows)])


@pytest.mark.parametrize("lots", [12, 2000])
def test_mixed_lots_are_found_in_a_log_of_any_length(tmp_path, lots):
    (tmp_path / "a.csv").write_text(log_of_lots(lots, "qqz"))
    assert "set --order-column qqz" in reading(tmp_path / "a.csv")[1][0]
    assert not reading(tmp_path / "a.csv", order_column="qqz")[1]


def test_a_project_is_advised_in_its_own_keys_unless_it_has_decided(tmp_path):
    (tmp_path / "a.csv").write_text(log_of_lots(12, "qqz"))
    project = '[routings]\nfile = "a.csv"\n[routings.columns]\n'
    project += 'part = "Part"\nmachine = "Machine"\nsequence = "Start"\n'
    (tmp_path / "a.toml").write_text(project)
    assert 'say `order = "qqz"`' in reading(tmp_path / "a.toml")[1][0]
    (tmp_path / "a.toml").write_text(project + "order = []")
    assert not reading(tmp_path / "a.toml")[1]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_blank_date_is_not_taken_for_a_time_of_day(tmp_path):
    draw = np.random.default_rng(0)
    machines = ["saw", "mill", "drill", "oven", "press"]
    rows = [
        ["axle", f"o{order}", str(machine), f"2024-03-{day + 1:02}"]
        for order in range(30)
        for day, machine in enumerate(draw.permutation(machines))
    ]
    rows[7][3] = ""
    lines = ["Part,Order,Machine,Date", *map(",".join, rows)]
    (tmp_path / "log.csv").write_text("\n".join(lines))
    assert "in different orders" in " ".join(cfp.read_plant(tmp_path / "log.csv").warnings)

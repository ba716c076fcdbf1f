"""However a table misleads, a wrong reading is named, and the first advice puts it right."""

import re
import shlex
from collections import Counter

import pytest

import cfp
from support.misleading import TRICKS, flows_of, make_case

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

"""What a result tells a manager to do: each step, what it saves, and what the cells are."""

import csv
import json
from pathlib import Path

import pytest

import cfp
from cfp.driver.plant import finishing
from cfp.models.plant.routing import flows
from support.data import DATA, ROOT, needs_data

TWO = cfp.Limits(max_machines=2)


def plant(machines, **routes):
    """Each part is its volume and its machines, as in `hub=(10, "saw mill")`."""
    parts = [
        {"name": name, "volume": volume, "routes": [[{each: 1} for each in route.split()]]}
        for name, (volume, route) in routes.items()
    ]
    return cfp.read_plant({"machines": machines, "parts": parts})


def moves(result):
    return {
        (each.name or each.machine, each.origin, result.cells[each.to - 1].place)
        for each in result.actions
    }


LATHES = {
    "lathe": {"count": 2, "names": ["L1", "L2"], "today": ["A", "B"]},
    "saw": {"today": "A", "fixed": True},
    "mill": {"today": "B", "fixed": True},
}
BOTH = {"hub": (10, "saw lathe"), "pin": (10, "lathe mill")}


@pytest.mark.parametrize("pin", ["L1=B", "lathe@A=B"])
def test_two_copies_that_change_places_for_a_pin_are_both_listed(pin):
    result = cfp.solve_plant(plant(LATHES, **BOTH), limits=TWO, pin=[pin])
    assert {cell.place: cell.names for cell in result.cells} == {"A": ("L2",), "B": ("L1",)}
    assert moves(result) == {("L1", "A", "B"), ("L2", "B", "A")}
    assert "Relocate 2 machines" in str(result)
    assert moves(cfp.evaluate(result.plant, result)) == moves(result)


def test_a_pinned_copy_is_never_the_one_that_is_bought(tmp_path):
    limits = cfp.Limits(max_machines=3)
    result = cfp.solve_plant(plant(LATHES, **BOTH), limits=limits, pin=["L1=B", "L2=B"], buy=1)
    assert moves(result) == {("L1", "A", "B"), ("lathe", None, "A")}
    result.save(tmp_path / "placement.csv")
    rows = csv.DictReader((tmp_path / "placement.csv").read_text("utf-8-sig").splitlines())
    assert [(row["Machine"], row["Place"]) for row in rows if row["Bought"]] == [("lathe", "A")]


def test_named_copies_that_a_placement_swaps_count_as_relocations():
    cells = [["saw", "L2"], ["mill", "L1"]]
    result = cfp.evaluate(plant(LATHES, **BOTH), cells, relocate=1)
    assert result.violations == ("2 machines relocated, but the limit is 1",)


def test_a_purchase_and_a_relocation_each_have_their_own_saving():
    machines = {
        name: {"today": at}
        for name, at in zip(["saw", "mill", "hone", "oven"], "ABCC", strict=True)
    }
    machines |= {"saw": {"today": "A", "fixed": True}, "mill": {"today": "B", "fixed": True}}
    shop = plant(machines, hub=(1000, "saw mill"), pin=(10, "hone saw"))
    result = cfp.solve_plant(shop, limits=cfp.Limits(max_machines=3), buy=1, relocate=1)
    assert [(a.origin, a.value_after, a.saving) for a in result.actions] == [
        (None, 10, 1000),
        ("C", 0, 10),
    ]
    rows = [line.split()[-3:] for line in str(result).splitlines() if line.startswith("   ")]
    assert rows[:2] == [["10", "99%", "1,000"], ["0", "100%", "10"]]


def test_a_swap_between_full_cells_is_one_group_and_its_crowded_floor_is_marked():
    machines = {name: {"today": at} for name, at in zip("abcd", "AABB", strict=True)}
    result = cfp.solve_plant(plant(machines, x=(9, "a c"), y=(5, "b d")), limits=TWO)
    first, second = result.actions
    assert (first.group, second.group, second.breaks) == (1, 1, ())
    assert "has 3 machines, 1 too many" in first.breaks[0]
    assert "steps 1 and 2 go together; breaks a limit" in str(result)


def test_the_machine_that_makes_room_leaves_first():
    machines = {name: {"today": at} for name, at in zip("abc", "AAB", strict=True)}
    machines["a"]["fixed"] = True
    result = cfp.solve_plant(plant(machines, x=(9, "a c"), y=(1, "a b")), limits=TWO, pin="b=D")
    steps = [(a.machine, a.saving, a.group, a.breaks) for a in result.actions]
    assert steps == [("b", -1, 1, ()), ("c", 9, 1, ())]


@pytest.fixture(scope="module")
def real_shop():
    folder = DATA / "plants"
    return cfp.read_plant(folder / "production_log.csv", folder / "production_machines.csv")


@needs_data
def test_the_real_shops_steps_keep_the_limits_and_never_end_a_group_with_more_traffic(real_shop):
    result = cfp.solve_plant(real_shop, limits=cfp.Limits(max_machines=8), time_limit=120)
    ends = list({action.group: action for action in result.actions}.values())
    values = [result.baseline.value, *(action.value_after for action in ends)]
    assert values == sorted(values, reverse=True)
    assert len(ends) > len(result.actions) / 2
    assert not any(action.breaks for action in ends)
    assert "gain next to nothing" in str(result)


@needs_data
def test_the_real_shops_cells_are_called_what_they_are(real_shop):
    result = cfp.solve_plant(real_shop, limits=cfp.Limits(max_machines=8), relocate=3)
    assert "its 1 cell, 3 departments and 11 machines that stand alone, 59% less" in str(result)
    assert result.caution.startswith("One cell has ")
    assert result.caution in str(result)
    assert result.caution == result.to_dict()["caution"]


def test_a_sweep_sets_its_advised_point_against_today():
    machines = {name: {"today": at} for name, at in zip("abcde", "AAAAB", strict=True)}
    shop = plant(machines, x=(100, "a b c d"), y=(10, "d e"))
    opening = str(cfp.sweep_plant(shop, "max_machines", [1, 2, 3])).splitlines()[0]
    assert "the knee of the curve, it is 110: more than today's layout (10)." in opening
    assert "% less" not in opening


def test_a_sweep_keeps_its_finished_values_at_a_size_limit(cli):
    Path("plant.json").write_text(json.dumps(plant(LATHES, **BOTH).to_dict()))
    sweep = cfp.sweep_plant("plant.json", "buy", [0, 1, 1999], limits=TWO)
    assert list(sweep.results) == [0, 1]
    assert "It ends before 1,999, where the plant has 2,003 machines" in str(sweep)


@pytest.mark.parametrize("fault", [cfp.TooLargeError("it is too large"), KeyboardInterrupt()])
def test_a_sweep_over_cells_keeps_its_finished_values(monkeypatch, fault):
    def solve(instance, limits):
        if limits.max_cells == 3:
            raise fault
        return cfp.solve(instance, limits=limits)

    monkeypatch.setitem(cfp.sweep_cells.__globals__, "solve", solve)
    sweep = cfp.sweep_cells(cfp.read("demo"), [2, 3])
    assert list(sweep.results) == [2]
    assert sweep.interrupted or "ends before 3, where it is too large" in str(sweep)


@pytest.mark.parametrize(
    "option", ["min-machines", "max-machines", "cells", "min-cells", "max-cells", "relocate", "buy"]
)
def test_a_huge_number_is_an_answer_or_an_error(cli, option):
    Path("plant.json").write_text(json.dumps(plant(LATHES, **BOTH).to_dict()))
    cli("plant", "plant.json", "--max-machines", 2, "--out", "best.json")
    more = ["--relocate", 1] * (option != "relocate")
    for command in (["plant", "plant.json"], ["evaluate", "plant.json", "best.json"]):
        status, output, errors = cli(*command, *more, f"--{option}", 10**20)
        assert status in (0, 2, 3)
        assert output or "Error" in errors


MILLS = {"saw": {}, "mill": {"count": 2, "hours": 100}}


def test_with_other_volumes_a_saved_placement_is_routed_afresh(cli):
    Path("plant.json").write_text(json.dumps(plant(MILLS, hub=(120, "saw mill")).to_dict()))
    Path("next-year.csv").write_text("Part,Demand\nhub,170\n")
    cli("plant", "plant.json", "--max-machines", 2, "--method", "colgen", "--out", "best.json")
    status, output, _ = cli("evaluate", "plant.json", "best.json", "--demand", "next-year.csv")
    assert (status, "moves 70 units" in output) == (0, True)
    assert "for other volumes than these, so the work was routed afresh" in output


def test_under_another_max_load_a_saved_placement_is_routed_afresh():
    best = cfp.solve_plant(plant(MILLS, hub=(120, "saw mill")), limits=TWO)
    again = cfp.evaluate(best.plant, best, max_load=0.7)
    assert (again.value, again.violations) == (pytest.approx(50), ())


def test_a_result_that_release_0_2_saved_for_a_log_says_that_the_reading_changed():
    saved = ROOT / "tests" / "fixtures" / "format-1" / "log"
    result = cfp.evaluate(cfp.read_plant(saved / "log.csv"), saved / "result.json")
    assert (result.value, result.baseline.value, result.violations) == (60, 155, ())
    assert "their reading has changed since cfp 0.2.0" in result.notes[0]


def wasteful():
    """A saved result in which half of the work takes the far mill for no reason."""
    shop = plant(MILLS, hub=(120, "saw mill"))
    saved = cfp.solve_plant(shop, limits=TWO).to_dict()
    for flow in saved["flows"]:
        flow["volume"] = 60
    return shop, saved | {"value": 60, "certificate": None}


def test_the_last_step_has_its_floors_best_traffic_whatever_the_flows():
    result = cfp.evaluate(*wasteful())
    assert (result.value, result.relocations[-1].value_after) == pytest.approx((60, 20))
    assert "Other flows on this placement move only 20." in result.notes


@pytest.mark.parametrize("has_time", [True, False])
def test_flows_that_a_method_left_unfinished_are_mended_or_flagged(monkeypatch, has_time):
    def hurried(network, copies, *_, **__):
        """As when time runs out: the flows fit, but half of them take each mill."""
        found = best_flows(network, copies, lambda: False)
        design = found.design._replace(share=found.design.share * 0 + 1 / len(found.design.share))
        return found._replace(design=design, moved=design.moved(network), bound=0)

    best_flows = flows.best_flows
    monkeypatch.setattr("cfp.models.plant.postprocess.tidying.best_flows", hurried)
    monkeypatch.setattr(finishing, "levelled", lambda _, design, __: (design, True))
    if not has_time:
        monkeypatch.setattr(finishing, "best_flows", hurried, raising=False)
    result = cfp.solve_plant(plant(MILLS, hub=(120, "saw mill")), limits=TWO, method="search")
    last = result.relocations[-1].value_after
    assert last == (pytest.approx(20) if has_time else None)
    assert has_time or "best flows on this floor" in " ".join(result.notes)

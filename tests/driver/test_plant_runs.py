"""What a run on a plant claims of purchases and of today's layout, and what it keeps on Ctrl-C."""

import json
import signal
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pytest

import cfp
from cfp.core import clock
from cfp.core.plant.problem import PlantProblem
from cfp.report.plant import facts
from support.plants import long_route_plant, scattered_plant

FIVES = cfp.Limits(max_machines=5)


def tight_plant(seed):
    return cfp.instances.planted_plant(
        8, 13, 2, strays=0.3, alternatives=0.3, load=0.97, seed=seed
    )[0]


@pytest.mark.parametrize(("seed", "saved"), [(19, 108), (4, 39)])
def test_a_saving_is_set_against_the_proven_best_without_buying(seed, saved):
    result = cfp.solve_plant(tight_plant(seed), limits=FIVES, buy=1, time_limit=120)
    alone = cfp.solve_plant(tight_plant(seed), limits=FIVES, time_limit=120)
    assert result.without_buying == result.without_buying_bound == pytest.approx(alone.value)
    assert round(result.without_buying - result.value) == saved
    assert f"which saves {facts.amount(result.without_buying - result.value)} of" in str(result)


def test_an_unproven_saving_is_a_range():
    result = cfp.solve_plant(tight_plant(19), limits=FIVES, buy=1, method="search")
    assert (result.without_buying_bound, result.without_buying_status) == (0, "feasible")
    assert "saves between 0 and " in str(result)
    result = replace(result, value=500, bound=450.5, without_buying=700, without_buying_bound=600.7)
    assert "saves between 100 and 250," in facts.purchases(result)


def test_a_purchase_that_no_layout_can_do_without_is_said_to_be_so():
    parts = [{"name": "p", "volume": 3, "routes": [[{"A": 1}, {"B": 1}]]}]
    result = cfp.solve_plant({"machines": {"A": {"hours": 2}, "B": {}}, "parts": parts}, buy=1)
    assert "1 × A; with no purchase, no layout can work" in str(result)


@pytest.mark.parametrize("method", ["milp", "auto"])
def test_a_huge_volume_beside_small_ones_gives_no_false_proof(method):
    routes = {
        1e11: [{"a": 1.2e-9}, {"a": 0}],
        1e5: [{m: 0} for m in "cdeb"],
        3: [{"e": 0}, {"c": 0}],
    }
    parts = [{"name": str(v), "volume": v, "routes": [route]} for v, route in routes.items()]
    machines = {"a": {"count": 2, "hours": 100}} | {name: {} for name in "bcde"}
    options = {"method": method, "limits": cfp.Limits(max_machines=3), "start": "none"}
    result = cfp.solve_plant({"machines": machines, "parts": parts}, **options)
    assert (result.status, result.value) == ("optimal", pytest.approx(100_000, rel=1e-6))


@pytest.mark.long
def test_todays_layout_is_routed_on_the_runs_clock_and_left_out_if_that_runs_out(monkeypatch):
    def jump_ahead(point):
        nonlocal ahead
        ahead += 1000 * (point.stage == "today's layout")

    ahead, real = 0, clock.now
    monkeypatch.setattr(clock, "now", lambda: real() + ahead)
    plant = scattered_plant(kinds=8, copies=4, places=4, parts=600)
    options = {"method": "search", "params": {"rounds": 1}, "time_limit": 1100}
    cut, whole = (
        cfp.solve_plant(plant, progress=jump_ahead, **options),
        cfp.solve_plant(plant, **options),
    )
    assert (cut.status, cut.baseline, cut.seconds > 1000) == ("feasible", None, True)
    assert "the run ended before its best flows were known" in " ".join(cut.notes)
    assert whole.baseline.is_today


def test_a_result_is_never_worse_than_a_today_that_meets_the_limits():
    plant, cells = cfp.instances.planted_plant(60, 300, alternatives=0, load=0.01)
    data = plant.to_dict()
    for name, machine in data["machines"].items():
        machine["today"] = [
            str(n) for n, cell in enumerate(cells) for _ in range(cell.get(name, 0))
        ]
    result = cfp.solve_plant(data, method="search", time_limit=0)
    assert result.value <= result.baseline.value


def test_ctrl_c_while_solving_without_purchases_keeps_that_layout():
    def press_once(point):
        if point.stage == "without buying" and point.value and not pressed:
            pressed.append(point.value)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    result = cfp.solve_plant("demo-plant", buy=1, progress=press_once, time_limit=None)
    assert (result.interrupted, result.value <= pressed[0]) == (True, True)


@pytest.mark.parametrize(
    ("owner", "name"), [(PlantProblem, "result"), (cfp.PlantResult, "__str__")]
)
def test_ctrl_c_after_the_solve_still_prints_and_saves(cli, monkeypatch, owner, name):
    def pressing(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return usual(*arguments, **options)

    usual = getattr(owner, name)
    monkeypatch.setattr(owner, name, pressing)
    status, text, _ = cli("plant", "demo-plant", "--time-limit", 0, "--out", "p.json")
    assert (status, text.startswith("This layout moves")) == (130, True)
    assert json.loads(Path("p.json").read_text())["cells"]


def test_memory_does_not_grow_with_the_longest_route_times_the_widest_step():
    cfp.solve_plant("demo-plant", method="search", time_limit=0)
    plant = cfp.read_plant(long_route_plant(kinds=50, copies=4, steps=20_000))
    tracemalloc.start()
    try:
        result = cfp.solve_plant(plant, method="search", time_limit=0, threads=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.status, peak < 40e6) == ("feasible", True)

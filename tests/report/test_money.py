"""The report in metres and money, and the commands that give it."""

import html
import json
import re
from pathlib import Path

import openpyxl
import pytest

import cfp
from support.sites import least_value, random_site

DEMO = ("demo-floor", "--objective", "cost", "--handling-cost", 0.01, "--horizon", 3)
ROUTE = [{"saw": 1}, {"lathe": 1}, {"test": 0}]
TINY = {
    "currency": "€",
    "places": {"<A>": {"x": 0, "y": 0}, "B $1": {"x": 30, "y": 0}, "C": {"x": 30, "y": 10}},
    "machines": {
        "saw": {"today": "<A>", "move_cost": 4000, "hours": 1250},
        "lathe": {"today": "B $1", "move_cost": 25000, "hours": 2000},
        "test": {"today": "C", "shared": True},
    },
    "parts": [{"name": "shaft", "volume": 1000, "routes": [ROUTE]}],
}


def solved(plant=TINY, **options):
    options = {"objective": "cost", "handling_cost": 0.1, "horizon": 3} | options
    return cfp.solve_plant(plant, limits=cfp.Limits(max_machines=2), **options)


def page_of(result, tmp_path):
    result.save(tmp_path / "page.html")
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def test_it_opens_with_the_money_and_draws_the_floor(tmp_path):
    result = solved()
    assert str(result).startswith(
        "Spend €4,000 to relocate 1 machine. That saves €3,000 a period in handling, and pays back "
        "in 1.4 periods. Over 3 periods, handling and the investment come to €7,000, 42% less than "
        "today's layout (€12,000). Proven best: no layout within these limits costs less."
    )
    assert "demand can grow by 25% before saw runs out of hours" in str(result)
    assert (result.relocations[0].cost, len(result.relocations[0])) == (4000, 6)
    assert result.baseline_traffic == (("<A>", "B $1", 1000), ("B $1", "C", 1000))
    page = page_of(result, tmp_path)
    order = [page.index(text) for text in ("to spend", "What to do", "The floor, before and after")]
    assert order == sorted(order)
    assert "<A>" not in page
    for kind in ("png", "svg", "pdf"):
        result.save(tmp_path / f"floor.{kind}")


def test_a_relocation_that_does_not_pay_is_not_advised():
    assert str(solved(horizon=1)).startswith("Spend nothing: every machine stays where it is.")
    # At 4/3 periods it just breaks even.
    assert solved(horizon=4, handling_cost=1 / 30).relocations == ()


def test_a_floor_with_no_coordinates_is_drawn_from_its_distances(tmp_path):
    distances = {"<A>": {"B $1": 30, "C": 40}, "B $1": {"C": 10}}
    page = page_of(solved(TINY | {"places": {}, "distances": distances}), tmp_path)
    assert "they are drawn from their distances" in page


def test_money_needs_no_places_and_places_no_money():
    result = solved(TINY | {"places": {}}, handling_cost=2)
    assert (result.distance, result.saving, result.payback, result.value) == (None, 2000, 2, 4000)
    bare = {
        name: {k: v for k, v in m.items() if k != "move_cost"}
        for name, m in TINY["machines"].items()
    }
    result = solved(TINY | {"machines": bare}, objective="distance", handling_cost=None)
    assert (result.distance, result.investment, result.saving, result.payback) == (0, *[None] * 3)


def number_in(text):
    return float(re.search(r"-?[\d,]*\.?\d+(e-?\d+)?", text)[0].replace(",", ""))


@pytest.mark.parametrize("seed", range(0, 40, 10))
def test_each_sum_in_the_report_is_the_results_own(seed, tmp_path):
    """The result's figures are recounted where the methods are tested."""
    for case in filter(least_value, map(random_site, range(seed, seed + 10))):
        result = case.solve("auto")
        page = html.unescape(page_of(result, tmp_path))
        shown = {"to spend": result.investment, "(?:less|more) for handling": result.saving}
        for label, figure in shown.items():
            found = re.search(rf"<b>([^<]*)</b>{label}", page)
            assert (found and number_in(found[1])) == (
                figure if figure is None else pytest.approx(abs(figure), rel=0.05)
            )
        result.save(tmp_path / "plan.xlsx")
        header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Relocations"].values
        for title, total in (("Cost", result.investment), ("Saves per period", result.saving)):
            if title in header and total is not None:
                parts = [row[header.index(title)] for row in rows]
                assert sum(parts) == pytest.approx(total, rel=1e-5, abs=1e-6 * max(map(abs, parts)))
        again = cfp.evaluate(
            result.plant, tmp_path / "plan.xlsx", limits=case.limits, **case.options
        )
        assert (again.violations, again.value) == ((), pytest.approx(result.value, rel=1e-5))


def test_the_demo_through_every_command(cli):
    status, text, _ = cli("plant", *DEMO, "--budget", 10000, "--json", "--out", "plan.json")
    result = json.loads(text)
    assert (status, result["status"], result["budget"]) == (0, "optimal", 10000)
    assert result["investment"] == sum(each["cost"] for each in result["relocations"]) <= 10000
    assert result["value"] == pytest.approx(0.03 * result["distance"] + result["investment"])
    scored = json.loads(cli("evaluate", "demo-floor", "plan.json", "--json")[1])
    assert scored["value"] == pytest.approx(result["value"])
    status, text, _ = cli("evaluate", "demo-floor", "plan.json", "--budget", 1000)
    assert (status, "but the budget is 1,000" in text) == (3, True)
    scored = json.loads(
        cli("evaluate", "demo-floor", "plan.json", "--objective", "distance", "--json")[1]
    )
    assert scored["value"] == pytest.approx(result["distance"])
    assert "least cost" in cli("export", *DEMO, "--out", "model.lp")[2]


def test_a_sweep_over_the_budget(cli):
    Path("tiny.json").write_text(json.dumps(TINY))
    flags = "--objective", "distance", "--handling-cost", 0.1, "--max-machines", 2
    outputs = "--out", "sweep.html", "--out", "sweep.xlsx", "--out", "sweep.json"
    status, text, _ = cli(
        "plant", "tiny.json", *flags, "--sweep", "budget=0..30000:10000", *outputs
    )
    points = json.loads(Path("sweep.json").read_text())["sweep"]
    found = [(each["budget"], each["value"], each["investment"]) for each in points]
    assert found == [(0, 40000, 0), (10000, 10000, 4000), (20000, 10000, 4000), (30000, 0, 29000)]
    assert (status, "With a budget of €10,000, the knee of the curve, it is 10,000 m" in text) == (
        0,
        True,
    )
    assert "give it a step" in cli("plant", "tiny.json", "--sweep", "budget=0..30000")[2]


def test_methods_of_ones_own_are_compared_on_cost():
    def together(task):
        assert (task.objective, task.handling_cost) == ("cost", 0.1)
        task.offer([{"machines": {"saw": 1, "lathe": 1}, "place": "C"}])

    options = {"objective": "cost", "handling_cost": 0.1, "limits": cfp.Limits(max_machines=2)}
    plants = {"tiny": cfp.read_plant(TINY)}
    comparison = cfp.compare(plants, [together, "milp", "colgen"], jobs=1, horizon=20, **options)
    runs = {run.method: run for run in comparison.runs}
    assert (runs["milp"].objective, runs["milp"].value) == ("cost", 24000)
    assert runs["together"].value == 29000
    assert "colgen cannot optimise cost" in runs["colgen"].error

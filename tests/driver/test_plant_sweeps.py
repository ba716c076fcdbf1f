"""Sweeps over a plant's relocations, cell size and purchases."""

import itertools
import json
import signal
from pathlib import Path

import openpyxl
import pytest

import cfp
from cfp.driver.plant import sweeping
from support.floors import least_moved, random_floor
from support.needs import needs_browser

MARKUP = "<b>=1+1</b>"
THREE = cfp.Limits(max_machines=3)


@pytest.fixture(scope="module")
def plant():
    """Each relocation saves less than the one before: 100, 10 and 1."""
    pairs = {("A", MARKUP): 100, ("C", "D"): 10, ("E", "F"): 1}
    parts = [{"name": a, "volume": v, "routes": [[{a: 0}, {b: 0}]]} for (a, b), v in pairs.items()]
    machines = {name: {"today": f"={name}"} for pair in pairs for name in pair}
    return cfp.read_plant({"machines": machines, "parts": parts})


@pytest.fixture(scope="module")
def sweep(plant):
    return cfp.sweep_plant(plant, "relocate", [4, 0, 1, 2, 3, 1], limits=THREE)


def test_a_sweep_has_each_value_in_order_and_its_knee(sweep):
    points = {n: (result.value, len(result.relocations)) for n, result in sweep.results.items()}
    assert list(points.items()) == [
        (0, (111, 0)),
        (1, (11, 1)),
        (2, (1, 2)),
        (3, (0, 3)),
        (4, (0, 3)),
    ]
    assert (sweep.knee, sweep.results[3].relocate) == (1, 3)
    assert str(sweep).startswith(
        "With no relocation, the traffic between cells is 111 units: the same as today's layout. "
        "With up to 1 relocation, the knee of the curve, it is 11: 90% less than today's layout "
        "(111). With up to 4 relocations, it is 0: 100% less than today's layout (111). Every "
        "point is proven."
    )


def test_a_flat_or_short_curve_has_no_knee(plant):
    for values in ([3, 4, 5], [0, 1]):
        assert cfp.sweep_plant(plant, "relocate", values, limits=THREE).knee is None


@pytest.mark.parametrize("option", ["relocate", "max-machines", "buy"])
@pytest.mark.long
def test_each_point_equals_exhaustive_search(option):
    for case in map(random_floor, range(8)):
        values = {"relocate": [0, 1, 3], "max-machines": [1, 2, 3], "buy": [0, 1]}[option]
        asked = {"limits": case.limits, "buy": case.buy, **case.policy}
        for n, result in cfp.sweep_plant(case.plant, option, values, **asked).results.items():
            policy = case.policy | {"relocate": result.relocate}
            least = least_moved(case._replace(limits=result.limits, buy=result.buy, policy=policy))
            assert n in (result.relocate, result.limits.max_machines, result.buy)
            assert result.value == (least and pytest.approx(least, rel=1e-6))


def test_the_curve_never_rises_however_short_the_time():
    sweep = cfp.sweep_plant("demo-plant", "relocate", range(12), method="search", time_limit=0.01)
    values = [result.value for result in sweep.results.values()]
    assert all(a >= b for a, b in itertools.pairwise(values))
    assert "may not be the best" in str(sweep)


@pytest.mark.parametrize("is_between_runs", [False, True])
def test_ctrl_c_keeps_the_values_that_are_done(cli, plant, monkeypatch, is_between_runs):
    def pressing(plant, limits, buy, policy, request, earlier):
        def press(point):
            if policy.relocate == 2 and not pressed and (is_between_runs or point.stage):
                pressed.append(True)
                signal.raise_signal(signal.SIGINT)

        if is_between_runs:
            press(None)
        return usual(plant, limits, buy, policy, request._replace(progress=press), earlier)

    usual, pressed = sweeping.drive_plant, []
    monkeypatch.setattr(sweeping, "drive_plant", pressing)
    cfp.write(plant, "plant.json")
    status, text, _ = cli("plant", "plant.json", "--sweep", "relocate=0..8", "--out", "s.json")
    saved = json.loads(Path("s.json").read_text())
    assert (status, saved["interrupted"], "stopped before its end" in text) == (130, True, True)
    values = [each["value"] for each in saved["sweep"]]
    assert (values[:2], len(values)) == ([111, 11], 3 - is_between_runs)


def test_every_output_has_the_curve_and_keeps_labels_as_text(sweep, plant, tmp_path):
    for suffix in ("json", "csv", "xlsx", "svg", "png", "txt"):
        sweep.save(tmp_path / f"s.{suffix}")
    saved = json.loads((tmp_path / "s.json").read_text())
    assert (saved["swept"], saved["knee"], saved["value"]) == ("relocate", 1, 11)
    assert [each["relocate"] for each in saved["sweep"]] == [0, 1, 2, 3, 4]
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert [row[-1] for row in book["Sweep"].values][1:3] in ([None, "knee"], ["", "knee"])
    assert list(book["Relocations"].values)[1][:5] == (1, MARKUP, f"={MARKUP}", "Cell 1 (=A)", 11)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert "Knee: 11" in (tmp_path / "s.svg").read_text()
    assert MARKUP not in sweep._repr_html_()
    for suffix in ("json", "xlsx"):
        assert cfp.evaluate(plant, tmp_path / f"s.{suffix}").value == 11


@needs_browser
def test_the_page_has_the_curve_and_then_what_to_do(sweep, visit):
    page = visit(sweep)
    assert page.locator("h2").all_inner_texts()[:4] == [
        "What each step buys",
        "The layout with up to 1 relocation",
        "What to do",
        "Today's floor and the new one",
    ]
    assert page.locator(".steps td").all_inner_texts()[1:3] == [MARKUP, f"={MARKUP}"]
    assert page.locator(".floor .arrives").all_inner_texts() == [f"{MARKUP} arrives"]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("relocate", "takes an option and a range"),
        ("relocate=5..2", "takes an option and a range"),
        ("relocat=0..2", "did you mean 'relocate'"),
        ("max-machines=0..2", "--max-machines must be a whole number of 1 or more"),
    ],
)
def test_a_bad_sweep_is_refused(cli, text, cause):
    status, _, errors = cli("plant", "demo-plant", "--sweep", text)
    assert (status, cause in errors) == (2, True)


def test_a_project_file_holds_the_options_and_the_command_line_wins(cli, plant):
    cfp.write(plant, "plant.json")
    Path("plant.toml").write_text(
        'format_version = 1\n[routings]\nfile = "plant.json"\nlayout = "json"\n[design]\n'
        'relocate = 2\nmax_load = 0.9\ncount = "trips"\nsweep = "relocate=0..1"\n'
    )
    result = cfp.solve_plant("plant.toml")
    assert (result.value, result.relocate, result.max_load, result.count) == (1, 2, 0.9, "trips")
    assert len(json.loads(cli("plant", "plant.toml", "--json")[1])["sweep"]) == 2
    one = json.loads(cli("plant", "plant.toml", "--relocate", 3, "--json", "--out", "r.json")[1])
    assert (one["value"], one["count"], "sweep" in one) == (0, "trips", False)
    status, text, _ = cli("evaluate", "plant.toml", "r.json")
    assert (status, "3 machines relocated, but the limit is 2" in text) == (3, True)

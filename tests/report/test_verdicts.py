"""What a manager would believe on reading a verdict."""

from dataclasses import replace

import pytest

import cfp
from cfp.report import wording
from cfp.report.plant import facts


@pytest.fixture(scope="module")
def layout():
    parts = [{"name": "p", "volume": 9, "routes": [[{m: 1} for m in "ABCDE"]]}]
    machines = {"A": {"today": "x"}, "B": {}, "C": {}, "D": {}, "E": {"shared": True}}
    return cfp.solve_plant({"machines": machines, "parts": parts})


@pytest.mark.parametrize(
    ("value", "bound", "words"),
    [
        (1759, 12, "Little is proven about how good this layout is: its value is 1,759, and the"),
        (1759, 12, "the best could be as low as 12."),
        (1759, 1700.9, "within 3.4% of it: this layout's value is 1,759, and none can do better"),
        (1759, 1700.9, "than 1,700."),
        (1759.4, 1759.2, "value is 1,759.4, and none can do better than 1,759.2."),
    ],
)
def test_an_unproven_layout_has_both_figures_and_no_praise(layout, value, bound, words):
    assert words in facts.verdict(replace(layout, status="feasible", value=value, bound=bound))


def test_a_bound_is_rounded_away_from_the_value():
    assert wording.figures(0.5, 0.87651) == ("0.5000", "0.8766")


def test_every_problem_says_when_little_is_proven():
    design = replace(cfp.solve(cfp.read("demo")), status="feasible", value=0.2, bound=0.87)
    plan = replace(cfp.solve_virtual("demo-shop", method="ga"), value=100, bound=760)
    assert "its value is 0.2000, and the best could be as high as 0.8700" in str(design)
    assert "Little is proven about how good this plan is" in str(plan)


def test_what_is_assumed_or_not_counted_is_said(layout):
    assert "of the volume, but for trips to shared machines" in str(layout)
    assert "B, C, D: no place given, so set with their type" in str(layout)


def test_a_layout_that_breaks_the_limits_claims_no_saving(layout):
    broken = cfp.evaluate(layout.plant, [list("ABCD")], limits=cfp.Limits(max_machines=2))
    assert (
        facts.verdict(broken)
        == "This layout moves 0 units between its 1 cell. With today's layout, the figure is 27. "
        "It breaks the limits."
    )

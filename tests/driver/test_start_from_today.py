"""Where few machines can move, `auto` tries for a proof from today's floor before it searches."""

import pytest

import cfp
from cfp.auto.plant import schedule, sited

EIGHT = cfp.Limits(max_machines=8)
CASES = {
    "relocations": ("demo-plant", {"limits": EIGHT, "relocate": 2}, 90_000),
    "budget": (
        "demo-floor",
        {"objective": "cost", "handling_cost": 0.01, "horizon": 3, "budget": 20_000},
        286_061.71,
    ),
}


@pytest.mark.parametrize("is_cut_short", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_it_searches_only_if_that_brings_no_proof(monkeypatch, case, is_cut_short):
    plant, options, best = CASES[case]
    seconds = 0 if is_cut_short else 600
    monkeypatch.setattr(schedule, "_PATIENCE_FROM_TODAY", seconds)
    monkeypatch.setattr(sited, "_BRIEF_TREE", (1, seconds))
    stages = set()
    result = cfp.solve_plant(
        plant, **options, time_limit=600, progress=lambda point: stages.add(point.stage)
    )
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert (result.start.source, result.start.value) == ("known layout", result.baseline.value)
    assert ("search" in stages) == is_cut_short


@pytest.mark.parametrize(
    ("case", "change"),
    [
        ("relocations", {"relocate": 4}),
        ("relocations", {"start": "search"}),
        ("relocations", {"params": {"start.patience": 1}}),
        ("relocations", {"pin": ["Washer=Turning"]}),
        ("budget", {"budget": 30_000}),
    ],
)
def test_otherwise_it_starts_from_a_search(case, change):
    plant, options, _ = CASES[case]
    assert cfp.solve_plant(plant, **options | change, time_limit=0.5).start.source == "search"

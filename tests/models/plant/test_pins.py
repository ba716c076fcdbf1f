"""Pinned machines: every method against exhaustive search on the floor that the pins lead to."""

import copy
import json
import os
import random
from collections import Counter

import pytest

import cfp
from support import floors

CASES = int(os.environ.get("CFP_TEST_CASES", "60"))
EIGHT = cfp.Limits(max_machines=8)


def with_random_pins(seed):
    """The case, and the same with those copies already moved and fixed."""
    draw, case = random.Random(f"pins {seed}"), floors.random_floor(seed)
    moved, pins = copy.deepcopy(case.plant), []
    places = [*floors.floor_today(case.plant), "annex"]
    for name, machine in moved["machines"].items():
        for n in range(machine["count"]):
            if not machine["fixed"][n] and draw.random() < 0.25:
                pins.append((name, draw.choice(places), machine["today"][n] or name))
                machine["today"][n], machine["fixed"][n] = pins[-1][1], True
    # A department keeps its name when a pin gives that name to a place.
    for name, machine in moved["machines"].items():
        machine["today"] = [place or name for place in machine["today"]]
    left, decided = case.policy["relocate"], sum(to != origin for _, to, origin in pins)
    asked = case.policy | {"pin": pins, "relocate": None if left is None else left + decided}
    return case._replace(policy=asked), case._replace(plant=moved, before_pins=case.plant)


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(15, CASES, 15))]
)
def test_every_method_agrees_with_exhaustive_search(first):
    for case, moved in map(with_random_pins, range(first, first + 15)):
        least = floors.least_moved(moved)
        for method, options in (("auto", {}), ("milp", {"start": "none"}), ("colgen", {})):
            result = case.solve(method, **options)
            assert not any("Please report" in note for note in result.notes)
            assert result.status == ("infeasible" if least is None else "optimal")
            if least is None:
                continue
            assert result.value == pytest.approx(least, rel=1e-6, abs=1e-7)
            standing = Counter(
                {(m, cell.place): n for cell in result.cells for m, n in cell.machines.items()}
            )
            assert Counter(pin[:2] for pin in case.policy["pin"]) <= standing
            assert case.policy["relocate"] is None or (
                len(result.relocations) <= case.policy["relocate"]
            )
            floors.check_relocations(case, result.to_dict())


def test_a_pin_is_one_of_the_relocations_and_today_stays_as_it_is(cli, tmp_path):
    options = "demo-plant", "--max-machines", 8, "--relocate", 2
    status, said, _ = cli("plant", *options, "--pin", "Washer=Turning", "--out", "pinned.json")
    saved = json.loads((tmp_path / "pinned.json").read_text())
    assert (status, saved["status"], saved["baseline"]["value"]) == (0, "optimal", 141_600)
    assert saved["pin"] == [{"machine": "Washer", "to": "Turning"}]
    assert len(saved["relocations"]) == 2
    assert "Washer" in [step["machine"] for step in saved["relocations"]]
    assert "with 1 machine pinned" in " ".join(said.split())
    assert "among the layouts that keep the pins" in " ".join(said.split())
    again = cfp.evaluate(cfp.read_plant("demo-plant"), "pinned.json")
    assert (again.value, again.pin, again.violations) == (
        saved["value"],
        (cfp.Pin("Washer", "Turning"),),
        (),
    )


def test_a_layout_that_ignores_a_pin_breaks_it():
    plant = cfp.read_plant("demo-plant")
    today = cfp.solve_plant(plant, limits=EIGHT, relocate=0)
    scored = cfp.evaluate(plant, today, relocate=5, pin=["Washer=Turning", "Broach=Turning"])
    assert any("but does not stand there" in text for text in scored.violations)


def test_pins_beyond_the_relocations_are_named_at_once():
    result = cfp.solve_plant("demo-plant", limits=EIGHT, relocate=0, pin=["Washer=Turning"])
    assert result.status == "infeasible"
    assert "the pins take 1 relocation, but the limit is 0" in result.notes[-1]


def test_a_place_that_is_not_there_today_is_said_to_be_new():
    result = cfp.solve_plant("demo-plant", limits=EIGHT, relocate=1, pin=["Washer=Turnig"])
    assert "No machine stands in 'Turnig' today, so it is a new place." in result.notes


PLANT = {
    "machines": {
        "saw": {"count": 2, "today": ["north", "south"], "names": ["old", "new"]},
        "mill": {"today": "south", "fixed": True},
    },
    "parts": [{"name": "pin", "routes": [[{"saw": 1}, {"mill": 1}]]}],
}


def test_a_copy_can_be_pinned_by_its_own_name():
    result = cfp.solve_plant(PLANT, limits=cfp.Limits(max_machines=2), pin=[("new", "yard")])
    assert {cell.place: cell.names for cell in result.cells} == {
        "yard": ("new",),
        "south": ("old",),
    }


@pytest.mark.parametrize(
    ("pin", "cause"),
    [
        ("sow=yard", "unknown machine 'sow'"),
        ("saw=yard", "'saw' stands in 'north', 'south'; say which"),
        ("saw@yard=north", "has no copy in 'yard'"),
        ("mill=north", "has no copy that is neither fixed nor pinned"),
        ("saw", "expected"),
        ({"machine": "saw", "too": "yard"}, "expected"),
        (3, "expected"),
    ],
)
def test_a_bad_pin_is_refused_with_its_cause(pin, cause):
    with pytest.raises(cfp.InputError, match=cause):
        cfp.solve_plant(PLANT, pin=[pin])

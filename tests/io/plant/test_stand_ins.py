"""Types and shared machines: what is solved is the plant that the tables describe."""

import json

import pytest

import cfp
from support.data import ROOT

SAVED = ROOT / "tests" / "fixtures" / "format-1"
PAIRS = cfp.Limits(max_machines=2)
SHAFT = (
    "Part,Step,Machine,Hours,Demand\nshaft,1,saw,0,100\nshaft,2,oven,2,100\nshaft,2,kiln,2,100\n"
    "shaft,3,drill,0,100\n"
)
SAWS = "Part,Step,Machine,Hours,Demand\ncam,1,fast,1,30\ncam,1,slow,{},30\ncam,2,mill,0,30\n"
SAW_TABLE = "Machine,Type,Hours\nfast,saw,20\nslow,saw,20\nmill,,\n"


@pytest.mark.parametrize("hours", [50, 500])
def test_a_step_that_a_shared_machine_can_do_leaves_the_cells(read, hours):
    plant = read(
        SHAFT, machines=f"Machine,Hours,Shared\nsaw,,\noven,,yes\nkiln,{hours},\ndrill,,\n"
    )
    result = cfp.solve_plant(plant, limits=PAIRS)
    assert (result.status, result.value) == ("optimal", 0)
    assert "'kiln' could do was left to a shared machine" in plant.warnings[0]


def test_a_shared_machine_stands_in_for_its_type_and_its_shortage_is_told(read):
    table = "Machine,Type,Hours,Shared\nsaw,,,\noven,heat,150,yes\nkiln,heat,9,\ndrill,,,\n"
    plant = read(SHAFT.replace("shaft,2,oven,2,100\n", ""), machines=table)
    assert plant.parts[0].routes == [[{"saw": 0}, {"drill": 0}]]
    assert "'oven' would work about 200 hours and has 150" in plant.warnings[1]


def test_a_part_with_a_route_of_shared_machines_alone_need_not_enter_the_cells(read):
    text = "Part,Alternative,Route\na,1,M1 M2 M3\na,2,M4\nb,1,M1 M2\n"
    assert cfp.solve_plant(read(text, exclude=["M4"]), limits=PAIRS).value == 0


def test_copies_cannot_be_shared_in_part(read):
    with pytest.raises(cfp.InputError, match="line 3: only some copies of 'saw' are shared"):
        read(SHAFT, machines="Machine,Today,Shared\nsaw,A,yes\nsaw,B,no\n")


@pytest.mark.parametrize(
    ("slow", "machines", "status"),
    [(1, ["saw", "mill"], "optimal"), (10, ["fast", "slow", "mill"], "infeasible")],
)
def test_machines_of_a_type_are_copies_only_if_their_times_agree(read, slow, machines, status):
    plant = read(SAWS.format(slow), machines=SAW_TABLE)
    assert (list(plant.machines), cfp.solve_plant(plant).status) == (machines, status)


def test_a_time_that_had_to_be_borrowed_is_told(read):
    plant = read(SAWS.format(2), machines=SAW_TABLE + "spare,saw,20\n")
    assert plant.parts[0].routes[0][0] == {"fast": 1, "slow": 2, "spare": 1}
    assert "'spare' has no time for steps where others of its type differ" in plant.warnings[0]
    with pytest.raises(cfp.InputError, match=r"'saw' is a type.*name one of 'fast', 'slow'"):
        cfp.solve_plant(plant, limits=cfp.Limits(together=[["saw", "mill"]]))


def test_type_and_shared_mean_in_the_json_what_they_mean_in_a_table():
    mill = {"type": "mill", "hours": 10}
    machines = {"m1": mill, "m2": mill, "wash": {"shared": True}}
    parts = [{"name": "p", "volume": 15, "routes": [[{"m1": 1}, {"wash": 1}]]}]
    result = cfp.solve_plant({"machines": machines, "parts": parts})
    assert (result.status, result.value, result.plant.shared) == ("optimal", 0, ("wash",))


def test_types_that_would_pass_the_size_limit_are_refused_before_they_are_spelt_out():
    machines = {f"m{n}": {"type": "mill"} for n in range(2000)}
    with pytest.raises(cfp.TooLargeError, match="machines of each type as alternatives"):
        cfp.read_plant(
            {"machines": machines, "parts": [{"name": "p", "routes": [[{"m1": 1}] * 501]}]}
        )


def test_a_layout_that_was_saved_with_unlike_machines_as_copies_opens(read):
    saved = json.loads((SAVED / "layout-of-unlike-copies.json").read_text())
    result = cfp.evaluate(read(SAWS.format(2), machines=SAW_TABLE), saved)
    assert [cell.machines for cell in result.cells] == [{"fast": 1, "mill": 1}, {"slow": 1}]
    assert (result.value, result.status) == (pytest.approx(10), "feasible")
    assert "saved flows are for other routes" in result.notes[0]

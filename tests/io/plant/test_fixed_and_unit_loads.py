"""Fixed machines and unit loads, from the user's tables to the result."""

import pytest

import cfp

HEADER = "Part,Step,Machine,Quantity,Unit load\n"
SHAFT = HEADER + "shaft,10,saw,100,25\nshaft,20,lathe,100,50\nshaft,30,mill,100,\n"


def trips(plant):
    """With each machine by itself."""
    return cfp.solve_plant(plant, relocate=0, count="trips").value


def test_each_move_counts_by_the_load_that_leaves_its_step(read):
    plant = read(SHAFT)
    assert (trips(plant), plant.warnings) == (4 + 2, ())
    assert "takes 6 trips" in str(cfp.solve_plant(plant, relocate=0, count="trips"))


def test_loads_that_are_not_used_or_not_there_are_mentioned(read):
    assert "--count trips uses them" in " ".join(cfp.solve_plant(read(SHAFT)).notes)
    assert "No unit load is given for 2 parts" in " ".join(
        cfp.solve_plant(read(), count="trips").notes
    )


def test_the_demand_table_gives_the_loads_that_the_routings_lack(read):
    routings = SHAFT.replace(",50", ",") + "pin,10,saw,1,\npin,20,mill,1,\n"
    plant = read(routings, demand="Part,Demand,Unit load\nshaft,100,10\npin,30,3\n")
    assert (trips(plant), plant.warnings) == (4 + 10 + 10, ())
    assert "Only some steps of 'shaft' have a unit load" in read(routings).warnings[0]
    with pytest.raises(cfp.InputError, match=r"line 3.*'pin' has the unit load 3 in an earlier"):
        read(routings, demand="Part,Demand,Unit load\npin,1,3\npin,1,4\n")


def test_a_shared_step_takes_its_load_with_it(read):
    assert trips(read(SHAFT, exclude=["saw"])) == 2
    assert trips(read(SHAFT, exclude=["lathe"])) == 4


def test_a_component_goes_to_its_parent_in_its_last_load(read):
    routings = HEADER + "pin,10,saw,0,5\nbox,10,press,10,1\n"
    assert trips(read(routings, bom="Parent,Component,Quantity\nbox,pin,2\n")) == 4


def test_alternatives_with_unequal_loads_and_a_load_that_is_no_number_are_doubted(read):
    unequal = read(SHAFT.replace(HEADER, HEADER + "shaft,10,laser,100,5\n"))
    assert "different unit loads" in " ".join(unequal.warnings)
    dirty = read(SHAFT.replace(",25", ",a box") + "shaft,40,drill,100,5\nshaft,50,saw,100,5\n")
    assert "'a box', which is no number of units" in dirty.warnings[0]


def test_only_some_copies_of_a_machine_may_be_fixed(read):
    plant = read(
        SHAFT,
        machines="Machine,Type,Count,Today,Fixed\nsaw,,2,A,yes\nsaw,,1,A,\nlathe,turn,1,B,no\n"
        "old,turn,1,C,fixed\nmill,,2,C,x\n",
    )
    fixed = {name: machine.fixed for name, machine in plant.machines.items()}
    assert fixed == {"saw": (True, True, False), "turn": (False, True), "mill": True}
    for text in ("partly", "2"):
        with pytest.raises(cfp.InputError, match="line 2: Fixed must be yes, no or blank"):
            read(SHAFT, machines=f"Machine,Count,Fixed\nsaw,3,{text}\n")
    with pytest.raises(cfp.InputError, match="line 4: 'saw' is listed twice"):
        read(SHAFT, machines="Machine,Today,Fixed\nsaw,A,yes\nsaw,A,no\nsaw,A,no\n")


def test_a_fixed_asset_number_fixes_nothing(read):
    plant = read(SHAFT, machines="Machine,Count,Fixed asset\nsaw,1,A7\nlathe,1,A8\nmill,1,A9\n")
    assert not any(machine.fixed for machine in plant.machines.values())


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_written_plant_keeps_both(read, tmp_path, suffix):
    machines = "Machine,Count,Today,Fixed\nsaw,1,A,yes\nsaw,1,A,\nlathe,1,B,yes\nmill,1,C,\n"
    plant = read(SHAFT, machines=machines)
    cfp.write(plant, tmp_path / f"plant.{suffix}")
    assert cfp.read_plant(tmp_path / f"plant.{suffix}").to_dict() == plant.to_dict()


@pytest.mark.parametrize(
    ("machine", "load", "place"),
    [
        ({}, 0, "parts.0.unit_load"),
        ({}, [[1]], "parts.0.unit_load: expected a number, or for each route"),
        ({"fixed": [True, False]}, 1, "machines.A.fixed: expected one for each of 1"),
        ({"fixed": "yes"}, 1, "machines.A.fixed"),
    ],
)
def test_bad_json_names_its_field(machine, load, place):
    part = {"name": "p", "routes": [[{"A": 0}, {"A": 0}]], "unit_load": load}
    with pytest.raises(cfp.InputError, match=place):
        cfp.read_plant({"machines": {"A": machine}, "parts": [part]})

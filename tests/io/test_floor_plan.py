"""Places, distances, areas and costs, from every source."""

import json
from pathlib import Path

import pandas as pd
import pytest

import cfp
from support.sites import random_site

ROUTES = "Part,Route,Volume\na,saw > lathe > test,10\nb,lathe > mill,4\n"
MACHINES = """Machine,Today,Shared,Area,Move cost,Price
saw,A,,12,4000,90000
lathe,B,,10,500,
mill,B,,10,700,
test,C,yes,,,
"""
PLACES = "Place,X,Y,Area\nA,0,0,30\nB,-20,5,25\nC,10,0,\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(machines=MACHINES, places=PLACES, distances=None):
        tables = {"routes": ROUTES, "machines": machines, "places": places, "distances": distances}
        given = {name: f"{name}.csv" for name, text in tables.items() if text}
        for name, file in given.items():
            Path(file).write_text(tables[name], encoding="utf-8")
        return cfp.read_plant(given.pop("routes"), **given)

    return read


def today(plant):
    return cfp.solve_plant(plant, objective="distance", relocate=0).value


def test_the_tables_give_the_plant_and_a_shared_machine_counts_for_distance(read):
    plant = read()
    assert plant.places["B"] == (-20, 5, 25)
    saw = plant.machines["saw"]
    assert (saw.area, saw.move_cost, saw.price) == (12, 4000, 90000)
    assert (plant.shared, plant.warnings) == (("test",), ())
    assert today(plant) == 10 * (25 + 35)


def test_frames_sheets_a_project_and_json_give_the_same_plant(read, cli):
    plant = read(distances="From,To,Distance\nB,A,7\n")
    frames = {name: pd.read_csv(f"{name}.csv") for name in ("machines", "places", "distances")}
    flags = [each for name in frames for each in (f"--{name}", f"{name}.csv")]
    assert cli("inspect", "routes.csv", *flags, "--out", "plant.toml")[0] == 0
    cfp.write(plant, "plant.xlsx")
    cfp.write(plant, "plant.json")
    others = [
        cfp.read_plant("routes.csv", **frames),
        cfp.read_plant(plant, hours=None, exclude="test"),
    ]
    for other in (*others, *map(cfp.read_plant, ("plant.toml", "plant.xlsx", "plant.json"))):
        assert other.to_dict() == plant.to_dict()
    assert today(plant) == 10 * (7 + 35)
    assert cfp.read("plant.xlsx").parts == ("a", "b")
    assert not cfp.read_plant("plant.xlsx", places="none", distances="none").places


@pytest.mark.parametrize("seed", range(12))
def test_a_random_plant_survives_its_json_and_its_workbook(seed, tmp_path):
    case = random_site(seed)
    case.plant["parts"][0]["volume"] = 2
    plant = cfp.read_plant(case.plant)
    assert cfp.read_plant(json.loads(json.dumps(plant.to_dict()))).to_dict() == plant.to_dict()
    cfp.write(plant, tmp_path / "plant.xlsx")
    again = cfp.read_plant(tmp_path / "plant.xlsx")
    assert again.places == plant.places
    for name, machine in plant.machines.items():
        assert again.machines[name].move_cost == machine.move_cost


@pytest.mark.parametrize(
    "distances",
    [
        ",A,B,C\nA,0,7,1\nB,7,0,3\nC,1,3,0\n",
        "From/To,A,B,C\nA,-,,\nB,7 m,-,\nC,1 m,3 m,-\n",
        "Distance (cm);a;b;c\nA;;700;100\nB;;;300\n",
        "Site plan\n\nOrigin,Destination,Metres\nA,B,7\nB,A,99\nC,B,3\nA,C,1\n",
    ],
)
def test_distances_are_a_chart_or_a_list_and_override_coordinates(read, distances):
    assert today(read(distances=distances)) == 10 * (7 + 3)
    assert today(read(places=None, distances=distances)) == 100


@pytest.mark.parametrize(
    ("header", "cell", "cost", "currency"),
    [
        ("Move cost", "€4,000", 4000, "€"),
        ("Move cost", "4.000 €", 4000, "€"),
        ("Move cost", "$ 1,234.50", 1234.5, "$"),
        ("Move cost", "4 000 CHF", 4000, "CHF"),
        ("Move cost", "£2.5k", 2500, "£"),
        ("Relocation cost (EUR)", "4000", 4000, "€"),
        ("Moving cost in k€", "4.5", 4500, "€"),
        ("move_cost [$]", "12", 12, "$"),
    ],
)
def test_money_may_have_a_sign_and_a_multiple(read, header, cell, cost, currency):
    plant = read(f'Machine,Today,{header}\nsaw,A,"{cell}"\nlathe,B,\nmill,B,\ntest,C,\n')
    assert (plant.machines["saw"].move_cost, plant.currency) == (cost, currency)


def test_lengths_and_areas_are_converted_to_metres(read):
    places = "Hall;X (ft);Y [mm];Floor space (sq ft)\nA;10;1500;1000\nB;2,5 m;0;80 m²\nC;0;0;\n"
    plant = read(MACHINES.replace(",12,", ",12 m2,"), places)
    assert plant.places["A"] == (3.048, 1.5, 92.90304)
    assert plant.places["B"] == (2.5, 0, 80)
    assert plant.machines["saw"].area == 12
    assert "converted to metres" in plant.warnings[0]


def test_an_area_is_still_a_department_where_no_place_has_a_size(read):
    for areas in (("North", "South"), ("1", "2")):
        plant = read("Machine,Area\nsaw,{}\nlathe,{}\n".format(*areas), places=None)
        assert (plant.machines["saw"].today, plant.machines["saw"].area) == (areas[0], None)
    saw = read("Machine,Area\nsaw,1\nlathe,2\n").machines["saw"]
    assert (saw.today, saw.area) == (None, 1)
    saw = read("Machine,Place,Area\nsaw, a ,1\nlathe,B,2\n").machines["saw"]
    assert (saw.today, saw.area) == ("A", 1)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"machines": MACHINES.replace("saw,A", "saw,AA")},
            "machines.csv: line 2: the machine 'saw' stands in an unknown place 'AA'",
        ),
        (
            {"machines": MACHINES.replace("4000", "-4000")},
            "machines.csv: line 2.*must be 0 or more",
        ),
        ({"machines": MACHINES.replace("4000", "-€4000")}, "the move cost must be 0 or more"),
        ({"machines": MACHINES.replace("4000", "ask Joe")}, "line 2.*'ask Joe' is not a number"),
        ({"machines": MACHINES.replace(",12,", ",12 kg,")}, "'12 kg' is not an area"),
        ({"machines": MACHINES.replace("4000", "$4").replace("500", "€5")}, "in one currency"),
        (
            {"machines": MACHINES.replace("saw,A,,12", "saw,,,31"), "places": PLACES[:-1] + "9"},
            "fits nowhere",
        ),
        ({"machines": "Machine,Today,Fixed\nsaw,,yes\n"}, "'saw' is fixed, but has no place"),
        ({"machines": MACHINES.replace("\nsaw", "\n,,,,k€,\nsaw")}, "put 'k€' in the header"),
        ({"places": PLACES.replace("25", "-25")}, "places.csv: line 3.*an area must be 0 or more"),
        ({"places": PLACES.replace("C,10,0", "C,10,")}, "places.csv: the place 'C' has no Y"),
        ({"places": PLACES + "A,1,1,1\n"}, "line 5: the place 'A' is listed twice"),
        ({"distances": "From,To,Distance\nA,D,3\n"}, "distances.csv: line 2.*unknown place 'D'"),
        ({"distances": "From,To,Distance\nA,B,-3\n"}, "distances.csv: line 2.*0 or more"),
        ({"distances": "From,To,Distance\nA,B,3\nA,C,\n"}, "line 3.*the distance is missing"),
        ({"distances": "From,To,Distance\nA,B,3\nA,B,4\n"}, "a second distance from 'A' to 'B'"),
        ({"distances": ",A,B\nA,1,2\nB,2,0\n"}, "from 'A' to itself must be 0"),
    ],
)
def test_bad_tables_are_refused_with_their_place_and_cause(read, tables, message):
    with pytest.raises(cfp.InputError, match=message):
        read(**tables)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"places": None}, {"objective": "distance"}, "distance needs places with X and Y"),
        (
            {"places": "Place\nA\nB\nC\n", "distances": "From,To,Distance\nA,B,3\nA,C,3\n"},
            {"objective": "distance"},
            "no distance between 'B' and 'C'",
        ),
        ({}, {"objective": "cost"}, "cost needs handling_cost"),
        ({"machines": MACHINES.replace("500", "")}, {"budget": 9}, "no move cost for 'lathe'"),
        ({"machines": MACHINES.replace("90000", "")}, {"budget": 9, "buy": 1}, "none has a price"),
        ({}, {"budget": -1}, "budget must be a number from 0"),
        ({}, {"pin": ["saw=D"]}, "unknown place 'D'"),
        (
            {},
            {"method": "colgen"},
            "colgen cannot honour the limit places; these methods can: auto",
        ),
        ({}, {"method": "colgen", "objective": "distance"}, "colgen cannot optimise distance"),
    ],
)
def test_what_a_question_lacks_is_never_taken_as_zero(read, tables, options, message):
    with pytest.raises(cfp.InputError, match=message):
        cfp.solve_plant(read(**tables), **options)


def test_machines_that_do_not_fit_together_are_told_at_once(read):
    machines = "Machine,Area\nsaw,20\nlathe,20\nmill,20\ntest,0\n"
    result = cfp.solve_plant(read(machines, "Place,Area\nA,30\nB,25\n"))
    assert result.status == "infeasible"
    assert "the machines take up 60 m², and all the places have 55" in result.notes[-1]

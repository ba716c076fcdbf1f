"""Headers that mean more than they say, and shapes that only pandas can mend."""

import re

import pytest

import cfp
from support.exports import routes_of, volumes_of
from support.manual import blocks_of


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "a.csv").write_text(re.sub(r"\n +", "\n", text))
        return cfp.read_plant(tmp_path / "a.csv", hours=1000, **options)

    return read_text


def times_of(plant):
    routes = (route for part in plant.parts for route in part.routes)
    return [[round(max(step.values()), 6) for step in route] for route in routes]


def test_an_erpnext_bom_divides_by_its_quantity_and_batch_unless_the_time_is_fixed(read, tmp_path):
    (tmp_path / "demand.csv").write_text("Part,Demand\nA,50\n")
    text = """name,item,quantity,idx,workstation,time_in_mins,batch_size,fixed_time
        BOM-1,A,10,1,Saw,60,1,0
        BOM-1,A,10,2,Oven,600,20,0
        BOM-1,A,10,3,Test,30,1,1"""
    assert times_of(read(text, demand=tmp_path / "demand.csv")) == [[0.1, 0.05, 0.01]]


def test_two_boms_of_one_item_are_alternatives_with_their_own_quantities(read):
    plant = read("""ID,Item,Quantity,Workstation (Operations),Operation Time (Operations)
        BOM-1,A,10,Saw,60
        ,,,Mill,120
        BOM-2,A,100,Laser,60
        ,,,Press,120""")
    assert times_of(plant) == [[0.1, 0.2], [0.01, 0.02]]


def test_a_demand_that_was_added_to_an_odoo_bom_is_read(read):
    plant = read("""product_tmpl_id,product_qty,Demand,operation_ids/workcenter_id
        A,5,70,Saw
        A,5,70,Mill""")
    assert volumes_of(plant) == {"A": 70}


def test_another_time_column_does_not_get_the_systems_meaning(read):
    text = """name,production_item,qty,idx,workstation,time_in_mins,Hours each
        WO-1,A,100,1,Saw,600,0.5
        WO-1,A,100,2,Mill,600,0.25"""
    assert times_of(read(text)) == [[0.1, 0.1]]
    assert times_of(read(text, time_column="time_in_mins")) == [[0.1, 0.1]]
    assert times_of(read(text, time_column="Hours each")) == [[0.5, 0.25]]


def test_one_sap_sequence_needs_no_caution(read):
    plant = read("MATNR,PLNFL,VORNR,ARBPL,VGW02,VGE02\nA,0,10,Saw,6,MIN\nA,0,20,Mill,6,MIN")
    assert not plant.warnings


def test_an_identifier_is_not_advised_as_the_time(read):
    rows = "A,1,Saw,90017,5\nA,2,Mill,90018,12\nB,1,Mill,90019,5\nB,2,Oven,90020,40"
    assert "set --time-column qqb" in " ".join(read(f"Part,Step,Machine,qqa,qqb\n{rows}").warnings)


@pytest.mark.parametrize("titles", ["Base demand,High demand", "Demand 2027,Demand 2028"])
def test_scenarios_in_the_routings_are_asked_about(read, titles):
    with pytest.raises(cfp.InputError, match="choose with --volume-column"):
        read(f"Part,Route,{titles}\nA,saw > mill,10,15\nB,mill > oven,20,30")


def test_a_scenario_beside_the_demand_is_named(read, tmp_path):
    (tmp_path / "demand.csv").write_text("Part,Demand,Worst case\nA,50,20\n")
    plant = read("Part,Route\nA,saw > mill", demand=tmp_path / "demand.csv")
    assert "set --demand-column 'Worst case'" in " ".join(plant.warnings)
    with pytest.raises(cfp.InputError, match="needs a demand table"):
        read("Part,Route\nA,saw > mill", demand_column="Demand")


def test_json_beside_the_machines_does_no_harm(read):
    plant = read('Part,Machine,Note\nA,saw,"[{""by"": ""Ada""}]"\nA,mill,')
    assert routes_of(plant) == {"A": "saw mill"}


def test_the_manuals_recipes_give_the_routes():
    names, found = {}, []
    for code in (code for language, code in blocks_of("formats.md") if language == "python"):
        exec(code, names)
        found.append(routes_of(names["plant"]))
    assert found == [
        {"axle": "saw mill", "lid": "mill oven"},
        {"axle": "saw mill oven", "lid": "mill oven"},
    ]


def test_a_spreadsheets_serial_dates_make_a_log(read):
    plant = read("""Order,Part,Machine,Start,Quantity,Qty completed
        w1,hub,lathe,45719.25,100,40
        w1,hub,grinder,45719.5,100,40
        w1,hub,lathe,45720.25,100,60
        w1,hub,grinder,45720.5,100,60""")
    assert routes_of(plant) == {"hub": "lathe grinder"}

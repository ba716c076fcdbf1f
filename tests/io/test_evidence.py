"""A reading needs evidence from the contents. Doubt is said, with the option that settles it."""

import csv
import json
import re
import subprocess
import sys

import openpyxl
import pytest

import cfp
from support.data import DATA, needs_data
from support.sheets import operations_of


@pytest.fixture
def read(tmp_path):
    def reader(text, **options):
        (tmp_path / "plant.txt").write_text(text.replace("¶", "\n"))
        return cfp.read(tmp_path / "plant.txt", **options)

    return reader


def routes(instance):
    return "; ".join(f"{route.part}: {' '.join(route.machines)}" for route in instance.routes)


def visits(instance):
    ones = sorted(operations_of(instance))
    return "; ".join(
        f"{part}: {' '.join(m for m, p in ones if p == part)}" for part in instance.parts
    )


AB = "a: saw mill; b: mill oven"


@pytest.mark.parametrize(
    "text",
    [
        "Job,Pieces,Machine¶a,5,saw¶a,5,mill¶b,9,mill¶b,9,oven",
        "Job,Parts per cycle,Machine¶a,5,saw¶a,2,mill¶b,9,mill¶b,2,oven",
        "Part,Sequence,Operation¶a,2,mill¶a,1,saw¶b,1,mill¶b,2,oven",
        "Part,Routing No,Operation¶a,R1,saw¶a,R1,mill¶b,R2,mill¶b,R2,oven",
        "Part,Resource,Resource.1¶a,ID1,saw¶a,ID2,mill¶b,ID1,mill¶b,ID1,oven",
        "PLPO-VORNR,MATNR,ARBPL,LTXA1,WERKS¶0020,a,mill,x,1¶0010,a,saw,y,1¶0010,b,mill,x,1¶0020,b,oven,z,1",
        "bom_id,operation_ids/name,operation_ids/workcenter_id¶a,cut,saw¶a,face,mill¶b,face,mill¶b,bake,oven",
        "case:concept:name,concept:name,time:timestamp¶a,mill,2024-01-01T08:00:00+00:00¶"
        "a,saw,2024-01-01T09:00:00+02:00¶b,mill,2024-01-01T08:00:00.1Z¶b,oven,2024-01-01T08:00:00.2Z",
        "Part,Machine,Start¶a,mill,01/03/2024¶a,saw,28/02/2024¶b,mill,01/03/2024¶b,oven,02/03/2024",
        "Part,Machine,Start¶a,mill,2/1/24 1:00 PM¶a,saw,2/1/24 11:00 AM¶b,oven,2/1/24 12:10 "
        "AM¶b,mill,1/28/24 9:00 PM",
        "Part;Machine;Date¶a;mill;1-Mar-2024¶a;saw;Feb 28, 2024¶b;mill;1 Jan 2024¶b;oven;2 Jan "
        "2024",
        "Step 2,Step 1,Part¶mill,saw,a¶oven,mill,b",
        "Part,Stop 1,Stop 2¶a,saw,mill¶b,mill,oven",
        "Part,Op 1,Machine 1,Time 1,Op 2,Machine 2,Time "
        "2¶a,cut,saw,1,face,mill,2¶b,face,mill,3,bake,oven,4",
        "Part,Route¶a,saw(5) > mill(3)¶b,mill(7) > oven(20)",
        "# Routes¶¶| **Part** | Route |¶|:--|--:|¶| a | saw > mill |¶| `b` | mill > oven |",
    ],
)
def test_the_contents_settle_what_the_headers_leave_open(read, text):
    instance = read(text)
    assert (routes(instance), instance.warnings) == (AB, ())


CHOICE = "a: M1 M2 M3; b: M2 M4"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f'Part,Step,Machine¶a,1,"{cell}"¶a,2,M3¶b,1,M2¶b,2,M4'
            for cell in (
                "M1,M2",
                "M1，M2",
                "M1、M2",
                "M1 / M2",
                "[M1, M2]",
                "{M1,M2}",
                "['M1', 'M2']",
                "M1 or M2",
            )
        ),
        'Job,Operation,Machines¶a,O11,"M1,M2"¶a,O12,M3¶b,O21,M2¶b,O22,M4',
        'Job,Step,Machine¶a,1,"M1:4,M2:5"¶a,2,M3:2¶b,1,M2:7¶b,2,M4:1',
        "Part,Step,Machine¶a,10,M1¶a,10,M2¶a,20,M3¶b,10,M2¶b,20,M4",
        "Part,Step,Alternative,Machine¶a,10,1,M1¶a,10,2,M2¶a,20,1,M3¶b,10,1,M2¶b,20,1,M4",
        "Part,Step,Machine,Alt machine¶a,1,M1,M2¶a,2,M3,¶b,1,M2,¶b,2,M4,",
        "Part,Op,Machine 1,Machine 2¶a,1,M1,M2¶a,2,M3,¶b,1,M2,¶b,2,M4,",
        "Job,Operation,M1,M2,M3,M4¶a,O1,4,5,-,-¶a,O2,-,-,2,-¶b,O1,-,7,-,-¶b,O2,-,-,-,1",
        "Part,Route¶a,M1/M2 > M3¶b,M2 > M4",
        'Part,Route¶a,"(M1,M2),M3"¶b,"M2,M4"',
        "Part,Route¶a,M1/M2-M3¶b,M2-M4",
        "Part,Step 1,Step 2¶a,M1/M2,M3¶b,M2,M4",
    ],
)
def test_alternative_machines_each_get_a_one_and_leave_no_route(read, text):
    instance = read(text)
    assert (visits(instance), instance.routes) == (CHOICE, None)
    assert "1 operation can be done on several machines" in instance.warnings[-1]
    assert "`cfp plant`" in instance.warnings[-1]


@pytest.mark.parametrize(
    ("text", "is_explained"),
    [
        ("Part,Alternative,Qty,Route¶a,1,8,M1 M2¶a,2,8,M2 M3¶b,1,5,M3 M1", True),
        (
            "Part,Routing,Step,Machine,Qty¶a,R1,1,M1,8¶a,R1,2,M2,8¶a,R2,1,M2,8¶a,R2,2,M3,8¶b,R1,1,M3,5¶b,R1,2,M1,5",
            True,
        ),
        ("Part,Step,Machine,Qty¶a,1,M1,8¶a,2,M2,8¶a,1,M2,8¶a,2,M3,8¶b,1,M3,5¶b,2,M1,5", False),
    ],
)
def test_alternative_routes_share_their_parts_volume(read, text, is_explained):
    instance = read(text)
    assert routes(instance) == "a: M1 M2; a: M2 M3; b: M3 M1"
    assert (instance.volumes.tolist(), [r.volume for r in instance.routes]) == ([8, 5], [4, 4, 5])
    assert ("--order-column" not in " ".join(instance.warnings)) == is_explained


@pytest.mark.parametrize(
    "text",
    [
        "2 3 1.5¶2 2 1 5 2 4 1 3 7¶1 1 2 6",
        "2\t3¶2 2 1 5 2 4 1 3 7¶1 1 2 6¶¶",
        "2 3 2¶2¶2 1 5 2 4¶1 3 7¶1¶1 2 6",
        "2 3 2¶1 0¶1 1¶1 0",
        "2¶3¶2¶1 0¶1 1¶1 0",
        "%%MatrixMarket matrix coordinate real general¶% made up¶3 2 5¶1 1 2.5¶2 1 1¶3 1 1¶2 2 "
        "4¶3 2 0",
        "%%MatrixMarket matrix array integer general¶3 2¶1¶1¶1¶0¶1¶0",
        "1,2,3,Part¶1,1,1,1¶0,1,0,2",
        "1,2,Machine¶1,0,1¶1,1,2¶1,0,3",
    ],
)
def test_formats_of_bare_numbers(read, text):
    assert visits(read(text)) == "1: 1 2 3; 2: 2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3 1¶1 1 1 5¶1 1 2 6¶2 2 1 5 2", "line 4: the job ends too soon"),
        ("3 3 1¶1 1 1 5¶1 1 2 6¶1 1 2 5 9", "line 4: numbers are left"),
        ("3 3 1¶1 1 1 5¶1 1 2 6¶1 1 9 5", "line 4: machine 9 is not within 1 to 3"),
        ("3 3 1¶1 1 1 5¶2 1 2 6 1 1 1", "line 3: the file ends after 2"),
        ("3 4 2¶1 0 1¶0 1 1", "line 3: the file ends after 2, but line 1 announces 4 tools"),
        (
            "%%MatrixMarket matrix coordinate pattern general¶3 2 999999999¶1 1",
            "line 3: the file ends",
        ),
        ("%%MatrixMarket matrix coordinate pattern general¶3 2 1¶4 1", "not a sound Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general¶3 2 1¶1 1 -2", "not 0 or more"),
        ("Job,Processing time,Due date,Weight¶a,5,20,1¶b,3,25,2", "a table of other data"),
        ("5 3 7 2¶4 9¶8 2 6", "differ in length"),
        ("Part,Machine,Volume¶a,saw,#SPILL!¶b,mill,#SPILL!", "line 2, column 3: '#SPILL!'"),
    ],
)
def test_what_fits_no_reading_is_refused_for_the_right_reason(read, text, message):
    with pytest.raises(cfp.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "option", "reading"),
    [
        ("2 6¶1 2 0 4 1 3¶1 2 4 5 5 2", "--layout jobshop", "1: 0 1; 2: 1 4 5"),
        ("Job,O1,O2¶a,2,1¶b,1,2", "--layout matrix", "a: O1 O2; b: O1 O2"),
        ("Job,M1,M2,M3¶a,4,7,¶b,7,2,9", "--layout routes", "a: 4 7; b: 2 7 9"),
        ("7,11¶7,12¶8,12", "--layout operations", "7: 11 12; 8: 12"),
        (
            "Case,Activity,Resource¶a,cut,ID1¶a,bend,ID2¶b,cut,ID2",
            "--machine-column Activity",
            "a: bend cut; b: cut",
        ),
        (
            "Case,Activity,Resource¶a,cut,Ann¶a,bend,Ann¶b,cut,Bo¶b,bend,Bo",
            "--machine-column Activity",
            "a: bend cut; b: bend cut",
        ),
        (
            "Job,Material,Machine¶a,steel,saw¶a,steel,mill¶b,steel,saw¶c,brass,saw",
            "--part-column Job",
            "a: mill saw; b: saw; c: saw",
        ),
        ("Part,Machine¶a,wash/dry¶a,saw", "--alternative-separator /", "a: dry saw wash"),
        ("Part,Machine¶a,M1/M2¶a,saw", "--alternative-separator none", "a: M1/M2 saw"),
        ('Part,Machines¶a,"M1,M2"¶a,M3', "--layout operations", "a: M1 M2 M3"),
        ("Part,Machine¶a,M1¶a,M2¶¶Ann,stores¶b,M2", "--rows 1..6", "a: M1 M2; Ann: stores; b: M2"),
        (
            "Part,Weight,saw,mill,oven¶a,2.5,1,0,1¶b,7,0,1,1",
            "--layout matrix",
            "a: Weight oven saw; b: Weight mill oven",
        ),
    ],
)
def test_a_close_rival_is_named_with_the_option_that_reads_it(read, text, option, reading):
    try:
        said = " ".join(read(text).warnings)
    except cfp.InputError as error:
        said = str(error)
    name, value = option.removeprefix("--").split()
    assert option in said
    assert visits(read(text, **{name.replace("-", "_"): value})) == reading


def test_whole_numbers_in_step_columns_may_have_a_point(read):
    text = "Part,WC 1,WC 2,WC 3¶a,110,120.0,¶b,120,110.0,130.0¶c,130,110.0,"
    assert routes(read(text)) == "a: 110 120; b: 120 110 130; c: 130 110"


def test_dates_that_could_go_either_way_are_a_rival_only_if_the_routes_would_differ(read):
    text = "Part,Machine,Start¶a,saw,01/02/2024¶a,mill,02/01/2024¶a,oven,03/01/2024"
    assert "set --date-order month-first" in read(text).warnings[0]
    assert routes(read(text, date_order="month-first")) == "a: saw mill oven"
    assert routes(read(text, date_order="day-first")) == "a: mill oven saw"
    assert read(text.replace("01/02", "01/01")).warnings == ()


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("0 1 400¶1 2 380¶0 3 90¶3 4 85", "from-to list"),
        (",saw,mill,oven¶saw,,1,1¶mill,1,,¶oven,,1,", "from-to chart"),
        ("2.5 0 3¶0 4 1.5¶7 0 0", "no labels"),
        ("Part,saw,mill¶a,2.5,3¶b,4,1.5", "every part visits every machine"),
        ("Part,Machine¶pin,saw¶pin.,mill", "look alike"),
        (
            "Part,Machine,Start¶a,saw,2024-01-02¶a,mill,2024-13-45",
            "Line 3, column 3: '2024-13-45' gives no order",
        ),
        (
            "Part,Machine¶" + "".join(f"p{n},m{n % 2}¶" for n in range(6)),
            "No part visits more than one",
        ),
        ("Part,Route¶a,1>2>3¶b,4>5>6¶c,2>Dimensions", "Most machines are numbers"),
        ("Part,Machine¶a,saw¶a,¶a,mill", "1 row with no machine; the first is line 3"),
    ],
)
def test_an_odd_outcome_is_said(read, text, doubt):
    assert doubt in " ".join(read(text).warnings)


@pytest.mark.parametrize("gap", ["¶", "¶,,¶", ""])
@pytest.mark.parametrize(
    "second",
    [
        "Part,Dimensions,Materials¶a,40,steel¶b,60,brass",
        "Item,Remark,Owner¶a,late,Ann¶b,fine,Bo",
        "Foo,Bar,Baz¶a,late,Ann¶b,fine,Bo",
    ],
)
def test_a_second_table_is_never_more_of_the_first(read, gap, second):
    instance = read(f"Part,Step,Machine¶a,1,saw¶a,2,mill¶b,1,mill¶b,2,oven¶{gap}{second}")
    assert routes(instance) == AB
    assert "Another table" in instance.warnings[0]


def test_gaps_between_groups_of_parts_start_no_table(read):
    instance = read(
        "Part,Step,Machine¶a,1,saw¶a,2,mill¶¶b,1,press¶b,2,oven¶¶c,1,kiln¶¶d,1,M9¶d,2,saw"
    )
    assert (instance.shape, instance.warnings) == ((6, 4), ())


def test_warnings_stand_beside_the_verdict_in_every_output(read, tmp_path):
    result = cfp.solve(read("Part,Machine¶pin,saw¶pin.,mill"))
    (warning,) = result.instance.warnings
    assert str(result).splitlines()[1] == f"Warning: {warning}"
    result.save(tmp_path / "a.html")
    assert re.search(
        'class="verdict.*\n<p class="warning">.*look alike', (tmp_path / "a.html").read_text()
    )
    result.save(tmp_path / "a.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)
    assert (rows[1][0], rows[2]) == ("Verdict", ("Warning", warning))


def test_inspect_shows_the_roles_the_routes_and_the_rivals(cli, tmp_path):
    text = "Case,Activity,Resource,Note\na,cut,ID1,x\na,bend,ID2/ID3,\nb,cut,ID2,\nTotal,,,3\n"
    (tmp_path / "log.csv").write_text(text)
    status, output, errors = cli("inspect", "log.csv")
    assert (status, errors) == (0, "")
    for line in (
        r"3 +Resource +machine +text +ID1 \| ID2/ID3",
        "4 +Note +not used",
        "a: ID1 > ID2 or ID3",
        "Set aside\n  Skipped 1 row",
        "Other readings\n(.*\n)?.*--machine-column Activity",
    ):
        assert re.search(line, output), line
    seen = json.loads(cli("inspect", "log.csv", "--machine-column", "Activity", "--json")[1])
    assert (seen["machines"], seen["counts"]["ones"], seen["rivals"]) == (["bend", "cut"], 3, [])


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Foo,Bar\na,saw\nb,mill\n", r"2 +Bar +text +saw \| mill"),
        ("2 3\n1 1\n", "It starts\n  2 3"),
    ],
)
def test_inspect_shows_what_it_saw_of_a_refused_file(cli, tmp_path, text, shown):
    (tmp_path / "odd.txt").write_text(text)
    status, output, _ = cli("inspect", "odd.txt")
    assert (status, "Refused  odd.txt: " in output, bool(re.search(shown, output))) == (
        2,
        True,
        True,
    )


def test_inspect_loads_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "cfp", "inspect", "demo"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Pump housing 40: Fettling > HMC 1" in done.stdout
    assert not re.search("numba|pyomo|highspy", done.stderr)


@needs_data
def test_every_reference_reading_meets_its_rule():
    with (DATA / "readings.csv").open() as file:
        cases = list(csv.DictReader(file))
    assert len(cases) > 30
    for case in cases:
        path = DATA / "readings" / case["file"]
        if case["rule"] == "refuse":
            with pytest.raises(cfp.InputError, match=r"cell C3|Join them"):
                cfp.read(path)
            continue
        instance = cfp.read(path)
        if case["rule"] == "warn":
            assert re.search("from-to list|look alike", instance.warnings[0]), path
        else:
            assert [*instance.shape, instance.ones] == [
                int(case[k]) for k in ("machines", "parts", "ones")
            ], path
            assert not case["route"] or case["route"] in routes(instance).split("; "), path


@needs_data
def test_the_reference_plants_and_routes_load_whole_and_with_no_needless_warning():
    for name in ("production_log.csv", "part_routings.xlsx", "semicolon_matrix.csv", "bel04.txt"):
        assert cfp.read(DATA / "plants" / name).warnings == ()
    flexible = cfp.read(DATA / "plants" / "mk10.txt")
    assert (flexible.shape, flexible.ones) == ((15, 20), 213)
    for path in (DATA / "routes").iterdir():
        with path.open() as file:
            rows = list(csv.DictReader(file))
        instance = cfp.read(path)
        assert operations_of(instance) == {(m, r["Part"]) for r in rows for m in r["Route"].split()}
        assert dict(zip(instance.parts, instance.volumes, strict=True)) == {
            r["Part"]: float(r["Quantity"]) for r in rows
        }

"""One small plant in every layout, and every layout as people save and type it."""

import pytest

import cfp
from support.sheets import as_text, operations_of, write_workbook

ROUTES = {
    "007": ["Säge", "mill", "drill"],
    "gear": ["lathe", "mill"],
    "lid": ["drill"],
    "pin 2": ["Säge", "lathe", "drill"],
}
VOLUMES = {"007": 1200.5, "gear": 30, "lid": 4, "pin 2": 56}
MACHINES = ["Säge", "lathe", "mill", "drill"]
OPERATIONS = {(machine, part) for part, route in ROUTES.items() for machine in route}


def by_part(yes, no=""):
    rows = [[p, *(yes(p, m) if m in r else no for m in MACHINES)] for p, r in ROUTES.items()]
    return [["Part / Machine", *MACHINES], *rows]


def by_machine(yes, no=""):
    return [["Machine \\ Part", *ROUTES], *list(map(list, zip(*by_part(yes, no), strict=True)))[1:]]


def steps():
    return [(p, 10 * n, m) for p, route in ROUTES.items() for n, m in enumerate(route, 1)]


LAYOUTS = {
    "matrix of ones": by_machine(lambda p, m: 1, 0),
    "matrix of crosses": by_part(lambda p, m: "X"),
    "matrix of ticks": by_machine(lambda p, m: "✓", "-"),
    "matrix of operation numbers": by_part(lambda p, m: ROUTES[p].index(m) + 1),
    "matrix of times": by_part(lambda p, m: len(p + m) / 4),
    "operations": [["Part", "Machine"], *([p, m] for p, _, m in steps())],
    "operations with everything": [
        ["Op No", "Work Center", "Run time (min)", "Item Number", "Annual Volume"],
        *([n, m, 2.5, p, VOLUMES[p]] for p, n, m in reversed(steps())),
    ],
    "routes with arrows": [["Part", "Route"], *([p, " > ".join(r)] for p, r in ROUTES.items())],
    "routes with commas": [["Product", "Machines"], *([p, ",".join(r)] for p, r in ROUTES.items())],
    "routes in steps": [
        ["Part", "Step 1", "Step 2", "Step 3"],
        *([p, *r, *[""] * (3 - len(r))] for p, r in ROUTES.items()),
    ],
}


def decimal_commas(rows):
    return [[str(v).replace(".", ",") if isinstance(v, float) else v for v in row] for row in rows]


def padded(rows):
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


def with_totals(rows):
    return [[*rows[0], "Total"], *([*row, 3] for row in rows[1:]), ["Total", *[9] * len(rows[0])]]


def list_total(rows):
    return [*rows, ["Total", *[""] * (len(rows[0]) - 2), 99]]


ARRANGEMENTS = {
    "as it is": lambda rows: rows,
    "title": lambda rows: [["Routings, plant 2"], ["Exported:", "2024-05-01"], [], *rows],
    "padded title": lambda rows: padded([["Part and machine list"], [], *rows]),
    "blank rows": lambda rows: [[], *rows[:2], [], *rows[2:], [], []],
    "all rows spaced": lambda rows: padded([each for row in rows for each in (row, [])]),
    "stray spaces": lambda rows: [[f" {value}\u00a0" for value in row] for row in rows],
    "indented": lambda rows: [["", *row, ""] for row in rows],
    "totals": lambda rows: with_totals(rows) if rows[0][1] in ("Säge", "007") else list_total(rows),
    "footnote": lambda rows: [*rows, [], ["Checked"]],
    "table below": lambda rows: [*rows, [], ["Costs"], ["Machine", "Rate"], ["press", 40]],
    "strange table below": lambda rows: padded(
        [*rows, [], ["Who", "Ext"], ["stores", 12], ["qa", 7]]
    ),
    "header again": lambda rows: [*rows[:3], [], rows[0], *rows[3:]],
}
SAVINGS = {
    "csv": lambda rows: as_text(rows).encode(),
    "windows": lambda rows: as_text(rows, line_end="\r\n").encode("utf-8-sig"),
    "old mac": lambda rows: as_text(rows, line_end="\r").encode(),
    "unicode text": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "no mark": lambda rows: as_text(rows, "\t").encode("utf-16-le"),
    "german": lambda rows: as_text(decimal_commas(rows), ";").replace("✓", "x").encode("cp1252"),
    "declared": lambda rows: ("sep=|\n" + as_text(rows, "|")).encode(),
}


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        path = tmp_path / "plant.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cfp.read(path, **options)

    return reader


def check(instance, layout):
    assert operations_of(instance) == OPERATIONS
    assert instance.shape == (4, 4)
    assert f"{layout.split()[0]} layout" in instance.read_as
    if layout == "operations with everything":
        assert dict(zip(instance.parts, instance.volumes, strict=True)) == VOLUMES
    if not layout.startswith("matrix") or "numbers" in layout:
        assert {route.part: list(route.machines) for route in instance.routes} == ROUTES


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_data_gives_the_same_instance(read, tmp_path, layout, arrangement):
    rows = ARRANGEMENTS[arrangement](LAYOUTS[layout])
    for save in SAVINGS.values():
        check(read(save(rows)), layout)
    for suffix in (".xlsx", ".xls", ".ods"):
        check(cfp.read(write_workbook(tmp_path / f"plant{suffix}", Data=rows)), layout)


@pytest.mark.parametrize("case", [str.upper, str.lower, lambda text: text.replace(" ", "_")])
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if not name.startswith("matrix")])
def test_the_headers_case_does_not_matter(read, layout, case):
    header, *rows = LAYOUTS[layout]
    check(read(as_text([list(map(case, header)), *rows])), layout)


@pytest.mark.parametrize(
    "text",
    [
        "1 1 0\n0 1 1\n1 0 0\n0 0 1\n",
        "4 3\n1 1 0\n0 1 1\n1 0 0\n0 0 1\n",
        "110\n011\n100\n001",
        "# from a paper\n1.0,1.0,0.0\n0.0,1.0,1.0\n1.0,0.0,0.0\n0.0,0.0,1.0\n",
        "x;x;\r;x;x\rx;;\r;;x\r",
        "1,1,0,2\n0,1,1,2\n1,0,0,1\n0,0,1,1\n2,2,2,6\n",
        ",1,2,3\n1,1,1,0\n2,0,1,1\n3,1,0,0\n4,0,0,1\n",
        "1 2 3\n1 1 1 0\n2 0 1 1\n3 1 0 0\n4 0 0 1\n",
        "1,1,1,0\n2,0,1,1\n3,1,0,0\n4,0,0,1\n",
        "Part,1,2,3,4\n1,1,,1,\n2,1,1,,\n3,,1,,1\n",
        "TRUE,TRUE,FALSE\nFALSE,TRUE,TRUE\nTRUE,FALSE,FALSE\nFALSE,FALSE,TRUE\n",
        "✓,✓,✗\n✗,✓,✓\n✓,✗,✗\n✗,✗,✓\n",
    ],
)
def test_bare_and_numbered_matrices(read, text):
    instance = read(text)
    assert instance.matrix.toarray().tolist() == [[1, 1, 0], [0, 1, 1], [1, 0, 0], [0, 0, 1]]
    assert (instance.machines, instance.parts) == (tuple("1234"), tuple("123"))


@pytest.mark.parametrize(
    ("text", "options", "machines"),
    [
        (",M1,M2,M3\nP1,1,0,1\nP2,0,1,1\n", {}, ("M1", "M2", "M3")),
        ("Part,Machine 1,Machine 2\na,1,0\nb,1,1\n", {}, ("Machine 1", "Machine 2")),
        ("Part,Machine A,Machine B\na,4.5,\nb,1,2\n", {}, ("Machine A", "Machine B")),
        ("Part,OP10,OP20\na,x,\nb,x,x\n", {}, ("OP10", "OP20")),
        ("Part,Description,saw,mill,Demand\na,big one,1,0,5\nb,,1,1,7\n", {}, ("saw", "mill")),
        (",a,b\nsaw,1,0\nmill,1,1\n", {}, ("saw", "mill")),
        (",a,b\nsaw,1,0\nmill,1,1\n", {"parts_in": "rows"}, ("a", "b")),
        ("saw,1,0\nmill,1,1\n", {}, ("saw", "mill")),
        (",Machines,\n,saw,mill\na,1,0\nb,1,1\n", {}, ("saw", "mill")),
        ("Part,Route\na,1-4-7\nb,4\n", {}, ("1", "4", "7")),
        ("Part,Route\na,1,4,7\nb,4\n", {}, ("1", "4", "7")),
        ("Part,Route\na,CNC-1 CNC-2\nb,CNC-2 CNC-1 CNC-3\n", {}, ("CNC-1", "CNC-2", "CNC-3")),
        ('Part,Route\na,"mill, big -> saw"\nb,"mill, big"\n', {}, ("mill, big", "saw")),
        ("Part,Route\na,saw+mill\nb,saw\n", {"route_separator": "+"}, ("mill", "saw")),
        ('Part,Machine\na,"mill, big"\na,saw\n', {}, ("mill, big", "saw")),
        ("Part,Op 1,Op 2\na,3,10\nb,10,0\n", {}, ("3", "10")),
        ("Part,Machine\na,saw\n,mill\nb,saw\n", {}, ("mill", "saw")),
        (
            "Foo,Bar\na,saw\nb,mill\n",
            {"part_column": "foo", "machine_column": "B"},
            ("mill", "saw"),
        ),
        ('Machine,Parts\nsaw,"a,b"\nmill,b\n', {"drop_empty": True}, ("mill", "saw")),
        ("No,Part,saw,mill\n1,axle,x,\n2,pin,x,x\n", {}, ("saw", "mill")),
        ("Machine,a,b,No. of parts\nsaw,1,0,1\nmill,1,1,2\n# machines,2,1,\n", {}, ("saw", "mill")),
        ("Part,Route,,\na,saw,mill,drill\nb,mill,,\n", {}, ("drill", "mill", "saw")),
        ("Part No,Part Name,Machine\n1,pin,saw\n2,pin,mill\n", {}, ("mill", "saw")),
        ("|Part|Machine|\n|---|---|\n|a|saw|\n", {}, ("saw",)),
        ("Part,Machine\na,saw\n\nOld routings\nPart,Machine\na,lathe\n", {}, ("saw",)),
        (",a,b\nsaw,1,0\nmill,0,1\n\n,a,b\nsaw,5,0\nmill,0,7\n", {}, ("saw", "mill")),
        ("a1,saw\na1,mill\n", {"layout": "operations"}, ("mill", "saw")),
        ("a1,saw,mill\nb1,drill\n", {"layout": "routes"}, ("drill", "mill", "saw")),
        ("Part;Machine\nwał;piła\n".encode("cp1250"), {"encoding": "cp1250"}, ("piła",)),
        ("Part;Machine\nвал;пила\n".encode("cp1251"), {}, ("пила",)),  # noqa: RUF001
        ("Part,saw,mill\na,\uff11,0\nb,0,1\n", {"drop_empty": True}, ("saw", "mill")),
    ],
)
def test_the_machines_are_told_from_the_rest(read, text, options, machines):
    assert read(text, **options).machines == machines


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Part,Machine,Work center\na,m1,w1\nb,m2,w1\n",
            "'Machine'.*'Work center'.*--machine-column",
        ),
        ("Item,Product,Machine\na,x,m1\nb,x,m2\n", "'Item'.*'Product'.*--part-column"),
        ("Part,Machine,Volume,Demand\na,m1,1,2\nb,m2,3,4\n", "'Volume'.*'Demand'.*--volume-column"),
        ("Foo,Bar\na,saw\nb,mill\n", "--part-column and --machine-column.*'Foo', 'Bar'"),
        ("Part,Op,Where\na,10,saw\na,20,mill\n", "'Where'.*--machine-column"),
        ("Part;Machine;Volume\na;saw;1.200\n", "line 2, column 3: '1.200'.*--decimal"),
        ("Part,Machine 1,Machine 2\na,3,7\nb,2,\n", "--layout routes or --layout matrix"),
        ("Part / Machine,P1,P2\nM1,1,0\nM2,0,1\n", "--parts-in"),
        ("Part,Route\na,Band saw\nb,Big mill\n", "--layout operations or --route-separator"),
        ("Routing No,No,Item\nr1,100,a\nr1,200,a\n", "'No'.*--machine-column"),
        ("1,0,1\n0,1,1\n1,0", "line 3: 2 entries"),
        (",a,b\nsaw,1,0\nmill,1,maybe\n", "line 3, column 3: 'maybe'"),
        (",a,b\nsaw,1,-1\nmill,1,0\n", "line 2, column 3: '-1'"),
        (",a,b\nsaw,1,0\nsaw,0,1\n", "line 3, column 1: 'saw' is already a label at line 2"),
        ("Part,Machine\na,saw\nb,#N/A\n", "line 3, column 2: '#N/A' is a spreadsheet error"),
        ("Part,Machine,Volume\na,saw,5\nb,mill,\n", "line 3, column 3: part 'b' has no volume"),
        ("Part,Machine,Time\na,saw,1\na,mill, big,2\n", "line 3: more cells than the header"),
        ('Part,Machine\na,"saw\nb,mill\n', "line 2: a quote opens here"),
        ("Part,Machine,Time\na,saw,1\nb,mi", "line 3: the row is short"),
        (b"Part,Machine\n" + "ä,öü\n".encode() + b"\xeb,a\n", "line 3: this is not utf-8"),
        ("Part,Machine\n", "line 1: the file ends here"),
        ("\n \n", "the file is empty"),
    ],
)
def test_a_doubtful_or_broken_file_is_refused_with_its_place_or_option(read, text, message):
    with pytest.raises(cfp.InputError, match=rf"plant\.csv: .*{message}"):
        read(text)


LOG = """Case ID,Activity,Resource,Start Timestamp,Order Qty,Qty Completed,Product
c1,cut,saw,2024-01-02 08:00,10,3,axle
c2,cut,saw,2024-01-02 09:00,10,10,axle
c1,turn,lathe,2024-01-10 08:00,10,10,axle
c1,cut,saw,2024-01-03 08:00,10,7,axle
c3,turn,lathe,2024-01-05 08:00,4,4,pin
"""


def test_an_event_log_counts_each_orders_quantity_once(read):
    instance = read(LOG)
    assert instance.volumes.tolist() == [20, 4]
    assert instance.routes[0] == ("axle", ("saw", "saw", "lathe"), 10)


def test_a_parts_own_volume_is_not_multiplied_by_its_orders(read):
    assert read(LOG.replace("Order Qty", "Annual demand")).volumes.tolist() == [10, 4]


def test_a_quantity_that_changes_along_a_route_is_no_volume(read):
    text = "Part,Machine,Qty\na,saw,5\na,mill,4\n"
    assert read(text).volumes is None
    assert "'Qty' is not used as the volume: line 3" in read(text).warnings[0]
    with pytest.raises(cfp.InputError, match="line 3, column 3: part 'a' has 4 here and 5 above"):
        read(text, volume_column="Qty")


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (("1.200,5", "3"), {}),
        (("1,200.5", "3"), {}),
        (("1 200,5", "3"), {}),
        (("1'200.50", "3.0"), {}),
        (("1200,500", "3,000"), {}),
        (("1.200,5", "3,000"), {"decimal": "comma"}),
    ],
)
def test_volumes_in_any_countrys_spelling(read, texts, options):
    text = "Part;Machine;Volume\na;saw;{}\nb;mill;{}\n".format(*texts)
    assert read(text, **options).volumes.tolist() == [1200.5, 3]


def test_what_has_no_operation_is_kept_with_a_warning_or_dropped(read):
    text = "Machine,a,b,c\nsaw,1,,\nidle,,,\nqc,1,1,\n"
    kept, dropped = read(text), read(text, drop_empty=True)
    assert (kept.shape, dropped.machines, dropped.parts) == ((3, 3), ("saw", "qc"), ("a", "b"))
    assert all(text in " ".join(kept.warnings) for text in ("'idle'", "'c'", "--drop-empty"))
    assert read(text, exclude=["qc"], drop_empty=True).shape == (1, 1)
    with pytest.raises(cfp.InputError, match="--exclude: unknown machine 'QC'"):
        read(text, exclude=["QC"])


def test_an_excluded_machine_is_left_out_of_the_routes(read):
    instance = read("Part,Route\na,saw>qc>mill\n", exclude="qc")
    assert instance.routes[0].machines == ("saw", "mill")


def test_labels_that_look_alike_stay_apart_with_a_warning(read):
    instance = read("Part,Machine\n007,Saw\n7,saw\n")
    assert (instance.parts, len(instance.warnings)) == (("007", "7"), 2)


def test_the_sheet_with_the_data_is_chosen_or_asked_for(tmp_path):
    rates = [["Machine", "Rate", "Count"], ["saw", 40, 2], ["mill", 55, 3]]
    data = LAYOUTS["operations"]
    one = write_workbook(tmp_path / "one.xlsx", Notes=[["Read me"]], Rates=rates, Data=data)
    assert cfp.read(one).read_as.startswith("sheet 'Data'")
    two = write_workbook(tmp_path / "two.xlsx", Old=data[:3], New=data)
    with pytest.raises(cfp.InputError, match="sheet 'Old', 'New'; choose with --sheet"):
        cfp.read(two)
    assert (
        operations_of(cfp.read(two, sheet="new"))
        == operations_of(cfp.read(two, sheet=2))
        == OPERATIONS
    )


def test_a_route_that_a_spreadsheet_turned_into_a_number_is_refused(tmp_path):
    path = write_workbook(tmp_path / "r.xlsx", Data=[["Part", "Route"], ["a", "1,4,7"], ["b", 1.4]])
    with pytest.raises(cfp.InputError, match=r"sheet 'Data': cell B3: the route '1\.4'"):
        cfp.read(path)


def test_an_error_in_a_workbook_is_not_taken_for_a_blank(tmp_path):
    rows = [["Part", "saw", "mill"], ["a", 1, "#N/A"], ["b", 0, 1]]
    with pytest.raises(cfp.InputError, match="cell C2: '#N/A'"):
        cfp.read(write_workbook(tmp_path / "r.xlsx", Data=rows))

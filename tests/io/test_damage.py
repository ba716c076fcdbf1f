"""Damaged and oversized files end in a design or a clear error, and nothing else."""

import io
import subprocess
import sys
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cfp
from support.data import ROOT
from support.sheets import write_workbook

ROWS = [["Part", "Route", "Volume"], ["a", "saw>mill", 2.5], ["b", "mill", 3], ["c", "saw>oven", 1]]
TEXTS = {
    "classic": "# c\n3 4\n1 1 2\n2 3\n3 2 3 4\n",
    "jobshop": "2 3\n0 5 2 7 0 1\n1 4 2 9\n",
    "boctor": "Machines=2\nParts=3\nCells=2\nMmax=1\nMatrix=\\\n1 0 1 \\\n0 1 1",
    "flexible": "2 3 1.5\n2 2 1 5 2 4 1 3 7\n1 1 2 6\n",
    "tools": "3 2 2\n1 0 1\n0 1 1\n",
    "market": "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 1 2.5\n2 2 1\n",
    "markdown": "| Part | Step | Machine |\n|---|---|---|\n| a | 1 | M1/M2 |\n| a | 2 | (M3, M1) "
    "|\n",
    "log": "Case,Alt,Part,Machine,Start\no,1,a,saw,28/02/2024 08:00\no,2,a,mill,01/03/2024 09:00\n",
    "bare": "1 0 1\n0 1 1\n1 1 0\n",
    "matrix": "Title\n\nPart / Machine,saw,mill,Demand,Total\na,1,2,5,2\nb,,x,6,1\n\nTotal,1,2\n",
    "operations": "Order;Part;Seq;Machine;Qty\no;a;10;saw;1,5\no;a;20;mill;1,5\n\np;b;10;saw;3\n",
    "routes": 'Part,Route\na,"1,4"\nb,4\n\nMachine,Rate\n1,20\n',
    "steps": "Part\tStep 1\tStep 2\na\tsaw\tmill\nb\tsaw\t\n",
}
PIECES = [
    b"",
    b"\n",
    b"\n\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"0",
    b"1",
    b"-1",
    b"1e999",
    b"9" * 30,
    b"x",
]
PIECES += [
    b"\x00",
    b"\xff",
    b"\xc2\xb2",
    b"Total",
    b"#",
    b"{",
    b"[]",
    b"null",
    b"true",
    b"=",
    b"\\ud800",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 7, 10**6]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)


def damaged(data, edits):
    for share, length, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + length :]
    return data


def with_damaged_sheet(data, edits):
    """The archive is sound; the XML inside it is not."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            is_sheet = name == "content.xml" or name.endswith("sheet1.xml")
            target.writestr(name, damaged(source.read(name), edits if is_sheet else []))
    return buffer.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damage")
    for suffix in (".xlsx", ".xls", ".ods"):
        write_workbook(folder / f"plant{suffix}", Data=ROWS)
    cfp.solve(cfp.read(folder / "plant.xlsx")).save(folder / "design.xlsx")
    cfp.write(
        cfp.read_shop(ROOT / "instances" / "examples" / "small-shop.json"), folder / "shop.xlsx"
    )
    return folder


def attempt(folder, data, use):
    path = folder / "damaged"
    path.write_bytes(data)
    try:
        use(path)
    except cfp.InputError as error:
        assert str(error).startswith(f"{path}: ") or "unknown machine" in str(error)


def solve(path, **options):
    instance = cfp.read(path, **options)
    with suppress(cfp.InputError):  # a damaged limit can make the objective pointless
        result = cfp.solve(instance, method="search", params={"iterations": 200})
        assert result.solution or result.status == "infeasible"


@pytest.mark.long
@pytest.mark.parametrize("kind", TEXTS)
@settings(max_examples=200)
@given(
    edits=EDITS, layout=st.sampled_from([None] * 5 + ["matrix", "operations", "routes", "classic"])
)
def test_damaged_text(folder, kind, edits, layout):
    attempt(folder, damaged(TEXTS[kind].encode(), edits), lambda path: solve(path, layout=layout))


@pytest.mark.parametrize(
    "file", ["plant.xlsx", "plant.xls", "plant.ods", "shop.xlsx", "design.xlsx"]
)
@settings(max_examples=100)
@given(edits=EDITS, inside=st.booleans())
def test_damaged_workbooks(folder, file, edits, inside):
    harm = with_damaged_sheet if inside and file != "plant.xls" else damaged
    uses = {
        "shop.xlsx": cfp.read_shop,
        "design.xlsx": lambda path: cfp.evaluate(cfp.read(folder / "plant.xlsx"), path),
    }
    attempt(folder, harm((folder / file).read_bytes(), edits), uses.get(file, solve))


@pytest.mark.long
@pytest.mark.parametrize(
    "file",
    [
        "result.json",
        "result.txt",
        "works.json",
        "layout.json",
        "layout.csv",
        "result.csv",
        "shop.json",
        "plan.json",
        "works.json",
        "layout.json",
        "layout.csv",
    ],
)
@settings(max_examples=200)
@given(edits=EDITS)
def test_damaged_designs_shops_and_plans(folder, file, edits):
    saved = ROOT / "tests" / "fixtures" / "format-1"
    uses = {
        "shop.json": cfp.read_shop,
        "works.json": cfp.read_plant,
        "layout.json": lambda path: cfp.evaluate(cfp.read_plant(saved / "works.json"), path),
        "layout.csv": lambda path: cfp.evaluate(cfp.read_plant(saved / "works.json"), path),
        "plan.json": lambda path: cfp.evaluate(cfp.read_shop(saved / "shop.json"), path),
    }
    use = uses.get(file, lambda path: cfp.evaluate(cfp.read(saved / "plant.csv"), path))
    attempt(folder, damaged((saved / file).read_bytes(), edits), use)


def too_many_bytes(path):
    with path.open("wb") as file:
        file.truncate(10**10)


def unpacks_too_large(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        member = archive.open("xl/worksheets/sheet1.xml", "w")
        member.writelines([bytes(10**7)] * 101)
        member.close()


def far_off_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path)


def repeated_ods_cell(path):
    row = '<table:table-row table:number-rows-repeated="1000000">{}</table:table-row>'
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value-type="float"/>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<table:table>{row.format(cell)}</table:table>")


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (too_many_bytes, "200 MB"),
        (lambda path: path.write_text("a,b\n" * 3_000_001), "3,000,000 rows"),
        (lambda path: path.write_text(("1," * 9_999 + "1\n") * 3_100), "30,000,000 cells"),
        (lambda path: path.write_text("1 999999999\n1 1\n"), "3,000,000"),
        (unpacks_too_large, "1,000 MB"),
        (far_off_cell, "30,000,000 cells"),
        (repeated_ods_cell, "30,000,000 cells"),
    ],
)
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path, make, limit):
    make(tmp_path / "large")
    capped = 'ulimit -v 1000000; OPENBLAS_NUM_THREADS=1 exec "$0" -m cfp solve large'
    done = subprocess.run(
        ["bash", "-c", capped, sys.executable], cwd=tmp_path, capture_output=True, text=True
    )
    (tmp_path / "large").unlink()
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: large: ")
    assert f"limit of {limit}" in done.stderr

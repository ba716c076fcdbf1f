"""What a spreadsheet shows, and its reader hides: merged cells, errors and formulas."""

import pytest
import xlsxwriter

import cfp
from support.sheets import Error, Formula, operations_of, write_workbook

SUFFIXES = pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
ONES = {("saw", "axle"), ("saw", "pin"), ("mill", "axle")}
MERGED = {
    "down a list": (
        [["Machine", "Part"], ["saw", "axle"], ["", "pin"], ["mill", "axle"]],
        [(1, 0, 2, 0)],
    ),
    "in a matrix": ([["Part", "saw", "mill"], ["axle", "x", "x"], ["pin", "", ""]], [(1, 1, 2, 1)]),
    "across a matrix": (
        [["Part", "saw", "mill"], ["axle", "x", ""], ["pin", "x", ""]],
        [(1, 1, 1, 2)],
    ),
    "a title": (
        [["Part and machine list", ""], ["Part", "Route"], ["axle", "saw>mill"], ["pin", "saw"]],
        [(0, 0, 0, 1)],
    ),
    "a header of two rows": (
        [["Part", "Machines", ""], ["", "saw", "mill"], ["axle", 1, 1], ["pin", 1, 0]],
        [(0, 0, 1, 0), (0, 1, 0, 2)],
    ),
    "a header over its steps": (
        [["Part", "Route", ""], ["axle", "saw", "mill"], ["pin", "saw", ""]],
        [(0, 1, 0, 2)],
    ),
    "for looks": (
        [["Part", "saw", "", "mill"], ["axle", 1, "", 1], ["pin", 1, "", 0]],
        [(row, 1, row, 2) for row in range(3)],
    ),
}


@SUFFIXES
@pytest.mark.parametrize("case", MERGED)
def test_a_merged_cell_holds_for_all_that_it_covers(tmp_path, suffix, case):
    rows, merges = MERGED[case]
    instance = cfp.read(write_workbook(tmp_path / f"a{suffix}", merges, Data=rows))
    assert (operations_of(instance), instance.shape, instance.warnings) == (ONES, (2, 2), ())


LIST = [
    ["Part", "Step", "Machine", "Demand", "Cost"],
    ["a", 10, "saw", 5, 1],
    ["a", 20, "mill", 5, 2],
    ["b", 10, "saw", 7, 3],
]
MATRIX = [["Part", "saw", "mill"], ["a", 1, 1], ["b", 0, 1], ["c", 1, 1]]
FAULTS = pytest.mark.parametrize(
    ("fault", "cause"),
    [(Error("#N/A"), "'#N/A' is a spreadsheet error"), (Formula("1+1"), "never calculated")],
)


def with_fault(rows, fault, cell):
    rows = [list(row) for row in rows]
    rows[int(cell[1]) - 1][ord(cell[0]) - ord("A")] = fault
    return rows


@SUFFIXES
@FAULTS
@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        *((LIST, cell) for cell in ("A3", "B3", "C4", "D2")),
        *((MATRIX, cell) for cell in ("A3", "C1", "C4")),
    ],
)
def test_a_fault_among_the_data_is_an_error_with_its_place(
    tmp_path, suffix, fault, cause, rows, cell
):
    path = write_workbook(
        tmp_path / f"a{suffix}", Notes=[["Read me"]], Data=with_fault(rows, fault, cell)
    )
    with pytest.raises(cfp.InputError, match=f"sheet 'Data': cell {cell}: .*{cause}"):
        cfp.read(path)


@SUFFIXES
@FAULTS
def test_a_fault_in_a_column_that_is_not_used_does_no_harm(tmp_path, suffix, fault, cause):
    path = write_workbook(tmp_path / f"a{suffix}", Data=with_fault(LIST, fault, "E3"))
    assert cfp.read(path).ones == 3


@pytest.mark.parametrize(("result", "is_read"), [(1, True), (0, False)])
def test_a_stored_result_counts_but_not_the_zero_that_stands_in_for_one(tmp_path, result, is_read):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(MATRIX):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B2", "=C2", None, result)
    if is_read:
        assert cfp.read(path).ones == 5
    else:
        with pytest.raises(cfp.InputError, match="cell B2: a formula that was never calculated"):
            cfp.read(path)


def test_a_routing_that_needs_a_join_of_sheets_is_refused(tmp_path):
    uses = [["Operation", "Item", "Quantity"], ["cut", "bar", 1], ["bend", "bar", 1]]
    needs = [["Operation", "Resource"], ["cut", "saw"], ["bend", "brake"]]
    with pytest.raises(cfp.InputError, match=r"sheet 'Needs' gives the machines .* Join them"):
        cfp.read(write_workbook(tmp_path / "a.xlsx", Uses=uses, Needs=needs))

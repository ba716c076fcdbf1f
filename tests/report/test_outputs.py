"""What each format says, and that users' text stays text in all of them."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import cfp
from cfp.report import fonts
from cfp.report.matrix import facts
from cfp.report.wording import percent_up
from support.needs import needs

LABELS = ["<script>", "=1+1", "$x$", "[bold]b", "\x1b[31m"]
MATRIX = [[1, 1, 0, 0, 0], [1, 1, 0, 0, 1], [0, 0, 1, 1, 1], [0, 0, 1, 1, 1], [0, 1, 1, 1, 1]]


@pytest.fixture(scope="module")
def result():
    return cfp.solve(cfp.Instance(MATRIX, LABELS, LABELS, name="<b>$plant$"))


def saved(subject, path):
    subject.save(path)
    return path.read_bytes()


def svg_texts(content):
    return {element.text for element in ElementTree.fromstring(content).iter()}


def test_the_terminal_shows_labels_as_typed_and_no_control_codes(result):
    assert all(label in str(result) for label in [*LABELS[:4], r"\x1b[31m"])
    assert "\x1b" not in str(result)


def test_pages_escape_labels(result, tmp_path):
    page = saved(result, tmp_path / "page.html").decode()
    assert page.count("<script") == 2
    assert "&lt;script&gt;" in page
    assert "<b>$plant" not in page + result._repr_html_()
    assert "<script" not in result._repr_html_()
    assert "data:image/png" in result._repr_html_()


def test_a_workbook_holds_no_formula_and_colours_its_matrix(result, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(saved(result, tmp_path / "cells.xlsx")))
    every = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in every if cell.value in LABELS} == {"s"}
    assert "f" not in {cell.data_type for cell in every}
    ones = [cell for row in book["Matrix"].iter_rows() for cell in row if cell.value == 1]
    assert len(ones) == result.instance.ones
    assert len({cell.fill.fgColor.rgb for cell in ones}) == result.solution.cell_count + 1
    assert book["Exceptions"].max_row == result.metrics.exceptions + 1


def test_a_matrix_wider_than_a_sheet_is_turned(tmp_path):
    instance, planted = cfp.instances.planted(4, 17_000, 2, within=0.5, between=0)
    content = saved(cfp.evaluate(instance, planted), tmp_path / "wide.xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True)["Matrix"]
    assert (sheet["A1"].value, sheet.max_row, sheet.max_column) == ("Part / Machine", 17_001, 5)


def test_csv_guards_formulas(result, tmp_path):
    rows = list(csv.reader(io.StringIO(saved(result, tmp_path / "cells.csv").decode())))
    assert {row[1] for row in rows[1:]} == {*LABELS, "'=1+1"} - {"=1+1"}


def test_plots_set_labels_as_text(result, tmp_path):
    assert svg_texts(saved(result, tmp_path / "cells.svg")) >= set(LABELS[:4])
    assert saved(result, tmp_path / "cells.png").startswith(b"\x89PNG")


@needs(not fonts.fonts_for("车床铣เลื่อย")[1], "install fonts for Chinese and Thai")
@pytest.mark.parametrize("labels", [("车", "铣"), ("เล", "อย")])
def test_a_png_draws_labels_in_a_font_that_has_them(tmp_path, caplog, labels):
    """Boxes would make the two pictures equal."""
    results = (cfp.evaluate(cfp.Instance([[1]], [label]), [([label], "1")]) for label in labels)
    assert len({saved(each, tmp_path / "cells.png") for each in results}) == 2
    assert caplog.messages == []


def test_a_png_says_so_where_no_font_has_a_label(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    result = cfp.evaluate(cfp.Instance([[1]], ["车床"]), [(["车床"], "1")])
    saved(result, tmp_path / "cells.svg")
    saved(result, tmp_path / "cells.png")
    assert ["No installed font can draw '车床'" in text for text in caplog.messages] == [True]


def test_comparisons_keep_names_as_text(result, tmp_path):
    with ThreadPoolExecutor(1) as executor:
        named = dict.fromkeys([*LABELS[:3], "a|b_%\\"], result.instance)
        comparison = cfp.compare(named, ["slc"], executor=executor)
    latex = saved(comparison, tmp_path / "t.tex").decode()
    for text in (r"\textless{}script\textgreater{}", r"\$x\$", r"a\textbar{}b\_\%\textbackslash{}"):
        assert text in latex
    assert r"| \<script\> |" in saved(comparison, tmp_path / "t.md").decode()
    assert b"'=1+1" in saved(comparison, tmp_path / "t.csv")
    assert "$x$" in svg_texts(saved(comparison, tmp_path / "t.svg"))
    assert (
        "<script" not in saved(comparison, tmp_path / "t.html").decode() + comparison._repr_html_()
    )


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".html", ".svg", ".png", ".txt"])
def test_sweeps_and_plans_have_every_format(tmp_path, suffix):
    shop = cfp.instances.virtual_shop() | {"workers": {"<script>": ["m1", "m2", "m3", "m4", "m5"]}}
    for subject in (cfp.sweep_cells(MATRIX, range(1, 7)), cfp.solve_virtual(shop, method="ga")):
        content = saved(subject, tmp_path / f"file{suffix}")
        assert len(content) > 50
        assert suffix not in (".html", ".svg") or b"<script>," not in content
        assert "<table" in subject._repr_html_()


def test_a_second_copy_removes_as_many_exceptions_as_the_report_says():
    instance, design = cfp.instances.planted(12, 40, 3, between=0.2)
    matrix = instance.matrix.toarray()
    for label, home, exceptions, cell, removed in facts.bottlenecks(design, 99).rows:
        by_cell = np.bincount(design.part_cell, matrix[int(label) - 1])
        by_cell[home - 1] = 0
        assert (exceptions, removed, removed) == (by_cell.sum(), by_cell.max(), by_cell[cell - 1])


def test_the_flow_between_cells_adds_up_to_the_moves():
    result = cfp.solve(cfp.read("demo"))
    assert facts.flow_graph(result.solution).size("weight") == result.metrics.weighted_moves


def test_the_summary_points_to_options_for_lone_machines_and_shared_resources():
    matrix = np.vstack([np.repeat(np.eye(4), 3, axis=1), np.ones(12)])
    text = str(cfp.solve(cfp.Instance(matrix, ["a", "b", "c", "d", "final check"])))
    assert "--min-machines 2" in text
    assert "--exclude 'final check'" in text


def test_a_gap_is_never_rounded_down():
    assert [percent_up(gap) for gap in (0, 1e-9, 0.05, 0.05001)] == [
        "0.00%",
        "0.01%",
        "5.0%",
        "5.1%",
    ]
